// Paints values on a grid of two inputs, with contour lines, and samples as dots.

import { valueScale } from "./colours.js";
import { clamp, element } from "./dom.js";
import { roundStep, shareOf, valueAt } from "./numbers.js";

const SIZE = 400; // pixels each way
const DOT_CANVAS = { width: 960, height: 840 }; // in a map's proportions, so that dots are round
const CONTOURS = 10; // at most
const NO_BAND = -1;
const TRANSPARENT = 0;
const CONTOUR_SHADE = 0.86;
// A gap that is only a line or a point is widened a little, or it could not be seen.
const LEAST_COVERED = 0.75;
const HOLE_RADIUS = 7;

const image = new ImageData(SIZE, SIZE);
const pixels = new Int32Array(image.data.buffer);

/** Gaps stay transparent, and show the hatching behind the canvas. */
export function heatmap({ values, axes, ranges, range, scale }) {
  const canvas = element("canvas", { width: SIZE, height: SIZE });
  const context = canvas.getContext("2d");
  const isSmooth = !axes.some((axis) => axis.stepped);
  const [plain, contour] = [scale.packed(1), scale.packed(isSmooth ? CONTOUR_SHADE : 1)];
  const [columns, rows] = axes.map((axis, at) => neighbours(axis, ranges[at]));
  const [low, high] = range;
  const step = roundStep(range, CONTOURS);
  // The small addition keeps rounding from speckling a plateau at a round value.
  const firstBand = low / step - Math.floor(low / step) + 1e-6;
  const style = { plain, contour, firstBand, bandCount: (high - low) / step };
  const grid = { shares: values.map((value) => (value - low) / (high - low)), columns, rows };
  const bands = new Int32Array(SIZE).fill(NO_BAND); // of the pixels above
  const [sums, covered] = [0, 1].map(() => new Float64Array(columns.count + 1));
  for (let y = 0; y < SIZE; y++) {
    weighColumns(grid, SIZE - 1 - y, sums, covered);
    paintRow(y, { sums, covered }, columns, bands, style);
  }
  context.putImageData(image, 0, 0);
  if (isSmooth) widenLoneGaps(context, values, axes, ranges);
  return canvas;
}

/** For each grid column at one row of pixels: the weighted sum of its values, and their weight. */
function weighColumns({ shares, columns, rows }, row, sums, covered) {
  sums.fill(0);
  covered.fill(0);
  for (let side = 0; side < 2; side++) {
    const weight = side ? rows.weights[row] : 1 - rows.weights[row];
    for (let i = 0; i < columns.count && weight > 0; i++) {
      const share = shares[i * rows.count + rows.indices[row] + side];
      if (Number.isNaN(share)) continue;
      sums[i] += weight * share;
      covered[i] += weight;
    }
  }
}

function paintRow(y, { sums, covered }, { indices, weights }, bands, style) {
  const { plain, contour, firstBand, bandCount } = style;
  let left = NO_BAND;
  for (let x = 0; x < SIZE; x++) {
    const i = indices[x];
    const weight = covered[i] + weights[x] * (covered[i + 1] - covered[i]);
    let band = NO_BAND;
    let colour = TRANSPARENT;
    if (weight > LEAST_COVERED) {
      const share = (sums[i] + weights[x] * (sums[i + 1] - sums[i])) / weight;
      band = (firstBand + share * bandCount) | 0;
      const isContour = (left !== band && left >= 0) || (bands[x] !== band && bands[x] >= 0);
      colour = (isContour ? contour : plain)[(share * (plain.length - 1) + 0.5) | 0];
    }
    pixels[y * SIZE + x] = colour;
    bands[x] = left = band;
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
