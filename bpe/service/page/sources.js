// Where a formula comes from: a file, pasted text or an example, with the options for reading it.

import { byId, element, onSubmit } from "./dom.js";
import { get } from "./requests.js";
import { keepFormula, kept } from "./storage.js";

/** Calls `open` with each formula chosen: its `name`, `bytes` and `options`. After a reload, with the choices too. */
export async function offerSources(open) {
  let latest = null;

  async function choose(name, read, choices) {
    const choice = (latest = { name, read });
    try {
      const bytes = await read();
      if (choice !== latest) return;
      byId("source-error").textContent = "";
      const given = [...new FormData(byId("options"))].filter(([, value]) => value.trim());
      // Options outlast a formula, so they must be in sight while their form is folded.
      byId("in-force").textContent = given.map((pair) => pair.join("=")).join(", ");
      const formula = { name, bytes, options: Object.fromEntries(given) };
      if (!choices) keepFormula(formula);
      open(formula, choices);
    } catch (error) {
      if (choice === latest) byId("source-error").textContent = `Cannot read ${name}. ${error.message}`;
    }
  }

  byId("file").addEventListener("change", ({ target }) => {
    const [file] = target.files;
    if (!file) return;
    // A copy, so that every answer is about the same text even if the file changes.
    const copy = file.arrayBuffer().then((bytes) => new Blob([bytes]));
    choose(file.name, () => copy);
    target.value = ""; // Choosing the same file again reads it again.
  });
  onSubmit("paste-form", () => {
    const bytes = new Blob([byId("text").value, "\n"]);
    choose("Pasted formula", () => bytes);
  });
  onSubmit("options", () => latest && choose(latest.name, latest.read));

  const earlier = await kept();
  if (earlier && latest === null) {
    for (const field of byId("options").querySelectorAll("input")) field.value = earlier.options[field.name] ?? "";
    choose(earlier.name, () => earlier.bytes, earlier.choices);
  }
  try {
    for (const name of await (await get("examples")).json()) {
      const read = async () => (await get(`examples/${encodeURIComponent(name)}`)).blob();
      byId("examples").append(element("button", name, { onclick: () => choose(name, read) }));
    }
  } catch (error) {
    byId("source-error").textContent = error.message;
  }
}
