// What the page asks of the service, and when.

import { Assumptions } from "./assumptions.js";
import { byId, onSubmit, save } from "./dom.js";
import { pause, post } from "./requests.js";
import { clearSamples, showSamples } from "./samples.js";
import { offerSources } from "./sources.js";
import { clearSummary, showCount, showSizes, showWarnings } from "./summary.js";
import { Task, resetAll } from "./tasks.js";
import { Variables } from "./variables.js";

// The sizes get this long to go first, or a hard count would keep them waiting in the queue.
const HEAD_START_SECONDS = 1;

const counting = new Task("count", "Counting…");
const sizing = new Task("sizes", "Preprocessing…");
const marginalsTask = new Task("marginals", "Finding the marginals…");
const sampling = new Task("samples", "Drawing…");
const savingSamples = new Task("table", "Drawing…");
const savingReduced = new Task("reduced", "Preprocessing…");

const variables = new Variables((variable, value) => assumptions.set(variable, value));
const assumptions = new Assumptions((variable) => variables.nameOf(variable), update);
let formula = null;
let headStart = null;
// The parameters of the samples on show. With their seed, the saved table has the same ones.
let draw = null;

function open(chosen) {
  formula = chosen;
  resetAll();
  clearSummary();
  assumptions.reset();
  variables.reset();
  byId("name").textContent = formula.name;
  document.title = `${formula.name} · bpe`;
  byId("results").hidden = false;
  const sized = sizing.run(
    async (signal) => (await post("sizes", formula, {}, signal)).json(),
    (answer) => {
      showSizes(answer);
      showWarnings(answer.warnings);
    },
  );
  headStart = Promise.race([sized, pause(HEAD_START_SECONDS)]);
  update();
}

function update() {
  const assume = assumptions.literals;
  const ask = async (route, signal) => {
    await headStart;
    return post(route, formula, { assume }, signal);
  };
  sampling.reset();
  savingSamples.reset();
  clearSamples();
  variables.showAssumed(assumptions.values);
  counting.run(async (signal) => {
    const response = await ask("count", signal);
    return { ...(await response.json()), warnings: response.headers.get("Bpe-Warning") };
  }, takeCount);
  marginalsTask.run(
    async (signal) => (await ask("marginals", signal)).json(),
    (answer) => variables.showMarginals(answer),
  );
}

function takeCount(answer) {
  showCount(answer, assumptions.values.size);
  // The sizes bring the warnings whole. A browser joins those of the headers with commas.
  if (answer.warnings && sizing.state !== "done") showWarnings(answer.warnings.split(/, (?=body: )/));
  if (answer.log10 !== null) return;
  if (assumptions.values.size === 0) {
    marginalsTask.reset("The count is 0, so no variable has a marginal.");
  } else {
    marginalsTask.reset();
    assumptions.showConflict(answer.status === "SATISFIABLE");
  }
}

function download(task, route, parameters, ending) {
  const stem = formula.name.replace(/(\.\w+)?(\.(gz|bz2|xz))?$/, "");
  task.run(
    async (signal) => (await post(route, formula, parameters, signal)).blob(),
    (blob) => save(blob, stem + ending),
  );
}

onSubmit("sample-form", () => {
  const [seed] = crypto.getRandomValues(new Uint32Array(1));
  draw = { n: byId("sample-total").valueAsNumber, assume: assumptions.literals, seed };
  savingSamples.reset();
  clearSamples();
  sampling.run(
    async (signal) => (await post("sample", formula, { ...draw, numbers: true }, signal)).text(),
    (text) => showSamples(text, (variable) => variables.shortNameOf(variable)),
  );
});
byId("save-samples").addEventListener("click", () =>
  download(savingSamples, "sample", { ...draw, csv: true }, ".samples.csv"),
);
byId("save-reduced").addEventListener("click", () =>
  download(savingReduced, "preprocess", {}, ".reduced.cnf"),
);
offerSources(open);
