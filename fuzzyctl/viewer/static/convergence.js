// How the runs of each save converged, as a chart and a table.

import { element, svgElement } from "./dom.js";
import { compact, grouped, shareOf, ticks } from "./numbers.js";
import { bandPath, canvasSvg, framed, gridLines, key, linePath, shares } from "./plot.js";

const MOST_TICKS = 6;

export function convergence(result, request) {
  const names = new Set(result.entries.map((entry) => entry.side));
  const entries = result.entries.map((entry) => {
    const when = entry.isPrevious ? "previous save" : "this save";
    const label = names.size === 1 ? when : entry.name + (entry.isPrevious ? `, ${when}` : "");
    return { ...entry, label, kind: `side${entry.side}${entry.isPrevious ? ".previous" : ""}` };
  });
  if (new Set(result.curves.flatMap(({ low, high }) => [...low, ...high])).size < 2) {
    return [table(result, entries), element("p.note", {}, "The runs ended where they began.")];
  }
  const spread = request.runs > 1 ? "Lines are medians, and bands span all runs. " : "";
  const caption = `${spread}The height is the best so far minus the best end of any run, ${grouped(result.best, 2)}.`;
  const words = element("div", {}, table(result, entries), element("p.note", {}, caption));
  return element("div.convergence", {}, chart(result, entries), words);
}

function chart({ evaluations, curves, unit }, entries) {
  const logs = (values) => values.map((value) => (value === null ? NaN : Math.log10(value)));
  const all = logs(curves.flatMap(({ median, high }) => [...median, ...high])).filter(
    Number.isFinite,
  );
  // The best run always ends at 0, so the medians say how low the axis goes.
  const low = Math.floor(Math.min(...all));
  const range = all.length ? [low, Math.max(Math.ceil(Math.max(...all)), low + 1)] : [0, 1];
  const stride = Math.ceil((range[1] - range[0]) / MOST_TICKS);
  const yMarks = [];
  for (let power = range[0]; power <= range[1]; power += stride) {
    const text = (power === range[0] ? "≤" : "") + compact(10 ** power);
    yMarks.push({ share: shareOf(power, range), text });
  }
  const span = [0, evaluations.at(-1)];
  const xMarks = ticks(span, 5).map((at) => ({ share: shareOf(at, span), text: compact(at) }));
  const xs = shares(evaluations, span);
  const ys = (values) => shares(logs(values), range).map((share) => Math.max(share, 0));
  const lines = curves.map(({ low, median, high }, at) =>
    svgElement(
      `g.${entries[at].kind}`,
      {},
      svgElement("path.band", { d: bandPath(xs, ys(low), ys(high)) }),
      svgElement("path.curve", { d: linePath(xs, ys(median)) }),
    ),
  );
  const area = element("div.area.chart", {}, canvasSvg(gridLines(yMarks), lines.reverse()));
  return framed(area, { xMarks, yMarks, xTitle: "evaluations", yTitle: `above the best, ${unit}` });
}

function table({ quantity }, entries) {
  const headings = [quantity, "median", "best", "evaluations"];
  const rows = entries.map((entry) => {
    const infeasible = entry.infeasible
      ? element("span.alarm", {}, ` ${entry.infeasible} infeasible`)
      : null;
    const figures = [grouped(entry.median, 2), grouped(entry.best, 2), grouped(entry.evaluations)];
    const name = element("th", { scope: "row", title: `read at ${entry.readAt}` });
    name.append(key(entry.kind, entry.label), infeasible ?? "");
    return element(
      "tr",
      {},
      name,
      figures.map((figure) => element("td", {}, figure)),
    );
  });
  const head = element(
    "tr",
    {},
    headings.map((text) => element("th", { scope: "col" }, text)),
  );
  const node = element("table.figures", {}, element("thead", {}, head), element("tbody", {}, rows));
  return element("div.scrolling", {}, node);
}
