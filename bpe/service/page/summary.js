// The count, the sizes before and after preprocessing, and the warnings.

import { announce, byId, element } from "./dom.js";
import { counted, grouped, terms } from "./numbers.js";
import { plainly } from "./requests.js";

const TITLES = {
  mc: "Models",
  pmc: "Projected models",
  wmc: "Weighted count",
  pwmc: "Projected weighted count",
};

export function clearSummary() {
  byId("count-title").textContent = "Count";
  byId("count-value").replaceChildren();
  byId("count-note").replaceChildren();
  byId("count-all").hidden = true;
  byId("size-rows").replaceChildren();
  showWarnings([]);
}

export function showCount(answer, assumptions) {
  const parts = terms(answer.count);
  const cut = parts.some((term) => term.cut);
  const written = (raised) =>
    parts.flatMap(({ before, digits, power, after }) => [before, digits, ...(power === null ? [] : raised(power)), after]);
  const title = TITLES[answer.task] ?? "Count";
  byId("count-title").textContent = title;
  byId("count-value").replaceChildren(...written((power) => [" × 10", element("sup", power)]));
  byId("count-value").toggleAttribute("data-long", byId("count-value").textContent.length > 14);
  const notes = [
    answer.log10 === null && answer.status === "SATISFIABLE" && "there are models",
    cut && /^\d+$/.test(answer.count) && counted(answer.count.length, "digit"),
    assumptions > 0 && `under ${counted(assumptions, "assumption")}`,
    `${answer.seconds.toFixed(2)}\u00a0s`,
  ];
  byId("count-note").textContent = notes.filter(Boolean).join(" · ");
  byId("count-all").hidden = !cut;
  byId("count-digits").textContent = answer.count;
  announce(`${title}: ${written((power) => [` times 10 to the ${power}`]).join("")}.`);
}

export function showSizes({ before, after }) {
  const rows = ["Variables", "Clauses", "Literals"].map((noun) => {
    const read = before[noun.toLowerCase()];
    const left = after[noun.toLowerCase()];
    const removed = left > read ? "none" : `${Math.floor((100 * (read - left)) / (read || 1))}%`;
    const row = element("tr", "");
    const cells = [grouped(read), grouped(left), removed].map((text) => element("td", text));
    row.append(element("th", noun, { scope: "row" }), ...cells);
    return row;
  });
  byId("size-rows").replaceChildren(...rows);
}

export function showWarnings(warnings) {
  const items = warnings.map((warning) => element("li", `Warning: ${plainly(warning)}`));
  byId("warnings").replaceChildren(...items);
  byId("warnings").hidden = items.length === 0;
}
