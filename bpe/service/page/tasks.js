// A part of the page that waits for the service, and the controls that all such parts share.

import { announce, byId, keepingFocus } from "./dom.js";

const tasks = [];
let clock = null;

export class Task {
  #controller = null;
  #again = null;

  /** `id` names the part, whose own `.state` says what it is `doing` or why it has no answer. */
  constructor(id, doing) {
    this.part = byId(id);
    this.doing = doing;
    tasks.push(this);
    this.#enter("idle");
  }

  get state() {
    return this.part.dataset.state;
  }

  get refusal() {
    return this.state === "refused" ? this.text : null;
  }

  /** Shows what `ask` finds, unless a later run or a cancel comes first. */
  async run(ask, show) {
    this.#controller?.abort();
    const { signal } = (this.#controller = new AbortController());
    this.#again = () => this.run(ask, show);
    this.#enter("working", this.doing);
    try {
      const answer = await ask(signal);
      if (signal.aborted) return;
      show(answer);
      this.#enter("done");
    } catch (error) {
      if (signal.aborted) return;
      if (!tasks.some((task) => task.refusal === error.message)) announce(error.message);
      this.#enter("refused", error.message);
    }
  }

  /** Ends any work, and leaves nothing to try again. `text` says why there is no answer. */
  reset(text = "") {
    this.#controller?.abort();
    this.#enter("idle", text);
  }

  cancel() {
    if (this.state !== "working") return;
    this.#controller.abort();
    this.#enter("cancelled", "Cancelled.");
  }

  get failed() {
    return this.state === "refused" || this.state === "cancelled";
  }

  retry() {
    if (this.failed) this.#again();
  }

  #enter(state, text = "") {
    this.part.dataset.state = state;
    this.text = text;
    showStates();
    showActivity();
  }
}

export function resetAll() {
  for (const task of tasks) task.reset();
}

export function cancelAll() {
  for (const task of tasks) task.cancel();
}

/** A refusal that several parts share is told in the first of them. */
function showStates() {
  for (const task of tasks) {
    const repeats = task.refusal !== null && tasks.find((other) => other.refusal === task.refusal) !== task;
    const line = task.part.querySelector(":scope > .state");
    const text = repeats ? "No answer." : task.text;
    if (line.textContent !== text) line.textContent = text;
  }
}

function showActivity() {
  const working = tasks.some((task) => task.state === "working");
  const failed = !working && tasks.some((task) => task.failed);
  keepingFocus(byId(working ? "cancel" : failed ? "retry" : "name"), () => {
    byId("cancel").hidden = !working;
    byId("retry").hidden = !failed;
  });
  if (!working) {
    clearInterval(clock);
    clock = null;
    byId("activity").textContent = "";
  } else if (clock === null) {
    const start = performance.now();
    clock = setInterval(() => {
      byId("activity").textContent = `Working for ${Math.round((performance.now() - start) / 1000)} s`;
    }, 1000);
  }
}

byId("cancel").addEventListener("click", () => {
  cancelAll();
  announce("Cancelled.");
});
byId("retry").addEventListener("click", () => {
  for (const task of tasks) task.retry();
});
