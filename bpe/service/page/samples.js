// A first look at samples. The table that the user saves has all of them.

import { announce, byId, element } from "./dom.js";
import { counted, grouped } from "./numbers.js";

const MOST_SAMPLES = 10;
const MOST_NAMES = 30;

/** `text` has a line "v 1 -2 0" for each sample. */
export function showSamples(text, nameOf) {
  const lines = text.split("\n").filter((line) => line.startsWith("v"));
  const items = lines.slice(0, MOST_SAMPLES).map((line) => {
    const chosen = line.split(" ").filter((word) => Number(word) > 0);
    const names = chosen.slice(0, MOST_NAMES).map(nameOf).join(", ") || "none";
    const more = chosen.length > MOST_NAMES ? ` and ${grouped(chosen.length - MOST_NAMES)} more` : "";
    return element("li", names + more);
  });
  const which = lines.length > MOST_SAMPLES ? `the first ${MOST_SAMPLES} of ${grouped(lines.length)}` : "each";
  byId("sample-note").textContent = `The true variables of ${which}:`;
  byId("sample-list").replaceChildren(...items);
  announce(`${counted(lines.length, "sample")} drawn.`);
}

export function clearSamples() {
  byId("sample-note").replaceChildren();
  byId("sample-list").replaceChildren();
}
