// Joins the parts. A scene is all that the files say; an answer is what they do at one point.

import { ask, followScenes, oneAtATime } from "./connection.js";
import { byId } from "./dom.js";
import { Inputs } from "./inputs.js";
import { arrange } from "./layout.js";
import { setStatus, showFailure, showFiles, showReady } from "./notices.js";
import { Outputs } from "./outputs.js";
import { Point } from "./point.js";
import { Rules } from "./rules.js";
import { Search } from "./search.js";
import { Surface } from "./surface.js";

const PATIENCE_MILLISECONDS = 400;

let scene = null; // the one on the page
let newest = null;

const point = new Point(() => {
  showPoint();
  refreshAnswer();
});
const inputs = new Inputs(point);
const outputs = new Outputs();
const rules = new Rules(point);
const surface = new Surface(point, askAboutScene);
const search = new Search(point, (paths) => {
  rules.showPaths(paths);
  surface.showPaths(paths);
});

async function askAboutScene(topic, question) {
  const asked = scene;
  const answer = await ask(topic, { version: asked.version, ...question });
  if (answer.isStale || asked !== scene) return null;
  if (answer.failure) showFailure(answer.failure);
  return answer.failure ? null : answer;
}

const refreshAnswer = oneAtATime(async () => {
  const slow = () => setStatus("Compiling the engine, which is needed only once…");
  const timer = setTimeout(slow, 3 * PATIENCE_MILLISECONDS);
  const answer = await askAboutScene("point", { point: point.values });
  clearTimeout(timer);
  if (answer) showAnswer(answer);
});

function showPoint() {
  inputs.move(point.values);
  surface.move(point.values);
}

function showAnswer(answer) {
  for (const part of [inputs, outputs, rules]) part.show(answer);
  showReady(scene);
  document.querySelector("main").removeAttribute("aria-busy");
  surface.refresh(); // only now, so that painting it never holds up the numbers
}

/** The old scene stays until the new one has its answer, so that a save does not flicker. */
async function receive(next) {
  showFailure(next.failure);
  if (next.failure) return;
  newest = next;
  const values = point.valuesFor(next.inputs);
  const pause = new Promise((resolve) => setTimeout(resolve, PATIENCE_MILLISECONDS));
  const answer = await Promise.race([
    ask("point", { version: next.version, point: values }),
    pause,
  ]);
  if (newest !== next) return;
  build(next);
  if (!next.shown.length) showReady(next);
  else if (answer?.outputs && String(values) === String(point.values)) showAnswer(answer);
  else refreshAnswer();
}

function build(next) {
  const focused = document.activeElement?.id;
  const main = document.querySelector("main");
  scene = next;
  showFiles(scene);
  main.hidden = !scene.shown.length;
  main.inert = false;
  if (main.hidden) return;
  main.setAttribute("aria-busy", "true");
  main.classList.toggle("compared", scene.shown.length > 1);
  point.adopt(scene.inputs);
  arrange(scene);
  for (const part of [inputs, outputs, rules, surface, search]) part.build(scene);
  showPoint();
  if (focused) byId(focused)?.focus({ preventScroll: true });
}

function lose() {
  newest = null;
  document.querySelector("main").inert = true;
  setStatus("fuzzyctl view has stopped", "bad");
}

byId("block").addEventListener("change", (event) => ask("block", { block: event.target.value }));
followScenes(receive, lose);
