// Paints values on a grid of two inputs, with contour lines, and samples as dots.

import { valueScale } from "./colours.js";
import { clamp, element } from "./dom.js";
import { roundStep, shareOf, valueAt } from "./numbers.js";

const SIZE = 480; // pixels each way
const DOT_CANVAS = { width: 960, height: 840 }; // in a map's proportions, so that dots are round
const CONTOURS = 10; // at most
const CONTOUR_SHADE = 0.86;
// A gap that is only a line or a point is widened a little, or it could not be seen.
const LEAST_COVERED = 0.75;
const HOLE_RADIUS = 8;

/** Gaps stay transparent, and show the hatching behind the canvas. */
export function heatmap({ values, axes, ranges, range, scale }) {
  const canvas = element("canvas", { width: SIZE, height: SIZE });
  const context = canvas.getContext("2d");
  const image = context.createImageData(SIZE, SIZE);
  const pixels = new Uint32Array(image.data.buffer);
  const isSmooth = !axes.some((axis) => axis.stepped);
  const [plain, contour] = [scale.packed(1), scale.packed(isSmooth ? CONTOUR_SHADE : 1)];
  const [columns, rows] = axes.map((axis, at) => neighbours(axis, ranges[at]));
  const [low, high] = range;
  const step = roundStep(range, CONTOURS);
  const line = new Float64Array(SIZE);
  const bands = new Float64Array(SIZE).fill(NaN); // of the pixels above, and then of these
  for (let y = 0; y < SIZE; y++) {
    resample(values, columns, rows, SIZE - 1 - y, line);
    paintRow(line, pixels.subarray(y * SIZE), bands, { low, high, step, plain, contour });
  }
  context.putImageData(image, 0, 0);
  if (isSmooth) widenLoneGaps(context, values, axes, ranges);
  return canvas;
}

function paintRow(line, pixels, bands, { low, high, step, plain, contour }) {
  const levels = (plain.length - 1) / (high - low);
  let left = NaN;
  for (let x = 0; x < SIZE; x++) {
    // The small addition keeps rounding from speckling a plateau at a round value.
    const band = Math.floor(line[x] / step + 1e-6);
    const isContour = Math.abs(band - left) >= 1 || Math.abs(band - bands[x]) >= 1;
    bands[x] = left = band;
    if (Number.isNaN(band)) continue;
    pixels[x] = (isContour ? contour : plain)[((line[x] - low) * levels + 0.5) | 0];
  }
}

/** Fills `line` with the values along one row of pixels, between the grid points that have any. */
function resample(values, columns, rows, row, line) {
  const sums = new Float64Array(columns.count + 1);
  const covered = new Float64Array(columns.count + 1);
  for (let side = 0; side < 2; side++) {
    const weight = side ? rows.weights[row] : 1 - rows.weights[row];
    for (let i = 0; i < columns.count && weight > 0; i++) {
      const value = values[i * rows.count + rows.indices[row] + side];
      if (Number.isNaN(value)) continue;
      sums[i] += weight * value;
      covered[i] += weight;
    }
  }
  const { indices, weights } = columns;
  for (let x = 0; x < SIZE; x++) {
    const i = indices[x];
    const share = covered[i] + weights[x] * (covered[i + 1] - covered[i]);
    const sum = sums[i] + weights[x] * (sums[i + 1] - sums[i]);
    line[x] = share > LEAST_COVERED ? sum / share : NaN;
  }
}

/** For each pixel along an axis: the grid point before it, and the weight of the one after. */
function neighbours({ values, stepped }, range) {
  const indices = new Int32Array(SIZE);
  const weights = new Float64Array(SIZE);
  for (let pixel = 0, index = 0; pixel < SIZE; pixel++) {
    const x = valueAt((pixel + 0.5) / SIZE, range);
    while (index < values.length - 2 && values[index + 1] < x) index++;
    const share = clamp(shareOf(x, [values[index], values[index + 1]]) || 0);
    indices[pixel] = index;
    weights[pixel] = stepped ? Math.round(share) : share;
  }
  return { indices, weights, count: values.length };
}

/** A single uncovered point becomes a small hole. */
function widenLoneGaps(context, values, [across, up], ranges) {
  const height = up.values.length;
  const isGap = (i, j) => j >= 0 && j < height && Number.isNaN(values[i * height + j]);
  context.globalCompositeOperation = "destination-out";
  for (let at = 0; at < values.length; at++) {
    if (!Number.isNaN(values[at])) continue;
    const [i, j] = [Math.floor(at / height), at % height];
    if ([-1, 1].some((step) => isGap(i + step, j) || isGap(i, j + step))) continue;
    const left = SIZE * shareOf(across.values[i], ranges[0]);
    const top = SIZE * (1 - shareOf(up.values[j], ranges[1]));
    context.beginPath();
    context.arc(left, top, HOLE_RADIUS, 0, 2 * Math.PI);
    context.fill();
  }
}

/** Each dot has the colour of its own output, so one that the rules fit well blends in. */
export function sampleDots(samples, ranges, range) {
  const { width, height } = DOT_CANVAS;
  const canvas = element("canvas.samples", DOT_CANVAS);
  const context = canvas.getContext("2d");
  const radius = samples.values.length > 500 ? 8 : 12;
  const [xs, ys] = samples.coordinates;
  context.lineWidth = 2.5;
  samples.values.forEach((value, at) => {
    const nearness = samples.nearness[at];
    context.globalAlpha = 0.3 + 0.7 * nearness;
    context.fillStyle = `rgb(${valueScale.at(shareOf(value, range))})`;
    context.strokeStyle = shareOf(value, range) > 0.6 ? "#1c2330" : "#fff";
    const x = width * shareOf(xs[at], ranges[0]);
    const y = height * (1 - shareOf(ys[at], ranges[1]));
    context.beginPath();
    context.arc(x, y, radius * (0.6 + 0.4 * nearness), 0, 2 * Math.PI);
    context.fill();
    context.stroke();
  });
  return canvas;
}
