// Paints values on a grid of two inputs, with contour lines, and samples as dots.

import { valueScale } from "./colours.js";
import { element } from "./dom.js";
import { shareOf, ticks } from "./numbers.js";

const SIZE = 480; // pixels each way
const OPAQUE = 255;
const CONTOUR_SHADE = 0.86;
// A gap that is only a line or a point is widened a little, or it could not be seen.
const LEAST_COVERED = 0.75;
const HOLE_RADIUS = 8;

/** Gaps stay transparent, and show the hatching behind the canvas. */
export function heatmap({ values, axes, ranges, range, scale }) {
  const canvas = element("canvas", { width: SIZE, height: SIZE });
  const context = canvas.getContext("2d");
  const image = context.createImageData(SIZE, SIZE);
  const pixels = resampled(values, axes, ranges);
  const [first, second] = ticks(range, 10);
  // A plateau at a round value would otherwise be speckled by rounding.
  const bands = pixels.map((value) => Math.floor((value - first) / (second - first) + 1e-6));
  const hasContours = !axes.some((axis) => axis.stepped);
  for (let at = 0; at < pixels.length; at++) {
    if (Number.isNaN(pixels[at])) continue;
    const crosses = (other) => Math.abs(bands[at] - bands[other]) >= 1;
    const isContour = hasContours && ((at % SIZE && crosses(at - 1)) || crosses(at - SIZE));
    const colour = scale.at(shareOf(pixels[at], range));
    for (let channel = 0; channel < 3; channel++) {
      image.data[4 * at + channel] = colour[channel] * (isContour ? CONTOUR_SHADE : 1);
    }
    image.data[4 * at + 3] = OPAQUE;
  }
  context.putImageData(image, 0, 0);
  if (hasContours) widenLoneGaps(context, values, axes, ranges);
  return canvas;
}

/** A single uncovered point becomes a small hole. */
function widenLoneGaps(context, values, [across, up], ranges) {
  const height = up.values.length;
  const isGap = (i, j) => j >= 0 && j < height && Number.isNaN(values[i * height + j]);
  context.globalCompositeOperation = "destination-out";
  across.values.forEach((x, i) => {
    up.values.forEach((y, j) => {
      if (!isGap(i, j) || [-1, 1].some((step) => isGap(i + step, j) || isGap(i, j + step))) return;
      context.beginPath();
      const [left, top] = [shareOf(x, ranges[0]), 1 - shareOf(y, ranges[1])];
      context.arc(SIZE * left, SIZE * top, HOLE_RADIUS, 0, 2 * Math.PI);
      context.fill();
    });
  });
}

/** A value for each pixel, row by row from the top. */
function resampled(values, axes, ranges) {
  const [columns, rows] = axes.map((axis, at) => neighbours(axis, ranges[at]));
  const height = axes[1].values.length;
  const pixels = new Float64Array(SIZE * SIZE);
  rows.reverse().forEach((row, y) => {
    columns.forEach((column, x) => {
      let sum = 0;
      let covered = 0;
      for (let corner = 0; corner < 4; corner++) {
        const across = column[corner >> 1];
        const down = row[corner & 1];
        const value = values[across.index * height + down.index];
        if (Number.isNaN(value)) continue;
        sum += across.weight * down.weight * value;
        covered += across.weight * down.weight;
      }
      pixels[y * SIZE + x] = covered > LEAST_COVERED ? sum / covered : NaN;
    });
  });
  return pixels;
}

/** For each pixel along an axis, the grid points on its two sides with their weights. */
function neighbours({ values, stepped }, [low, high]) {
  let index = 0;
  return Array.from({ length: SIZE }, (_, pixel) => {
    const x = low + ((pixel + 0.5) / SIZE) * (high - low);
    while (index < values.length - 2 && values[index + 1] < x) index++;
    const next = Math.min(index + 1, values.length - 1);
    const share = Math.min(Math.max((x - values[index]) / (values[next] - values[index] || 1), 0), 1);
    const weight = stepped ? Math.round(share) : share;
    return [
      { index, weight: 1 - weight },
      { index: next, weight },
    ];
  });
}

/** Each dot has the colour of its own output, so one that the rules fit well blends in. */
export function sampleDots(samples, ranges, range) {
  const size = 2 * SIZE;
  const canvas = element("canvas.samples", { width: size, height: size });
  const context = canvas.getContext("2d");
  const radius = samples.values.length > 500 ? 8 : 12;
  const [xs, ys] = samples.coordinates;
  context.lineWidth = 2.5;
  samples.values.forEach((value, at) => {
    const nearness = samples.nearness[at];
    context.globalAlpha = 0.3 + 0.7 * nearness;
    context.fillStyle = `rgb(${valueScale.at(shareOf(value, range))})`;
    context.strokeStyle = shareOf(value, range) > 0.6 ? "#1c2330" : "#fff";
    const x = size * shareOf(xs[at], ranges[0]);
    const y = size * (1 - shareOf(ys[at], ranges[1]));
    context.beginPath();
    context.arc(x, y, radius * (0.6 + 0.4 * nearness), 0, 2 * Math.PI);
    context.fill();
    context.stroke();
  });
  return canvas;
}
