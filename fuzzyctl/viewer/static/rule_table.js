// One rule table, lit by firing strength, with the path of a run's signals over it.

import { ARROWS, clamp, element, percent, svgElement } from "./dom.js";
import { degree } from "./numbers.js";
import { canvasSvg, dotsPath, linePath } from "./plot.js";

const MOST_ROOMY_COLUMNS = 10; // in wider tables, cells have no room for numbers
const NO_RULE = "–";

const isDense = (table) => table.columns.length > MOST_ROOMY_COLUMNS;

export class RuleTable {
  /** `onPoint` gets the rules of the cell that is pointed at, and `onPick` its inputs' values. */
  constructor(table, { file, side, id, caption, onPoint, onPick }) {
    Object.assign(this, { table, side, lit: [] });
    this.cellsOf = new Map(); // by rule
    this.cells = table.cells.map((row, i) => {
      const line = commonLine(row, file.rules);
      return { line, nodes: row.map((cell, j) => this.#cell(cell, file, line, `${id}-${i}-${j}`)) };
    });
    this.cells[0].nodes[0].tabIndex = 0;
    const grid = element(
      isDense(table) ? "table.dense" : "table",
      { role: "grid", "aria-label": `Rules for ${caption}` },
      element("thead", {}, this.#head()),
      element(
        "tbody",
        {},
        table.rows.map((_, i) => this.#row(i)),
      ),
    );
    this.overlay = element("div.path", { hidden: "" });
    this.node = element(
      `figure.table.side${side}`,
      {},
      element("figcaption", {}, caption),
      element("div.scrolling", {}, element("div.holder", {}, grid, this.overlay)),
    );
    this.node.classList.toggle("broad", table.columns.length > 2);
    this.#listen(grid, onPoint, onPick);
  }

  #cell(cell, file, rowLine, id) {
    const [first] = cell.rules;
    const line = rowLine || first === undefined ? "" : `line ${file.rules[first].line}`;
    const node = element(
      "td",
      { id, tabindex: -1 },
      element("span", {}, cell.text ?? NO_RULE),
      element("small", {}, line),
    );
    node.classList.toggle("empty", cell.text === null);
    node.classList.toggle("differs", cell.differs);
    for (const rule of cell.rules) this.cellsOf.set(rule, { node, line });
    return node;
  }

  #head() {
    const { down, across, columns } = this.table;
    const hasLines = this.cells.some(({ line }) => line);
    const lineTitle = hasLines && element("th.line", {}, "line");
    const name = (text, colspan) => element("th.variable", { colspan, title: text }, text);
    const terms = (level) =>
      runs(columns, level).map(({ length, term }) =>
        element("th", { colspan: length, scope: "col", title: term }, term),
      );
    if (down.length === 1 && across.length === 1) {
      const corner = element("th.variable.corner", {}, `${down} \\ ${across}`);
      return element("tr", {}, corner, terms(0), lineTitle);
    }
    const levels = across.map((text, level) => [name(`${text} →`, down.length), terms(level)]);
    const blank = element("th", { colspan: columns.length });
    const last = [down.map((text) => name(text)), blank, lineTitle];
    return [...levels, last].map((cells) => element("tr", {}, cells));
  }

  #row(i) {
    const { down, rows } = this.table;
    const headings = down.map((_, level) => {
      const run = runs(rows, level).find(({ start }) => start === i);
      return run ? element("th", { rowspan: run.length, scope: "row" }, run.term) : null;
    });
    const { line, nodes } = this.cells[i];
    return element("tr", {}, headings, nodes, line ? element("th.line", {}, String(line)) : null);
  }

  #listen(grid, onPoint, onPick) {
    const { rows, columns, cells } = this.table;
    const onCell = (type, handle) =>
      grid.addEventListener(type, (event) => {
        const node = event.target.closest("td");
        const i = node?.parentNode.sectionRowIndex;
        if (node) handle(i, this.cells[i].nodes.indexOf(node), event);
      });
    const pick = (i, j) => onPick([...rows[i].peaks, ...columns[j].peaks]);
    onCell("pointerover", (i, j) => onPoint(cells[i][j].rules));
    onCell("click", pick);
    onCell("focusin", (i, j) => {
      grid.querySelector('[tabindex="0"]').tabIndex = -1;
      this.cells[i].nodes[j].tabIndex = 0;
      onPoint(cells[i][j].rules);
    });
    onCell("keydown", (i, j, event) => {
      const arrow = ARROWS.get(event.key);
      if (arrow) this.cells[i - arrow.y]?.nodes[j + arrow.x]?.focus();
      else if (event.key === "Enter" || event.key === " ") pick(i, j);
      else return;
      event.preventDefault();
    });
  }

  /** `fired` lists the strongest first, and a cell shows the strongest of its rules. */
  light(fired) {
    for (const { node, line } of this.lit) {
      node.classList.remove("lit");
      node.lastChild.textContent = line;
    }
    this.lit = [];
    fired.rules.forEach((rule, at) => {
      const cell = this.cellsOf.get(rule);
      if (!cell || cell.node.classList.contains("lit")) return;
      cell.node.classList.add("lit");
      cell.node.style.setProperty("--strength", percent(clamp(fired.strengths[at])));
      cell.node.lastChild.textContent = degree(fired.strengths[at]);
      this.lit.push(cell);
    });
  }

  /** `path` has `rows` and `columns`, in cells. Null removes it. */
  showPath(path) {
    this.overlay.hidden = !path;
    this.node.classList.toggle("traced", Boolean(path));
    this.observer?.disconnect();
    if (!path) return;
    const xs = path.columns.map((at) => (at + 0.5) / this.table.columns.length);
    const ys = path.rows.map((at) => 1 - (at + 0.5) / this.table.rows.length);
    this.overlay.replaceChildren(pathSvg(xs, ys));
    this.observer = new ResizeObserver(() => this.#fitOverlay());
    this.observer.observe(this.overlay.parentNode);
  }

  #fitOverlay() {
    const outer = this.overlay.parentNode.getBoundingClientRect();
    const first = this.cells[0].nodes[0].getBoundingClientRect();
    const last = this.cells.at(-1).nodes.at(-1).getBoundingClientRect();
    Object.assign(this.overlay.style, {
      left: `${first.left - outer.left}px`,
      top: `${first.top - outer.top}px`,
      width: `${last.right - first.left}px`,
      height: `${last.bottom - first.top}px`,
    });
  }
}

/** A line from a ring, where the run began, to a dot. */
export function pathSvg(xs, ys) {
  const line = linePath(xs, ys);
  const start = dotsPath(xs.slice(0, 1), ys.slice(0, 1));
  return canvasSvg(
    svgElement("path.halo", { d: line }),
    svgElement("path.trail", { d: line }),
    svgElement("path.end", { d: start + dotsPath(xs.slice(-1), ys.slice(-1)) }),
    svgElement("path.start", { d: start }),
  );
}

/** The line of the file that holds all of a row's rules, if one does. */
function commonLine(row, rules) {
  const lines = new Set(row.flatMap((cell) => cell.rules.map((rule) => rules[rule].line)));
  return lines.size === 1 ? [...lines][0] : null;
}

/** The stretches of a side over which one variable keeps its term. */
function runs(headings, level) {
  const found = [];
  headings.forEach(({ terms }, start) => {
    const before = headings[start - 1]?.terms;
    const continues = before && terms.every((term, at) => at > level || term === before[at]);
    if (continues) found.at(-1).length += 1;
    else found.push({ start, length: 1, term: terms[level] });
  });
  return found;
}
