// The pictures of a surface: maps over two inputs, or curves along one.
// Each is `{node, area, place}`, where `place` moves its marker to the inputs' values.

import { differenceScale, valueScale } from "./colours.js";
import { element, percent, svgElement } from "./dom.js";
import { heatmap, sampleDots } from "./heatmap.js";
import { shareOf } from "./numbers.js";
import {
  axis,
  canvasSvg,
  dotsPath,
  framed,
  gridLines,
  key,
  legend,
  linePath,
  marksIn,
  moveMarker,
  shares,
} from "./plot.js";
import { pathSvg } from "./rule_table.js";

const FADES = 5; // levels of a sample's opacity

/** A difference belongs to neither file. */
const colourClass = (side) => (side === undefined ? "both" : `side${side}`);

export function maps(scene, surface, paths) {
  const { axes, layers, difference, range, samples } = surface;
  const inputs = axes.map(({ input }) => scene.inputs[input]);
  const ranges = inputs.map((input) => input.range);
  const name = scene.outputs[surface.output].name;

  function map({ values, side }, range, scale, caption, unit) {
    const marker = element("div.crosshair");
    const area = element("div.area.map", {}, heatmap({ values, axes, ranges, range, scale }));
    if (samples && side !== undefined) area.append(sampleDots(samples, ranges, range));
    const path = axes.map(({ input }) => paths[side]?.signals.find((s) => s.input === input));
    if (path.every(Boolean)) {
      const [xs, ys] = path.map((signal, at) => shares(signal.values, ranges[at]));
      area.append(element("div.path", {}, pathSvg(xs, ys)));
    }
    area.append(marker);
    const frame = framed(area, {
      xMarks: marksIn(ranges[0], difference ? 4 : 6),
      yMarks: marksIn(ranges[1]),
      xTitle: inputs[0].name,
      yTitle: inputs[1].name,
    });
    frame.append(colourBar(scale, range, unit));
    const title = scene.shown.length > 1 && element(`figcaption.${colourClass(side)}`, {}, caption);
    const place = (at) =>
      moveMarker(marker, ...axes.map((a, n) => shareOf(at[a.input], ranges[n])));
    return { node: element("figure.map-figure", {}, title, frame), area, place };
  }

  const plots = layers.map((layer) =>
    map(layer, range, valueScale, scene.shown[layer.side].name, name),
  );
  if (difference) {
    plots.push(
      map(difference, difference.range, differenceScale(), "second minus first", `Δ ${name}`),
    );
  }
  return plots;
}

function colourBar(scale, range, name) {
  const bar = element("div.bar");
  bar.style.background = scale.gradient;
  const scaleNode = element("div", {}, bar, axis("x", marksIn(range, 5)));
  return element("div.colour-bar", {}, element("span", { title: name }, name), scaleNode);
}

export function curves(scene, surface) {
  const { layers, difference, samples } = surface;
  const [{ input: position, values: grid, stepped }] = surface.axes;
  const input = scene.inputs[position];
  const name = scene.outputs[surface.output].name;
  const xs = shares(grid, input.range);

  function chart(lines, [low, high], yTitle, dots) {
    const range = [low - 0.05 * (high - low), high + 0.05 * (high - low)];
    const yMarks = marksIn(range);
    const marker = element("div.marker");
    const paths = lines.map(({ values, side }) => {
      const d = (stepped ? dotsPath : linePath)(xs, shares(values, range));
      return svgElement(`path.${stepped ? "dots" : "curve"}.${colourClass(side)}`, { d });
    });
    const area = element(
      "div.area.chart",
      {},
      lines.map(({ values }) => gaps(xs, values)),
      canvasSvg(gridLines(yMarks), dots ? sampleMarks(dots, input.range, range) : null, paths),
      marker,
    );
    const frame = framed(area, {
      xMarks: marksIn(input.range),
      yMarks,
      xTitle: input.name,
      yTitle,
    });
    const keys =
      lines.length > 1 && lines.map(({ side }) => key(`side${side}`, scene.shown[side].name));
    const place = (at) => moveMarker(marker, shareOf(at[position], input.range));
    return { node: element("figure", {}, frame, keys && legend(keys)), area, place };
  }

  const plots = [chart(layers, surface.range, name, samples)];
  if (difference)
    plots.push(chart([difference], difference.range, `Δ ${name}, second minus first`));
  return plots;
}

/** A hatched band over each stretch that has no value. */
function gaps(xs, values) {
  const bands = [];
  let start = 0;
  values.forEach((value, at) => {
    if (!Number.isNaN(value)) start = at + 1;
    else if (!Number.isNaN(values[at + 1])) {
      const band = element("div.gap");
      Object.assign(band.style, { left: percent(xs[start]), width: percent(xs[at] - xs[start]) });
      bands.push(band);
    }
  });
  return bands;
}

function sampleMarks(samples, xRange, yRange) {
  const xs = shares(samples.coordinates[0], xRange);
  const ys = shares(samples.values, yRange);
  return Array.from({ length: FADES }, (_, level) => {
    const isOwn = (_, at) =>
      Math.round(samples.nearness[at] * (FADES - 1)) === level && xs[at] >= 0 && xs[at] <= 1;
    const d = dotsPath(xs.filter(isOwn), ys.filter(isOwn));
    return svgElement("path.samples", { d, opacity: 0.15 + (0.5 * level) / (FADES - 1) });
  });
}
