// Each input: a slider and a number field over its terms, and its degree in each.

import { ARROWS, byId, element, fill, onDrag } from "./dom.js";
import { codeOf, degree, shareOf } from "./numbers.js";
import { axis, marksIn, moveMarker } from "./plot.js";
import { TermPlot } from "./terms.js";

const MOST_ROOMY = 4; // inputs; more are drawn lower
const MOST_LETTERS = 9; // of a name and two terms; with more, degrees get a line of their own
const LARGE_STEP = 10; // presses of an arrow key
const PAGE_KEYS = new Map([
  ["PageDown", -LARGE_STEP],
  ["PageUp", LARGE_STEP],
]);

export class Inputs {
  constructor(point) {
    this.point = point;
    byId("reset").addEventListener("click", () => point.reset());
  }

  build(scene) {
    this.cards = scene.inputs.map((input, at) => new InputCard(input, at, this.point));
    fill(
      byId("input-list"),
      this.cards.map((card) => card.node),
    );
    byId("inputs").classList.toggle("many", this.cards.length > MOST_ROOMY);
  }

  move(values) {
    this.cards.forEach((card, at) => card.move(values[at]));
  }

  show(answer) {
    this.cards.forEach((card, at) => card.show(answer.memberships[at]));
  }
}

class InputCard {
  constructor(input, at, point) {
    this.input = input;
    this.plot = new TermPlot(input.versions, input.range);
    this.marker = element("div.marker");
    this.plot.area.append(this.marker);
    this.remark = element("span.note");
    this.degrees = input.versions.map(
      (version, side) => version && element(`p.degrees.side${side}`),
    );
    this.field = element("input", { type: "number", step: "any", id: `value-${at}` });
    const [min, max] = input.range;
    this.slider = element("input", { type: "range", min, max, step: "any", id: `slider-${at}` });
    this.slider.setAttribute("aria-label", input.name);
    const name = element("label.name", { for: this.field.id, title: input.meaning }, input.name);
    this.node = element(
      "div.input",
      {},
      element("div.top", {}, name, this.remark, element("div.held", {}, this.degrees), this.field),
      this.plot.node,
      this.slider,
      axis("x", marksIn(input.range)),
    );
    const terms = input.versions.flatMap((version) => version?.terms ?? []);
    const longest = terms.reduce((most, term) => Math.max(most, term.name.length), 0);
    this.node.classList.toggle("wordy", input.name.length + 2 * longest > MOST_LETTERS);
    this.#listen(at, point);
  }

  #listen(at, point) {
    const { field, slider, input } = this;
    const moveTo = (share) => point.set([point.moveTo(at, share)]);
    slider.addEventListener("input", () => moveTo(shareOf(slider.valueAsNumber, input.range)));
    onDrag(this.plot.area, ({ x }) => moveTo(x));
    field.addEventListener("input", () => {
      if (Number.isFinite(field.valueAsNumber))
        point.set([{ input: at, value: field.valueAsNumber }]);
    });
    field.addEventListener("blur", () => this.move(point.values[at]));
    // With any step allowed, browsers would move the field by 1 and the slider to odd values.
    for (const control of [field, slider]) {
      control.addEventListener("keydown", (event) => {
        const { x, y } = ARROWS.get(event.key) ?? { x: 0, y: 0 };
        const arrow = (control === slider ? x + y : y) * (event.shiftKey ? LARGE_STEP : 1);
        const presses = PAGE_KEYS.get(event.key) ?? arrow;
        if (!presses || event.altKey || event.ctrlKey || event.metaKey) return;
        event.preventDefault();
        point.set([point.moveBy(at, presses)]);
      });
    }
  }

  move(value) {
    const { range, versions } = this.input;
    if (this.field.valueAsNumber !== value) this.field.value = value; // "0.10" is left as typed
    this.slider.value = value;
    moveMarker(this.marker, shareOf(value, range));
    const isOutside = value < range[0] || value > range[1];
    const outside = versions.find(Boolean).clamped ? "counts as its range's end" : "out of range";
    this.remark.textContent = isOutside ? outside : (codeOf(this.input, value) ?? "");
    this.remark.classList.toggle("alarm", isOutside);
  }

  show(memberships) {
    this.plot.light(memberships);
    const texts = this.input.versions.map((version, side) => {
      const held = (version?.terms ?? [])
        .map(({ name }, at) => ({ name, value: memberships[side][at] }))
        .filter(({ value }) => value > 0);
      const clear = held.filter(({ value }) => value >= 0.005);
      const parts = (clear.length ? clear : held).map((t) => `${t.name} ${degree(t.value)}`);
      return parts.join(" · ") || (version?.terms.length ? "in no term" : "");
    });
    this.degrees.forEach((node, side) => {
      if (node) node.title = node.textContent = side && texts[side] === texts[0] ? "" : texts[side];
    });
    this.slider.setAttribute("aria-valuetext", `${this.field.value}: ${texts.find(Boolean) ?? ""}`);
  }
}
