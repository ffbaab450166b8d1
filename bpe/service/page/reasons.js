// The box that tells why a row is forced or dead, or why the choices conflict.

import { announce, byId, element, keepingFocus } from "./dom.js";

export function openReasons(heading, { canUndo }) {
  byId("reasons-title").textContent = heading;
  byId("reasons-list").replaceChildren();
  byId("undo").hidden = !canUndo;
  byId("close-reasons").hidden = canUndo;
  byId("reasons").hidden = false;
  announce(heading);
}

/** `choices` are the assumptions that take part, in words. */
export function showReasons(choices, rules) {
  const item = (label, text) => {
    const line = element("li", "");
    line.append(element("span", label, { className: "quiet" }), " ", element("bdi", text));
    return line;
  };
  byId("reasons-list").replaceChildren(
    ...choices.map((words) => item("Your choice", words)),
    ...rules.map(({ number, line, text }) => item(`${line ? "Line" : "Rule"} ${number}`, text)),
  );
  announce([...byId("reasons-list").children].map((line) => line.textContent).join(". "));
}

export function closeReasons() {
  keepingFocus(byId("marginals-title"), () => (byId("reasons").hidden = true));
}
