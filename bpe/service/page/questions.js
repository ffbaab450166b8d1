// The questions about one formula. What holds for all choices is asked once, and kept here.
// That includes the compiled circuit, so the service has nothing to keep for a client.

import { first, post, postInTurn } from "./requests.js";

// Most models compile at once. The others get a second try, once their count has proved possible.
const QUICK_COMPILING = "1s";
const PATIENT_DELAY_SECONDS = 1;

export class Questions {
  #closing = new AbortController();
  #outline = null;
  #backbone = null;
  #circuit = null;
  #quickTry = null;
  #hasTriedAgain = false;

  constructor(formula) {
    this.formula = formula;
  }

  close() {
    this.#closing.abort();
  }

  /** Gives `showOutline` the outline, and returns the backbones without and with the assumptions. */
  marks(assume, signal, showOutline) {
    const ask = async (route, parameters) => (await post(route, this.formula, parameters, signal)).json();
    return first(async () => {
      if (this.#outline === null) {
        const outline = await ask("outline", {});
        signal.throwIfAborted();
        showOutline((this.#outline = outline));
      }
      if (this.#outline.compiled) return null;
      const always = (this.#backbone ??= await ask("backbone", {}));
      return { always, now: assume ? await ask("backbone", { assume }) : always };
    });
  }

  why(assume, signal) {
    return first(async () => (await post("explain", this.formula, { assume }, signal)).json());
  }

  /** A count or marginals: from the circuit, if there is one. */
  async numbers(route, assume, signal) {
    await (this.#quickTry ??= this.#compile({ timeout: QUICK_COMPILING }, 0));
    const answer = await (await postInTurn(route, this.#circuit ?? this.formula, { assume }, signal)).json();
    if (this.#circuit === null && !this.#hasTriedAgain) {
      this.#hasTriedAgain = true;
      this.#compile({}, PATIENT_DELAY_SECONDS);
    }
    return answer;
  }

  async #compile(limit, delay) {
    const { timeout } = this.formula.options;
    try {
      const response = await postInTurn("compile", this.formula, limit, this.#closing.signal, delay);
      this.#circuit = { bytes: await response.blob(), options: timeout ? { timeout } : {} };
    } catch {
      // The formula itself is asked, and its answer tells of anything that is wrong.
    }
  }
}
