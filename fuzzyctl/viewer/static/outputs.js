// Each output: its aggregate or its weighted values, and the number that they give.

import { byId, element, fill, percent, svgElement } from "./dom.js";
import { codeOf, degree, formatIn, shareOf, signed } from "./numbers.js";
import {
  areaPath,
  axis,
  dotsPath,
  linePath,
  marksIn,
  moveMarker,
  shares,
  stemsPath,
} from "./plot.js";
import { TermPlot } from "./terms.js";

const MOST_ROOMY = 2; // outputs; more are drawn smaller
const FORMULA_ROWS = 6; // in view
const MOST_FORMULAS = 40;

export class Outputs {
  build(scene) {
    // An output with one fixed value needs no plot, unless there is nothing else to show.
    const hasOthers = !scene.outputs.every(isConstant);
    this.cards = scene.outputs.map((output, at) =>
      hasOthers && isConstant(output) ? new Reading(output, at) : new OutputCard(output, at),
    );
    const plotted = this.cards.filter((card) => card instanceof OutputCard);
    const constants = this.cards.filter((card) => card instanceof Reading);
    fill(
      byId("output-list"),
      plotted.map((card) => card.node),
    );
    fill(
      byId("constant-list"),
      constants.map((card) => card.node),
    );
    byId("outputs").classList.toggle("many", plotted.length > MOST_ROOMY);
    this.summary = plotted.map((card) => new Reading(card.output, card.at, "answer"));
    fill(
      byId("answer"),
      this.summary.map((reading) => reading.node),
    );
  }

  show(answer) {
    for (const part of [...this.cards, ...this.summary]) part.show(answer.outputs[part.at]);
  }
}

const isConstant = (output) =>
  output.versions.every((v) => !v || (v.terms.length === 1 && v.terms[0].xs?.length === 1));

/** An output's name, its value in each file, and their difference. */
class Reading {
  constructor(output, at, prefix = "output") {
    Object.assign(this, { output, at });
    this.values = output.versions.map(
      (version, side) =>
        version && element(`b.value.side${side}`, { id: `${prefix}-${at}-${side}` }),
    );
    const isCompared = this.values.filter(Boolean).length === 2;
    this.difference = isCompared
      ? element("span.difference", { id: `${prefix}-${at}-difference` })
      : null;
    const name = element("span.name", { title: output.meaning }, output.name);
    this.node = element("div.reading", {}, name, this.values, this.difference);
  }

  show({ versions, difference, range }) {
    versions.forEach((state, side) => {
      if (!state) return;
      const node = this.values[side];
      const code = codeOf(this.output, state.value);
      node.textContent = formatIn(state.value, range) + (code ? ` (${code})` : "");
      node.title = state.value ?? ""; // with every digit
      node.classList.toggle("unset", !state.isSet);
    });
    if (this.difference) this.difference.textContent = `Δ ${signed(difference, range)}`;
  }
}

class OutputCard {
  constructor(output, at) {
    Object.assign(this, { output, at });
    this.reading = new Reading(output, at);
    this.remark = element("span.note");
    this.body = element("div");
    this.formulas = output.versions.map((version, side) => {
      if (!version?.terms.some((term) => term.formula)) return null;
      const node = element(`div.formulas.side${side}`);
      node.style.setProperty("--rows", Math.min(version.terms.length, FORMULA_ROWS));
      return node;
    });
    const top = element("div.top", {}, this.reading.node, this.remark);
    this.node = element("div.output", {}, top, this.body, this.formulas);
    this.#drawTerms(output.range);
  }

  /** The axis grows when a formula's value leaves it. */
  #drawTerms(range) {
    this.range = range;
    this.plot = new TermPlot(this.output.versions, range);
    this.layers = this.output.versions.map((_, side) => {
      const paths = {
        fill: svgElement("path.fill"),
        line: svgElement("path.line"),
        dots: svgElement("path.dots"),
      };
      const marker = element(`div.marker.pointed.side${side}`, { hidden: "" });
      this.plot.svg.append(svgElement(`g.aggregate.side${side}`, {}, Object.values(paths)));
      this.plot.area.append(marker);
      return { ...paths, marker };
    });
    fill(this.body, this.plot.node, axis("x", marksIn(range)));
  }

  show(answer) {
    const { versions, range } = answer;
    if (String(range) !== String(this.range)) this.#drawTerms(range);
    this.reading.show(answer);
    this.plot.light(versions.map((state) => state?.levels));
    // Sums may rise above 1, and are then scaled to fit.
    const heights = versions.flatMap((s) => s?.aggregate ?? s?.weighted.map((w) => w.weight) ?? []);
    const top = heights.reduce((a, b) => Math.max(a, b), 1);
    versions.forEach((state, side) => state && this.#draw(state, side, top));
    const unset = versions.findIndex((state) => state && !state.isSet);
    const methods = new Set(this.output.versions.filter(Boolean).map((version) => version.method));
    this.remark.title = this.remark.textContent =
      unset < 0
        ? [...methods].join(" and ")
        : whyUnset(this.output.versions[unset], versions[unset]);
    this.remark.classList.toggle("alarm", unset >= 0);
  }

  #draw(state, side, top) {
    const { fill: area, line, dots, marker } = this.layers[side];
    const version = this.output.versions[side];
    if (state.aggregate) {
      const xs = shares(version.aggregateXs, this.range);
      const ys = shares(state.aggregate, [0, top]);
      area.setAttribute("d", areaPath(xs, ys));
      line.setAttribute("d", state.isSet ? linePath(xs, ys) : "");
    } else {
      const within = ({ value }) =>
        value !== null && value >= this.range[0] && value <= this.range[1];
      const parts = state.weighted.filter(within);
      const xs = shares(
        parts.map((part) => part.value),
        this.range,
      );
      const ys = parts.map((part) => part.weight / top);
      line.setAttribute("d", stemsPath(xs, ys));
      dots.setAttribute("d", dotsPath(xs, ys));
    }
    moveMarker(marker, shareOf(state.value ?? NaN, this.range));
    if (this.formulas[side]) this.#listFormulas(this.formulas[side], version, state);
  }

  #listFormulas(node, version, state) {
    const strongest = state.weighted
      .toSorted((a, b) => b.weight - a.weight)
      .slice(0, MOST_FORMULAS);
    const rows = strongest.map(({ term, weight, value }) => {
      const { name, formula } = version.terms[term];
      const text = formula ? `${name} = ${formula}` : name;
      const row = element(
        "div.row",
        {},
        element("span.strength", { title: "weight" }, degree(weight)),
        element("span.text", { title: text }, text),
        element("b", {}, formatIn(value, this.range)),
      );
      row.style.setProperty("--strength", percent(Math.min(weight, 1)));
      return row;
    });
    fill(node, rows);
  }
}

function whyUnset(version, state) {
  if (version.keepsValue) return "no rule fires: it keeps its last value";
  return state.value === null ? "no rule fires, and no default" : "no rule fires: the default";
}
