// A plot area that stretches with the page. Places in it are shares from 0 to 1, upwards for y.

import { clamp, element, fill, percent, svgElement } from "./dom.js";
import { formatIn, shareOf, ticks } from "./numbers.js";

const FAR = 50; // shares; browsers draw lines to places beyond this wrongly

export const canvasSvg = (...children) =>
  svgElement(
    "svg",
    { viewBox: "0 0 1000 1000", preserveAspectRatio: "none", "aria-hidden": "true" },
    children,
  );

const place = (x, y) =>
  `${(1000 * clamp(x, -FAR, FAR)).toFixed(1)} ${(1000 - 1000 * clamp(y, -FAR, FAR)).toFixed(1)}`;

/** A line, which breaks wherever y is no number. */
export function linePath(xs, ys) {
  const isMissing = (at) => !Number.isFinite(ys[at]);
  const step = (x, at) => (isMissing(at - 1) ? `M${place(x, ys[at])}h0` : `L${place(x, ys[at])}`);
  return xs.map((x, at) => (isMissing(at) ? "" : step(x, at))).join("");
}

/** The area between two lines. */
export function bandPath(xs, lows, highs) {
  const kept = xs.map((_, at) => at).filter((at) => Number.isFinite(lows[at] + highs[at]));
  const out = kept.map((at) => place(xs[at], highs[at]));
  const back = kept.reverse().map((at) => place(xs[at], lows[at]));
  return kept.length ? `M${[...out, ...back].join("L")}Z` : "";
}

export const areaPath = (xs, ys) =>
  bandPath(
    xs,
    xs.map(() => 0),
    ys,
  );

export const stemsPath = (xs, ys) =>
  xs.map((x, at) => `M${place(x, 0)}L${place(x, ys[at])}`).join("");

/** Round caps make these dots, which stay round however the plot is stretched. */
export const dotsPath = (xs, ys) => xs.map((x, at) => `M${place(x, ys[at])}h0`).join("");

export const shares = (values, range) => Array.from(values, (v) => shareOf(v ?? NaN, range));

/** Tick labels. `side` is "x" or "y", and `marks` is a list of `{share, text}`. */
export function axis(side, marks) {
  const labels = marks.map(({ share, text }) => {
    const label = element("span", {}, text);
    label.style.setProperty("--at", percent(share));
    return label;
  });
  const node = element(`div.ticks.${side}`, { "aria-hidden": "true" }, labels);
  node.style.setProperty("--letters", Math.max(1, ...marks.map(({ text }) => text.length)));
  return node;
}

export function marksIn(range, count = 6) {
  const marks = ticks(range, count).map((value) => ({
    share: shareOf(value, range),
    text: formatIn(value, range),
  }));
  const isCrowded =
    marks.length > 3 && marks.reduce((sum, m) => sum + m.text.length, 0) > 5 * count;
  return isCrowded ? marks.filter((_, at) => at % 2 === 0) : marks;
}

export const gridLines = (marks) =>
  svgElement("path.grid", {
    d: marks.map(({ share }) => linePath([0, 1], [share, share])).join(""),
  });

/** A plot area with both axes and their titles. */
export function framed(area, { xMarks, yMarks, xTitle, yTitle }) {
  return element(
    "div.frame",
    {},
    element("div.title.y", {}, yTitle),
    axis("y", yMarks),
    area,
    axis("x", xMarks),
    element("div.title.x", {}, xTitle),
  );
}

/** Puts a marker at a share of the width, or at the nearer edge if that is outside. */
export function moveMarker(marker, x, y = 0) {
  marker.hidden = !Number.isFinite(x + y);
  marker.style.setProperty("--x", percent(clamp(x)));
  marker.style.setProperty("--y", percent(clamp(y)));
}

/** One entry of a legend. `kind` holds the classes that style its sample. */
export const key = (kind, text) => element("span.key", {}, element(`i.${kind}`), text);

export const legend = (...keys) => fill(element("p.legend"), keys);
