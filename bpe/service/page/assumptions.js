// The literals that the user assumes, their list, and undoing a dead end.

import { announce, byId, element, keepingFocus } from "./dom.js";

export class Assumptions {
  // By variable, true or false.
  values = new Map();
  #earlier = [];

  constructor(nameOf, onChange) {
    this.nameOf = nameOf;
    this.onChange = onChange;
    byId("clear").addEventListener("click", () => this.#change(new Map()));
    byId("undo").addEventListener("click", () => {
      this.#take(this.#earlier.pop());
      this.onChange();
    });
  }

  /** For the parameter `assume`. "+7" and "-07" are numbers even where a variable is named "7". */
  get literals() {
    return [...this.values].map(([variable, value]) => (value ? "+" : "-0") + variable).join(",");
  }

  /** A `value` of undefined takes the assumption back. */
  set(variable, value) {
    const values = new Map(this.values);
    values.delete(variable);
    if (value !== undefined) values.set(variable, value);
    this.#change(values);
  }

  reset() {
    this.#earlier = [];
    this.#take(new Map());
  }

  showConflict(hasModels) {
    const [last, ...others] = [...this.values].reverse().map((pair) => this.#words(...pair));
    const company = others.length ? " together with the other assumptions" : "";
    byId("conflict").hidden = false;
    byId("conflict-text").textContent = hasModels
      ? `The count is 0 with ${last}${company}, so there are no marginals.`
      : `No model has ${last}${company}.`;
    announce(byId("conflict-text").textContent);
  }

  #words(variable, value) {
    return `${this.nameOf(variable)} = ${value}`;
  }

  #change(values) {
    this.#earlier.push(this.values);
    this.#take(values);
    this.onChange();
  }

  #take(values) {
    this.values = values;
    const items = [...values].map(([variable, value]) => {
      const words = this.#words(variable, value);
      const button = element("button", words, { onclick: () => this.set(variable, undefined) });
      button.setAttribute("aria-label", `Take back ${words}`);
      const item = element("li", "");
      item.append(button);
      return item;
    });
    keepingFocus(byId("marginals-title"), () => {
      byId("assumptions").replaceChildren(...items);
      byId("assumptions").hidden = byId("clear").hidden = values.size === 0;
      byId("no-assumptions").hidden = values.size > 0;
      byId("conflict").hidden = true;
    });
  }
}
