// The shape of a model: its tree of features, or its nodes with their states. Others are flat.

const CAPTIONS = { or: "at least one of", alternative: "one of" };

export class Outline {
  // By variable.
  #groups = new Map();
  #depths = new Map();
  #parents = new Set();
  #folded = new Set();

  /** From the answer of /outline. Variables are strings throughout the page. */
  constructor({ variables = [], names = {}, groups = [] } = {}) {
    this.variables = variables.map(String);
    this.names = names;
    for (const { members, parent, ...rest } of groups) {
      const group = { ...rest, parent: parent === null ? null : String(parent) };
      for (const member of members) this.#groups.set(String(member), group);
      if (parent !== null) this.#parents.add(group.parent);
    }
    // A parent comes before its children.
    for (const variable of this.variables) {
      const group = this.#groups.get(variable);
      this.#depths.set(variable, group ? 1 + (this.#depths.get(group.parent) ?? 0) : 0);
    }
  }

  get isFlat() {
    return this.#groups.size === 0;
  }

  groupOf = (variable) => this.#groups.get(variable);
  depthOf = (variable) => this.#depths.get(variable);
  hasChildren = (variable) => this.#parents.has(variable);
  isFolded = (variable) => this.#folded.has(variable);

  /** A state goes without its node, which stands above it. */
  shortName(variable) {
    const node = this.groupOf(variable)?.name;
    const name = this.names[variable] ?? "";
    return node && name.startsWith(`${node}=`) ? name.slice(node.length + 1) : name;
  }

  /** What stands above the first listed member of a group. It names a parent that is out of sight. */
  caption({ kind, name, parent }, isParentListed) {
    if (kind === "node") return name;
    const rule = CAPTIONS[kind] ?? (kind.startsWith("[") ? `${kind} of` : "");
    return isParentListed ? rule : [`in ${this.names[parent]}`, rule].filter(Boolean).join(": ");
  }

  toggle(variable) {
    if (!this.#folded.delete(variable)) this.#folded.add(variable);
  }

  /** Opens as many whole levels as fit into so many rows, and at least the root. */
  foldTo(rows) {
    const depths = [...this.#depths.values()].sort((a, b) => a - b);
    const last = Math.max(1, (depths[rows] ?? Infinity) - 1);
    this.#folded = new Set([...this.#parents].filter((variable) => this.depthOf(variable) >= last));
  }

  /** The variables that are below no folded one. */
  unfolded() {
    let foldedAt = Infinity;
    return this.variables.filter((variable) => {
      if (this.depthOf(variable) > foldedAt) return false;
      foldedAt = this.isFolded(variable) ? this.depthOf(variable) : Infinity;
      return true;
    });
  }
}
