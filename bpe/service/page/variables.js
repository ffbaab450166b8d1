// The variables with their marginals, a page of rows at a time.

import { announce, byId, keepingFocus } from "./dom.js";
import { grouped, percent } from "./numbers.js";

const PAGE_ROWS = 50;

export class Variables {
  #marginals = {};
  #names = {};
  // The assumptions now, and those under which the marginals were found.
  #assumed = new Map();
  #assumedThen = new Map();
  #page = 0;
  // By variable. A row that stays is never rebuilt or moved, so it keeps the focus.
  #rows = new Map();

  constructor(assume) {
    this.assume = assume;
    for (const id of ["search", "kind"]) {
      byId(id).addEventListener(id === "search" ? "input" : "change", () => this.#turnTo(0));
    }
    byId("previous").addEventListener("click", () => this.#turnTo(this.#page - 1));
    byId("next").addEventListener("click", () => this.#turnTo(this.#page + 1));
  }

  shortNameOf(variable) {
    return this.#names[variable] ?? variable;
  }

  nameOf(variable) {
    return this.#names[variable] ?? `variable ${variable}`;
  }

  reset() {
    this.#marginals = {};
    this.#names = {};
    byId("marginals").toggleAttribute("data-empty", true);
    byId("search").value = byId("kind").value = "";
    this.#turnTo(0);
  }

  showAssumed(values) {
    this.#assumed = values;
    this.#render();
  }

  showMarginals({ marginals, names = {} }) {
    this.#marginals = marginals;
    this.#names = names;
    byId("marginals").toggleAttribute("data-empty", false);
    this.#assumedThen = this.#assumed;
    this.#render();
    const kinds = Object.keys(marginals).map((variable) => this.#kind(variable));
    const total = (kind) => grouped(kinds.filter((each) => each === kind).length);
    announce(`${total("forced")} forced, ${total("dead")} dead.`);
  }

  #kind(variable) {
    if (this.#assumed.has(variable)) return "assumed";
    if (this.#assumedThen.has(variable)) return "open";
    const marginal = this.#marginals[variable];
    return marginal === "1" ? "forced" : marginal === "0" ? "dead" : "open";
  }

  #turnTo(page) {
    this.#page = page;
    this.#render();
  }

  #matching() {
    const word = byId("search").value.trim().toLowerCase();
    const kind = byId("kind").value;
    return Object.keys(this.#marginals).filter(
      (variable) =>
        (!word || variable === word || this.#names[variable]?.toLowerCase().includes(word)) &&
        (!kind || this.#kind(variable) === kind),
    );
  }

  #render() {
    const matching = this.#matching();
    const last = Math.max(0, Math.ceil(matching.length / PAGE_ROWS) - 1);
    this.#page = Math.max(0, Math.min(this.#page, last));
    const start = this.#page * PAGE_ROWS;
    const listed = matching.slice(start, start + PAGE_ROWS);
    keepingFocus(byId("marginals-title"), () => {
      this.#list(listed);
      byId("previous").hidden = byId("next").hidden = last === 0;
    });
    // Unlike `disabled`, this lets a button keep the focus.
    byId("previous").setAttribute("aria-disabled", this.#page === 0);
    byId("next").setAttribute("aria-disabled", this.#page === last);
    const range = listed.length
      ? `${grouped(start + 1)} to ${grouped(start + listed.length)} of ${grouped(matching.length)}`
      : "No variable to list.";
    if (byId("range").textContent !== range) byId("range").textContent = range;
  }

  #list(listed) {
    for (const [variable, row] of this.#rows) {
      if (listed.includes(variable)) continue;
      row.remove();
      this.#rows.delete(variable);
    }
    const list = byId("rows");
    listed.forEach((variable, place) => {
      if (!this.#rows.has(variable)) {
        this.#rows.set(variable, list.insertBefore(this.#newRow(variable), list.children[place] ?? null));
      }
      this.#fill(this.#rows.get(variable), variable);
    });
  }

  #newRow(variable) {
    const row = byId("row").content.firstElementChild.cloneNode(true);
    row.dataset.variable = variable;
    row.querySelector(".number").textContent = variable;
    row.addEventListener("click", ({ target }) => {
      const { top } = row.getBoundingClientRect();
      const now = this.#assumed.get(variable);
      if (target.matches("button")) {
        const value = target.matches(".true");
        this.assume(variable, now === value ? undefined : value);
      } else {
        this.assume(variable, now === undefined ? true : now ? false : undefined);
      }
      // The list of assumptions above may grow, but the next click must find the same row.
      if (row.isConnected) scrollBy(0, row.getBoundingClientRect().top - top);
    });
    return row;
  }

  #fill(row, variable) {
    const marginal = this.#marginals[variable];
    const kind = (row.dataset.kind = this.#kind(variable));
    row.querySelector(".name").textContent = this.#names[variable] ?? "";
    row.querySelector(".mark").textContent = kind === "open" ? "" : kind;
    // Under negative weights a marginal may lie outside of 0 to 1.
    row.querySelector(".bar span").style.width = `${100 * Math.max(0, Math.min(1, marginal))}%`;
    Object.assign(row.querySelector(".marginal"), { textContent: percent(marginal), title: marginal });
    for (const value of [true, false]) {
      const button = row.querySelector(`.${value}`);
      button.setAttribute("aria-label", `Assume ${this.nameOf(variable)} ${value}`);
      button.setAttribute("aria-pressed", this.#assumed.get(variable) === value);
    }
  }
}
