// What the page asks of the service, and when.

import { Assumptions, literal } from "./assumptions.js";
import { byId, onSubmit, save } from "./dom.js";
import { Outline } from "./outline.js";
import { Questions } from "./questions.js";
import { closeReasons, openReasons, showReasons } from "./reasons.js";
import { pause, postInTurn } from "./requests.js";
import { clearSamples, showSamples } from "./samples.js";
import { offerSources } from "./sources.js";
import { keepChoices } from "./storage.js";
import { clearSummary, showCount, showSizes, showWarnings } from "./summary.js";
import { Task, cancelAll, resetAll } from "./tasks.js";
import { Variables } from "./variables.js";

// The sizes get this long to go first, or a hard count would keep them waiting in the queue.
const HEAD_START_SECONDS = 1;

const counting = new Task("count", "Counting…");
const sizing = new Task("sizes", "Preprocessing…");
const marking = new Task("marks", "Finding what is forced…");
const marginalsTask = new Task("marginals", "Finding the marginals…");
const explaining = new Task("reasons", "Finding the reason…");
const sampling = new Task("samples", "Drawing…");
const savingSamples = new Task("table", "Drawing…");
const savingReduced = new Task("reduced", "Preprocessing…");

const variables = new Variables((variable, value) => assumptions.set(variable, value), explainRow);
const assumptions = new Assumptions((variable) => variables.nameOf(variable), update);
let questions = null;
let headStart = null;
// The parameters of the samples on show. With their seed, the saved table has the same ones.
let draw = null;

function open(formula, choices) {
  questions?.close();
  questions = new Questions(formula);
  resetAll();
  clearSummary();
  variables.showOutline(new Outline());
  assumptions.reset(choices);
  byId("name").textContent = formula.name;
  document.title = `${formula.name} · bpe`;
  byId("results").hidden = false;
  const sized = sizing.run(
    async (signal) => (await postInTurn("sizes", formula, {}, signal)).json(),
    (answer) => {
      showSizes(answer);
      showWarnings(answer.warnings);
    },
  );
  headStart = Promise.race([sized, pause(HEAD_START_SECONDS)]);
  update();
}

function update() {
  const [assume, asked] = [assumptions.literals, questions];
  const numbers = async (route, signal) => {
    await headStart;
    return asked.numbers(route, assume, signal);
  };
  keepChoices(assumptions.values);
  for (const task of [sampling, savingSamples, explaining]) task.reset();
  clearSamples();
  closeReasons();
  variables.showAssumed(assumptions.values);
  marking.run((signal) => asked.marks(assume, signal, takeOutline), takeMarks);
  counting.run((signal) => numbers("count", signal), takeCount);
  marginalsTask.run(
    (signal) => numbers("marginals", signal),
    (answer) => variables.showMarginals(answer.marginals),
  );
}

function takeOutline(answer) {
  variables.showOutline(new Outline(answer));
  variables.showAssumed(assumptions.values);
  assumptions.show();
  if (sizing.state !== "done") showWarnings(answer.warnings);
}

/** A compiled circuit has no backbones, so its marginals must tell. */
function takeMarks(backbones) {
  if (backbones === null) return;
  if (backbones.now.status === "SATISFIABLE") {
    variables.showBackbones(backbones.always.backbone, backbones.now.backbone);
    return;
  }
  const canUndo = backbones.always.status === "SATISFIABLE";
  marginalsTask.reset();
  openReasons(canUndo ? "These conflict, so there is no model:" : "There is no model:", { canUndo });
  explain(assumptions.literals);
}

function takeCount(answer) {
  showCount(answer, assumptions.values.size);
  if (answer.log10 !== null) return;
  marginalsTask.reset(assumptions.values.size > 0 ? "" : "The count is 0, so no variable has a marginal.");
  if (assumptions.values.size > 0 && explaining.state === "idle") {
    const cause = answer.status === "SATISFIABLE" ? "The count is 0 with" : "No model has";
    openReasons(`${cause} ${assumptions.inWords().join(" and ")}.`, { canUndo: true });
  }
}

function explainRow(variable, value, isAlways) {
  const where = isAlways ? "in every model" : "after your choices";
  openReasons(`${variables.nameOf(variable)} is ${value} ${where}, because of:`, { canUndo: false });
  const opposite = literal(variable, !value);
  explain(isAlways ? opposite : `${opposite},${assumptions.literals}`, variable);
}

/** `asked` is the variable whose opposite is assumed only for the question. */
function explain(assume, asked) {
  explaining.run(
    (signal) => questions.why(assume, signal),
    (answer) => {
      const chosen = answer.assumptions.map((each) => String(Math.abs(each))).filter((each) => each !== asked);
      showReasons(assumptions.inWords(chosen), answer.rules);
    },
  );
}

const stem = () => questions.formula.name.replace(/(\.\w+)?(\.(gz|bz2|xz))?$/, "");

function download(task, route, parameters, ending) {
  task.run(
    async (signal) => (await postInTurn(route, questions.formula, parameters, signal)).blob(),
    (blob) => save(blob, stem() + ending),
  );
}

onSubmit("sample-form", () => {
  const [seed] = crypto.getRandomValues(new Uint32Array(1));
  draw = { n: byId("sample-total").valueAsNumber, assume: assumptions.literals, seed };
  savingSamples.reset();
  clearSamples();
  sampling.run(
    async (signal) => (await postInTurn("sample", questions.formula, { ...draw, numbers: true }, signal)).text(),
    (text) => showSamples(text, (variable) => variables.shortNameOf(variable)),
  );
});
const onClick = (id, action) => byId(id).addEventListener("click", action);
onClick("save-samples", () => download(savingSamples, "sample", { ...draw, csv: true }, ".samples.csv"));
onClick("save-reduced", () => download(savingReduced, "preprocess", {}, ".reduced.cnf"));
onClick("save-choices", () => save(new Blob([assumptions.named, "\n"]), `${stem()}.choices.txt`));
onClick("close-reasons", () => {
  explaining.reset();
  closeReasons();
});
// A browser keeps a page for its Back button, with its requests, whose jobs would then go on.
addEventListener("pagehide", () => {
  cancelAll();
  questions?.close();
});
offerSources(open);
