// Rules as lines of text, each with its line in the file and a bar for its strength.

import { clamp, element, percent } from "./dom.js";
import { degree, grouped } from "./numbers.js";

const ROWS_AT_ONCE = 1000;
const KEYWORDS = /(^IF | IS | AND | OR | THEN | WITH )/;

export function ruleRow(rule, side, strength = 0) {
  const row = element(
    `div.row.side${side}`,
    { title: rule.source },
    element("span.strength"),
    element("span.text", {}, withQuietKeywords(rule.text)),
    element("span.line", {}, `line ${rule.line}`),
  );
  row.classList.toggle("differs", rule.differs);
  setStrength(row, strength);
  return row;
}

const withQuietKeywords = (text) =>
  text.split(KEYWORDS).map((part, at) => (at % 2 ? element("i", {}, part) : part));

function setStrength(row, strength) {
  row.classList.toggle("lit", strength > 0);
  row.style.setProperty("--strength", percent(clamp(strength)));
  row.firstChild.textContent = strength > 0 ? degree(strength) : "";
}

export class RuleList {
  /** Shows the rules of a file whose positions are `wanted`. */
  constructor(wanted, { file, side, caption, onPoint }) {
    Object.assign(this, { wanted, file, side, onPoint, lit: [] });
    this.rows = new Map(); // by rule
    this.body = element("div.rows", {
      tabindex: 0,
      role: "group",
      "aria-label": caption ?? "Rules",
    });
    this.more = element("button.quiet");
    this.more.addEventListener("click", () => this.#extend());
    const title = caption && element("figcaption", {}, caption);
    this.node = element(`figure.list.side${side}`, {}, title, this.body, this.more);
    this.#extend();
  }

  #extend() {
    for (const index of this.wanted.slice(this.rows.size, this.rows.size + ROWS_AT_ONCE)) {
      const row = ruleRow(this.file.rules[index], this.side);
      row.addEventListener("pointerover", () => this.onPoint([index]));
      this.rows.set(index, row);
      this.body.append(row);
    }
    const left = this.wanted.length - this.rows.size;
    this.more.hidden = !left;
    this.more.textContent = `Show more of the other ${grouped(left)}`;
    if (this.fired) this.light(this.fired);
  }

  light(fired) {
    for (const row of this.lit) setStrength(row, 0);
    Object.assign(this, { fired, lit: [] });
    fired.rules.forEach((rule, at) => {
      const row = this.rows.get(rule);
      if (!row) return;
      setStrength(row, fired.strengths[at]);
      this.lit.push(row);
    });
  }
}
