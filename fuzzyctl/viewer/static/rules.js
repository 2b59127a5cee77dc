// The rules as tables or as a list, and those that fire now.

import { byId, element, fill } from "./dom.js";
import { counted, grouped } from "./numbers.js";
import { RuleList, ruleRow } from "./rule_list.js";
import { RuleTable } from "./rule_table.js";

const MOST_FIRING = 40; // that are listed, for each file
const TABLE_HINT = "Point at a cell for its source, or click it to go there.";
const LIST_HINT = "Point at a rule for its source.";

export class Rules {
  wantsTables = null; // until the user chooses
  paths = [];

  constructor(point) {
    this.point = point;
    byId("as-tables").addEventListener("click", () => this.#switchTo(true));
    byId("as-list").addEventListener("click", () => this.#switchTo(false));
  }

  #switchTo(wantsTables) {
    this.wantsTables = wantsTables;
    this.#draw();
    if (this.answer) this.show(this.answer);
  }

  build(scene) {
    Object.assign(this, { scene, answer: null, paths: [] });
    const counts = new Set(scene.shown.map((file) => grouped(file.rules.length)));
    const differs = scene.shown.some((file) => file.rules.some((rule) => rule.differs));
    byId("rule-count").textContent =
      [...counts].join(" and ") + (differs ? "; those that differ are outlined" : "");
    const scrolled = () => [...byId("rule-body").querySelectorAll(".rows, .scrolling")];
    const offsets = scrolled().map((node) => ({ left: node.scrollLeft, top: node.scrollTop }));
    this.#draw();
    scrolled().forEach((node, at) => node.scrollTo(offsets[at]));
  }

  #draw() {
    const { shown } = this.scene;
    const hasTables = shown.some((file) => file.tables.length);
    const asTables = hasTables && (this.wantsTables ?? this.#suitsTables());
    byId("rule-forms").hidden = !hasTables;
    byId("as-tables").setAttribute("aria-pressed", asTables);
    byId("as-list").setAttribute("aria-pressed", !asTables);
    this.tables = shown.map((file, side) => (asTables ? this.#tables(file, side) : []));
    this.lists = shown.flatMap((file, side) => {
      const wanted = asTables ? file.untabled : file.rules.map((_, index) => index);
      const caption = this.#caption(asTables ? "Other rules" : null, file);
      return wanted.length ? [new RuleList(wanted, { ...this.#options(file, side), caption })] : [];
    });
    // The two files' tables for one output stand together.
    const names = this.scene.outputs.map((output) => output.name);
    const place = ({ table }) => names.indexOf(table.output);
    const tables = this.tables.flat();
    if (shown.length > 1) tables.sort((a, b) => place(a) - place(b));
    fill(
      byId("rule-body"),
      [...tables, ...this.lists].map((part) => part.node),
    );
    byId("rule-source").textContent = asTables ? TABLE_HINT : LIST_HINT;
    this.showPaths(this.paths);
  }

  /** A run's path is drawn on tables. Otherwise they should hold at least half of the rules. */
  #suitsTables() {
    const { search, shown } = this.scene;
    return Boolean(search) || shown.some((file) => 2 * file.untabled.length <= file.rules.length);
  }

  #tables(file, side) {
    return file.tables.map(
      (table, at) =>
        new RuleTable(table, {
          ...this.#options(file, side),
          id: `cell-${side}-${at}`,
          caption: this.#caption(table.output, file),
          onPick: (moves) => this.point.set(moves),
        }),
    );
  }

  #caption(words, file) {
    const parts = [words, this.scene.shown.length > 1 ? file.name : null].filter(Boolean);
    return parts.join(" in ") || null;
  }

  #options(file, side) {
    const onPoint = (indices) => {
      const lines = indices.map((index) => file.rules[index]);
      const parts = lines.map(({ line, source }) => [
        `line ${line} `,
        element("code", {}, source),
        " ",
      ]);
      fill(byId("rule-source"), lines.length ? parts : "No rule for this cell.");
    };
    return { file, side, onPoint };
  }

  show(answer) {
    this.answer = answer;
    for (const part of [...this.tables.flat(), ...this.lists]) part.light(answer.fired[part.side]);
    const { shown } = this.scene;
    const groups = answer.fired.map(({ rules, strengths }, side) => [
      shown.length > 1 && element(`p.file.side${side}`, {}, shown[side].name),
      rules
        .slice(0, MOST_FIRING)
        .map((rule, at) => ruleRow(shown[side].rules[rule], side, strengths[at])),
      rules.length > MOST_FIRING &&
        element("p.note", {}, `and ${grouped(rules.length - MOST_FIRING)} weaker ones`),
      !rules.length && element("p.alarm", {}, "No rule fires here."),
    ]);
    fill(byId("firing-list"), groups);
    const counts = answer.fired.map(({ rules }) => counted(rules.length, "rule"));
    byId("firing-count").textContent = [...new Set(counts)].join(" and ");
  }

  /** `paths` has the signals' path for each file that was run. */
  showPaths(paths) {
    this.paths = paths;
    this.tables.forEach((tables, side) =>
      tables.forEach((table, at) => table.showPath(paths[side]?.tables[at] ?? null)),
    );
  }
}
