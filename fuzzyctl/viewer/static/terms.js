// A variable's terms as a plot, with their names above their peaks.

import { element, percent, svgElement } from "./dom.js";
import { shareOf } from "./numbers.js";
import { areaPath, canvasSvg, linePath, shares, stemsPath } from "./plot.js";

const NAME_ROWS = 2;
const NAME_GAP = 4; // pixels

export class TermPlot {
  /** `versions` has each file's variable, or null. Terms that are formulas have no outline. */
  constructor(versions, range) {
    const first = versions.findIndex(Boolean);
    const outlines = versions.flatMap((version, side) =>
      (version?.terms ?? []).map((term, index) => ({ term, side, index })),
    );
    this.shapes = outlines
      .filter(({ term }) => term.xs)
      .map((shape) => ({ ...shape, node: outline(shape.term, range, shape.side) }));
    const namedFirst = new Set(versions[first].terms.map((term) => term.name));
    const named = this.shapes.filter(
      ({ term, side }) => side === first || !namedFirst.has(term.name),
    );
    for (const shape of named) shape.label = label(shape.term, range);
    named.sort((a, b) => a.term.peak - b.term.peak);
    this.names = element(
      "div.names",
      { "aria-hidden": "true" },
      named.map((shape) => shape.label),
    );
    this.svg = canvasSvg(this.shapes.map((shape) => shape.node));
    this.area = element("div.area", {}, this.svg);
    this.node = element("div.terms", {}, this.names, this.area);
    const peaks = named.map(({ term, label }) => ({ share: shareOf(term.peak, range), label }));
    const observer = new ResizeObserver(() => {
      if (this.names.isConnected) arrange(this.names, peaks);
      else observer.disconnect();
    });
    observer.observe(this.area);
  }

  /** `degrees` has, for each file, a number for each term. */
  light(degrees) {
    for (const { side, index, node, label } of this.shapes) {
      const value = degrees[side][index];
      node.style.setProperty("--degree", value);
      node.classList.toggle("active", value >= 0.005);
      label?.classList.toggle("active", value >= 0.005);
    }
  }
}

function outline(term, range, side) {
  const xs = shares(term.xs, range);
  const paths = term.stems
    ? [svgElement("path.line", { d: stemsPath(xs, term.ys) })]
    : [
        svgElement("path.fill", { d: areaPath(xs, term.ys) }),
        svgElement("path.line", { d: linePath(xs, raised(term.ys)) }),
      ];
  return svgElement(`g.term.side${side}`, {}, paths);
}

/** Lines along zero would paint over the axis. */
const raised = (ys) => ys.map((y, at) => (y || ys[at - 1] || ys[at + 1] ? y : NaN));

function label(term, range) {
  const node = element("span", { title: term.name }, term.name);
  node.style.left = percent(shareOf(term.peak, range));
  return node;
}

/** Each name goes into the lowest row that has room for it. */
function arrange(names, peaks) {
  const width = names.clientWidth;
  const widths = peaks.map(({ label }) => label.offsetWidth);
  const ends = [];
  peaks.forEach(({ share, label }, at) => {
    const left = Math.max(
      -NAME_GAP,
      Math.min(share * width - widths[at] / 2, width + NAME_GAP - widths[at]),
    );
    const free = ends.findIndex((end) => end + NAME_GAP <= left);
    const row = free < 0 ? ends.length : free;
    if (row < NAME_ROWS) ends[row] = left + widths[at];
    label.style.visibility = row < NAME_ROWS ? "" : "hidden";
    label.style.left = `${left}px`;
    label.style.setProperty("--row", row);
  });
  names.style.setProperty("--rows", ends.length);
}
