// The variables with their marks and marginals, a page of rows at a time.

import { announce, byId, keepingFocus } from "./dom.js";
import { grouped, percent } from "./numbers.js";
import { Outline } from "./outline.js";

const PAGE_ROWS = 50;
// Deeper levels of a tree are indented no further.
const MOST_INDENTS = 10;
// For each kind of row that has no choice left: its value, and whether the model alone says so.
const FIXED = {
  core: { value: true, isAlways: true, mark: "core", title: "The model makes it true" },
  dead: { value: false, isAlways: true, mark: "dead", title: "The model makes it false" },
  forced: { value: true, isAlways: false, mark: "forced", title: "Your choices make it true" },
  excluded: { value: false, isAlways: false, mark: "ruled out", title: "Your choices make it false" },
};

export class Variables {
  #outline = new Outline();
  #marginals = {};
  #assumed = new Map();
  // By variable, the values that the model fixes, and those that are fixed under the assumptions.
  #always = new Map();
  #now = new Map();
  #canExplain = false;
  #page = 0;
  // By variable. A row that stays is never rebuilt or moved, so it keeps the focus.
  #rows = new Map();

  constructor(assume, explain) {
    this.assume = assume;
    this.explain = explain;
    for (const id of ["search", "kind"]) {
      byId(id).addEventListener(id === "search" ? "input" : "change", () => this.#turnTo(0));
    }
    byId("previous").addEventListener("click", () => this.#turnTo(this.#page - 1));
    byId("next").addEventListener("click", () => this.#turnTo(this.#page + 1));
  }

  shortNameOf(variable) {
    return this.#outline.names[variable] ?? variable;
  }

  nameOf(variable) {
    return this.#outline.names[variable] ?? `variable ${variable}`;
  }

  showOutline(outline) {
    this.#outline = outline;
    outline.foldTo(PAGE_ROWS);
    this.#marginals = {};
    this.#always = this.#now = new Map();
    this.#canExplain = false;
    byId("marginals").toggleAttribute("data-empty", outline.variables.length === 0);
    byId("rows").toggleAttribute("data-flat", outline.isFlat);
    byId("search").value = byId("kind").value = "";
    this.#turnTo(0);
  }

  /** What was fixed stays so under more assumptions, but not under fewer. */
  showAssumed(values) {
    if ([...this.#assumed].some(([variable, value]) => values.get(variable) !== value)) this.#now = new Map();
    this.#assumed = values;
    this.#render();
  }

  showBackbones(always, now) {
    const values = (literals) => new Map(literals.map((each) => [String(Math.abs(each)), each > 0]));
    this.#canExplain = true;
    this.#mark(values(always), values(now));
  }

  showMarginals(marginals) {
    this.#marginals = marginals;
    if (this.#canExplain) {
      this.#render();
      return;
    }
    const certain = Object.entries(marginals).filter(([, marginal]) => marginal === "0" || marginal === "1");
    const now = new Map(certain.map(([variable, marginal]) => [variable, marginal === "1"]));
    this.#mark(this.#assumed.size === 0 ? now : this.#always, now);
  }

  #mark(always, now) {
    this.#always = always;
    this.#now = now;
    this.#render();
    const kinds = [...now.keys()].map((variable) => this.#kind(variable));
    const totals = Object.entries(FIXED).map(([kind, { mark }]) => [kinds.filter((each) => each === kind).length, mark]);
    const told = totals.filter(([total]) => total > 0).map(([total, mark]) => `${grouped(total)} ${mark}`);
    announce(`${told.join(", ") || "Nothing is forced"}.`);
  }

  #kind(variable) {
    if (this.#assumed.has(variable)) return "assumed";
    if (this.#always.has(variable)) return this.#always.get(variable) ? "core" : "dead";
    if (this.#now.has(variable)) return this.#now.get(variable) ? "forced" : "excluded";
    return "open";
  }

  #turnTo(page) {
    this.#page = page;
    this.#render();
  }

  #matching() {
    const word = byId("search").value.trim().toLowerCase();
    const kind = byId("kind").value;
    if (!word && !kind) return this.#outline.unfolded();
    return this.#outline.variables.filter(
      (variable) =>
        (!word || variable === word || this.#outline.names[variable]?.toLowerCase().includes(word)) &&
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
    const captioned = new Set();
    listed.forEach((variable, place) => {
      if (!this.#rows.has(variable)) {
        this.#rows.set(variable, list.insertBefore(this.#newRow(variable), list.children[place] ?? null));
      }
      const [row, group] = [this.#rows.get(variable), this.#outline.groupOf(variable)];
      const isFirst = group && !captioned.has(group);
      row.querySelector(".caption").textContent = isFirst ? this.#outline.caption(group, listed.includes(group.parent)) : "";
      captioned.add(group);
      this.#place(row, variable);
      this.#fill(row, variable);
    });
  }

  #newRow(variable) {
    const row = byId("row").content.firstElementChild.cloneNode(true);
    row.dataset.variable = variable;
    row.querySelector(".number").textContent = variable;
    row.addEventListener("click", ({ target }) => {
      const { top } = row.getBoundingClientRect();
      const now = this.#assumed.get(variable);
      if (target.matches(".caption")) return;
      if (target.matches(".fold")) {
        this.#outline.toggle(variable);
        this.#render();
      } else if (target.matches(".why")) {
        const { value, isAlways } = FIXED[this.#kind(variable)];
        this.explain(variable, value, isAlways);
      } else if (target.matches("button")) {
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

  #place(row, variable) {
    const [outline, fold] = [this.#outline, row.querySelector(".fold")];
    const kind = outline.groupOf(variable)?.kind ?? "";
    row.dataset.group = kind;
    row.style.setProperty("--depth", Math.min(outline.depthOf(variable), MOST_INDENTS));
    row.querySelector(".name").textContent = outline.shortName(variable);
    row.querySelector(".joint").title = kind;
    fold.hidden = !outline.hasChildren(variable) || byId("search").value.trim() !== "" || byId("kind").value !== "";
    fold.setAttribute("aria-expanded", !outline.isFolded(variable));
    fold.setAttribute("aria-label", `Children of ${this.nameOf(variable)}`);
  }

  #fill(row, variable) {
    const marginal = this.#marginals[variable];
    const kind = (row.dataset.kind = this.#kind(variable));
    const { mark = kind === "open" ? "" : kind, title = "" } = FIXED[kind] ?? {};
    Object.assign(row.querySelector(".mark"), { textContent: mark, title });
    row.querySelector(".why").hidden = !(this.#canExplain && kind in FIXED);
    row.querySelector(".why").setAttribute("aria-label", `Why is ${this.nameOf(variable)} ${mark}?`);
    // Under negative weights a marginal may lie outside of 0 to 1.
    row.querySelector(".bar span").style.width = `${100 * Math.max(0, Math.min(1, marginal ?? 0))}%`;
    Object.assign(row.querySelector(".marginal"), { textContent: marginal ? percent(marginal) : "", title: marginal ?? "" });
    for (const value of [true, false]) {
      const button = row.querySelector(`.${value}`);
      button.setAttribute("aria-label", `Assume ${this.nameOf(variable)} ${value}`);
      button.setAttribute("aria-pressed", this.#assumed.get(variable) === value);
    }
  }
}
