// The control surface: choosing its output and inputs, asking for it, and moving about on it.

import { darkScheme } from "./colours.js";
import { oneAtATime } from "./connection.js";
import { ARROWS, byId, element, fill, onDrag, placeIn, setOptions } from "./dom.js";
import {
  counted,
  format,
  formatIn,
  grouped,
  nearestIndex,
  shareOf,
  signed,
  valueAt,
} from "./numbers.js";
import { key, legend } from "./plot.js";
import { curves, maps } from "./surface_plots.js";

const HINT = "Click the surface to move the inputs.";
const NONE = "-1";
const NEAR_SAMPLE = 0.015; // of the plot's size

export class Surface {
  chosen = {}; // by names, so that the choice outlasts a save
  plots = [];
  paths = [];

  /** `ask` puts a question about the present scene, and gives null if it has no answer. */
  constructor(point, ask) {
    this.point = point;
    this.selects = { output: byId("surface-output"), x: byId("surface-x"), y: byId("surface-y") };
    this.refresh = oneAtATime(() => this.#fetch(ask));
    this.selects.output.addEventListener("change", () => this.#chooseOutput());
    this.selects.x.addEventListener("change", () => this.#chooseAxes());
    this.selects.y.addEventListener("change", () => this.#chooseAxes());
    darkScheme.addEventListener("change", () => this.#draw());
    this.#listen(byId("surface-plots"));
  }

  build(scene) {
    Object.assign(this, { scene, paths: [], asked: null, surface: null, plots: [] });
    const inputs = scene.inputs.map((input) => input.name);
    const outputs = scene.outputs.map((output) => output.name);
    const { output, x, y } = this.selects;
    setOptions(output, outputs, [...outputs.keys()]);
    setOptions(x, inputs, [...inputs.keys()]);
    setOptions(y, [...inputs, "nothing else"], [...inputs.keys(), NONE]);
    y.parentNode.hidden = inputs.length < 2;
    const kept = this.chosen.axes?.map((name) => inputs.indexOf(name));
    this.#select(
      Math.max(0, outputs.indexOf(this.chosen.output)),
      kept?.includes(-1) ? null : kept,
    );
  }

  /** By default the inputs lie as in the output's first table: its columns run across. */
  #select(output, axes) {
    this.output = output;
    this.axes = axes ?? this.scene.outputs[output].axes.toReversed();
    this.selects.output.value = output;
    this.selects.x.value = this.axes[0];
    this.selects.y.value = this.axes[1] ?? NONE;
    this.refresh();
  }

  #chooseOutput() {
    const output = Number(this.selects.output.value);
    const { name, reads } = this.scene.outputs[output];
    const keepsAxes = this.chosen.axes && this.axes.every((at) => reads.includes(at));
    this.chosen = { output: name, axes: keepsAxes ? this.chosen.axes : null };
    this.#select(output, keepsAxes ? this.axes : null);
  }

  /** Choosing the input of the other axis swaps the two. */
  #chooseAxes() {
    let axes = [this.selects.x, this.selects.y].map((select) => Number(select.value));
    if (axes[0] === axes[1]) axes = this.axes.toReversed();
    axes = axes.filter((at) => at >= 0);
    this.chosen.axes = axes.map((at) => this.scene.inputs[at].name);
    this.#select(this.output, axes);
  }

  /** The inputs that the output depends on, and that are on neither axis. */
  #held({ output, axes }) {
    return this.scene.outputs[output].reads.filter((at) => !axes.includes(at));
  }

