// For rules that steer the search: runs a bundled system, and replays the signals of a run.

import { startRuns } from "./connection.js";
import { convergence } from "./convergence.js";
import { byId, element, fill } from "./dom.js";
import { counted } from "./numbers.js";

export class Search {
  stop = null; // while runs are under way
  result = null;

  /** `onPaths` gets the signals' path for each file that has one. */
  constructor(point, onPaths) {
    Object.assign(this, { point, onPaths });
    byId("search-form").addEventListener("submit", (event) => {
      event.preventDefault();
      if (this.stop) this.stop();
      else this.#start();
    });
    byId("system").addEventListener("change", () => this.#describeSystem());
    byId("moment").addEventListener("input", () => this.#replay());
  }

  build(scene) {
    this.scene = scene;
    const { search } = scene;
    byId("search").hidden = !search;
    if (!search) return;
    byId("search-notes").hidden = !search.notes.length;
    byId("search-notes").textContent = search.notes.join("\n");
    byId("search-form").hidden = byId("system-description").hidden = !search.canRun;
    byId("runs").max = search.mostRuns;
    if (!byId("system").length) {
      fill(
        byId("system"),
        search.systems.map(({ name }) => element("option", {}, name)),
      );
      byId("system").value = search.suitsPaper ? "paper40" : "valve40";
      byId("as-in-paper").checked = search.suitsPaper;
      this.#describeSystem();
    }
    this.#showPaths();
  }

  #describeSystem() {
    const system = this.scene.search.systems[byId("system").selectedIndex];
    byId("system-description").textContent = system.description;
  }

  #start() {
    const request = {
      system: byId("system").value,
      runs: byId("runs").valueAsNumber,
      asInPaper: byId("as-in-paper").checked,
    };
    const progress = byId("progress");
    progress.removeAttribute("value");
    this.#setRunning(true, "Preparing. The first run on a machine has to compile the search.");
    const onProgress = (share) => {
      progress.value = share;
      byId("run-status").textContent = "Running…";
    };
    this.stop = startRuns(request, onProgress, (result) => this.#end(request, result));
  }

  #setRunning(isRunning, status) {
    byId("run").textContent = isRunning ? "Stop" : "Run";
    byId("progress").hidden = !isRunning;
    byId("run-status").textContent = status;
  }

  #end(request, result) {
    this.stop = null;
    this.#setRunning(false, result ? (result.failure ?? "") : "Stopped.");
    if (!result || result.failure) return;
    this.result = result;
    const words = [`${request.system}, ${counted(request.runs, "run")} with --seed ${result.seed}`];
    if (request.asInPaper) words.push("--preset paper");
    const title = element("h3", {}, words.join(" "));
    fill(byId("run-result"), title, convergence(result, request));
    byId("moment").value = 0;
    this.#showPaths();
  }

  /** A path belongs to the tables of the saves that were run. */
  #showPaths() {
    if (!this.result) return;
    const isCurrent = String(this.result.saves) === String(this.scene.shown.map((f) => f.save));
    const paths = [];
    for (const { side, path } of isCurrent ? this.result.entries : []) paths[side] ??= path;
    this.path = paths.find(Boolean);
    this.onPaths(paths);
    byId("run-result").classList.toggle("outdated", !isCurrent);
    byId("replay").hidden = !this.path;
    let status = "";
    if (!isCurrent) status = "The file was saved since these runs. Run again to compare the two.";
    else if (!this.path) status = "The search ended before the rules could steer it.";
    if (!this.stop) byId("run-status").textContent = status;
    if (this.path) byId("moment").max = this.path.evaluations.length - 1;
    byId("moment-count").textContent = "";
  }

  #replay() {
    const at = byId("moment").valueAsNumber;
    const moment = `After ${counted(this.path.evaluations[at], "evaluation")}`;
    byId("moment").setAttribute("aria-valuetext", moment);
    byId("moment-count").textContent = moment;
    const rounded = (value) => Number(value.toPrecision(4));
    this.point.set(
      this.path.signals.map(({ input, values }) => ({ input, value: rounded(values[at]) })),
    );
  }
}
