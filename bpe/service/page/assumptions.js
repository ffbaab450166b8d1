// The literals that the user assumes, their list, and undoing a dead end.

import { byId, element, keepingFocus } from "./dom.js";

// A name that no list of literals can take for anything else.
const PLAIN_NAME = /^[A-Za-z_][\w.=/-]*$/;

/** "+7" and "-07" are numbers even where a variable is named "7". */
export const literal = (variable, value) => (value ? "+" : "-0") + variable;

export class Assumptions {
  // By variable, true or false.
  values = new Map();
  #earlier = [];

  constructor(nameOf, onChange) {
    this.nameOf = nameOf;
    this.onChange = onChange;
    byId("clear").addEventListener("click", () => this.#change(new Map()));
    byId("undo").addEventListener("click", () => {
      // After a reload, only the order of the choices is left of their history.
      this.values = this.#earlier.pop() ?? new Map([...this.values].slice(0, -1));
      this.show();
      this.onChange();
    });
  }

  /** For the parameter `assume`. */
  get literals() {
    return [...this.values].map((pair) => literal(...pair)).join(",");
  }

  /** The same for people, and for `--assume`. */
  get named() {
    const word = ([variable, value]) => {
      const name = this.nameOf(variable);
      return PLAIN_NAME.test(name) ? (value ? "" : "-") + name : literal(variable, value);
    };
    return [...this.values].map(word).join(",");
  }

  inWords(variables = [...this.values.keys()]) {
    return variables.map((variable) => {
      const [name, value] = [this.nameOf(variable), this.values.get(variable)];
      const isState = name.includes("=");
      return isState ? (value ? name : `not ${name}`) : `${name} = ${value}`;
    });
  }

  /** A `value` of undefined takes the assumption back. */
  set(variable, value) {
    const values = new Map(this.values);
    values.delete(variable);
    if (value !== undefined) values.set(variable, value);
    this.#change(values);
  }

  reset(values = new Map()) {
    this.#earlier = [];
    this.values = values;
    this.show();
  }

  show() {
    const items = [...this.values.keys()].map((variable) => {
      const [words] = this.inWords([variable]);
      const button = element("button", words, { onclick: () => this.set(variable, undefined) });
      button.setAttribute("aria-label", `Take back ${words}`);
      const item = element("li", "");
      item.append(button);
      return item;
    });
    keepingFocus(byId("marginals-title"), () => {
      byId("assumptions").replaceChildren(...items);
      for (const id of ["assumptions", "clear", "save-choices"]) byId(id).hidden = items.length === 0;
      byId("no-assumptions").hidden = items.length > 0;
    });
  }

  #change(values) {
    this.#earlier.push(this.values);
    this.values = values;
    this.show();
    this.onChange();
  }
}