  async #fetch(ask) {
    const { output, axes } = this;
    const point = this.point.values;
    const held = this.#held(this).map((input) => ({ input, value: point[input] }));
    const asked = JSON.stringify({ output, axes, held });
    if (asked === this.asked) return;
    this.asked = asked;
    const surface = await ask("surface", { point, output, axes });
    if (!surface) return;
    for (const layer of [...surface.layers, surface.difference].filter(Boolean)) {
      layer.values = unpacked(layer.values);
    }
    this.surface = { ...surface, held };
    this.#draw();
  }

  #draw() {
    const { scene, surface } = this;
    if (!surface) return;
    this.plots = (surface.axes.length === 2 ? maps : curves)(scene, surface, this.paths);
    fill(
      byId("surface-plots"),
      this.plots.map((plot) => plot.node),
    );
    for (const { area, place } of this.plots) {
      place(this.point.values);
      onDrag(area, ({ x, y }) =>
        this.#moveAxes((input, at) => this.point.moveTo(input, at ? y : x)),
      );
      area.addEventListener("pointermove", (event) => this.#readOut(placeIn(area, event)));
      area.addEventListener("pointerleave", () => fill(byId("surface-readout"), HINT));
    }
    fill(byId("surface-readout"), HINT);
    fill(byId("surface-notes"), notes(scene, surface));
  }

  #listen(node) {
    node.tabIndex = 0;
    node.setAttribute("role", "application");
    node.setAttribute("aria-label", "Control surface. The arrow keys move the inputs.");
    node.addEventListener("keydown", (event) => {
      const arrow = ARROWS.get(event.key);
      if (!arrow || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      const presses = event.shiftKey ? 10 : 1;
      this.#moveAxes((input, at) => this.point.moveBy(input, presses * (at ? arrow.y : arrow.x)));
    });
  }

  #moveAxes(move) {
    if (this.surface) this.point.set(this.surface.axes.map(({ input }, at) => move(input, at)));
  }

  #readOut(place) {
    if (this.surface)
      byId("surface-readout").textContent = readOut(this.scene, this.surface, place);
  }

  move(values) {
    for (const plot of this.plots) plot.place(values);
  }

  showPaths(paths) {
    this.paths = paths;
    this.#draw();
  }
}

function unpacked(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return new Float64Array(bytes.buffer);
}

/** The values at the grid point, or of the sample, that is nearest to the pointer. */
function readOut(scene, { axes, layers, difference, samples, range, output }, { x, y }) {
  const inputs = axes.map(({ input }) => scene.inputs[input]);
  const name = scene.outputs[output].name;
  const where = (values) =>
    inputs.map((input, at) => `${input.name} = ${formatIn(values[at], input.range)}`).join(", ");
  if (samples && axes.length === 2) {
    const [xs, ys] = samples.coordinates;
    const distance = (at) =>
      Math.hypot(shareOf(xs[at], inputs[0].range) - x, shareOf(ys[at], inputs[1].range) - y);
    const at = xs.findLastIndex((_, at) => distance(at) < NEAR_SAMPLE);
    if (at >= 0) {
      return `Row ${samples.rows[at]}: ${where([xs[at], ys[at]])}, ${name} = ${samples.values[at]}`;
    }
  }
  const nearest = axes.map((axis, at) =>
    nearestIndex(axis.values, valueAt(at ? y : x, inputs[at].range)),
  );
  const index = nearest.reduce((outer, inner) => outer * axes[1].values.length + inner);
  const values = layers.map((layer) => formatIn(layer.values[index], range)).join(" and ");
  const change = difference ? `, Δ ${signed(difference.values[index], range)}` : "";
  return `${where(axes.map((axis, at) => axis.values[nearest[at]]))}: ${name} = ${values}${change}`;
}

function notes(scene, { layers, difference, samples, held, output, range }) {
  const line = (...words) => element("p", {}, words);
  const name = scene.outputs[output].name;
  const heldText = held.map(({ input, value }) => {
    const { name, range } = scene.inputs[input];
    return `${name} = ${formatIn(value, range)}`;
  });
  const terms = scene.outputs[output].versions.flatMap((version) => version?.terms ?? []);
  const orUndefined = terms.some((term) => term.formula) ? ", or a formula has no value" : "";
  const largest = difference && signed(difference.largest, range).replace("+", "");
  return [
    layers.some((layer) => layer.hasGaps) &&
      legend(key("gap", `no rule sets ${name}${orUndefined}`)),
    difference && line(`The largest difference on this surface is ${largest}.`),
    samples && line(sampleNote(scene, samples, held.length > 0)),
    held.length > 0 && element("p.readout", {}, `Held at ${heldText.join(", ")}.`),
  ];
}

function sampleNote(scene, { count, values, errors }, fades) {
  const some = values.length < count ? `${grouped(values.length)} of ` : "";
  const fading = fades ? ", fainter when far from the held inputs" : "";
  const fits = errors.map(({ side, rmse, missing }) => {
    const file = scene.shown.length > 1 ? ` for ${scene.shown[side].name}` : "";
    return (
      format(rmse) +
      file +
      (missing ? ` (${counted(missing, "row")} without a value left out)` : "")
    );
  });
  const dots = `Dots are ${some}the ${counted(count, "row")} of ${scene.data.name}${fading}.`;
  return `${dots} RMSE over all rows: ${fits.join(", and ")}.`;
}
