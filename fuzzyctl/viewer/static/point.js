// The values of the inputs, which every part of the page may move.

import { clamp } from "./dom.js";
import { nearestIndex, roundStep, tidy, valueAt } from "./numbers.js";

const FINE_STEPS = 500; // of a drag across the range
const KEY_STEPS = 100;

export class Point {
  #chosen = new Map(); // by name, so that values outlast saves that add or remove inputs
  inputs = [];

  constructor(onChange) {
    this.onChange = onChange;
  }

  /** Takes the inputs of a new scene. */
  adopt(inputs) {
    this.inputs = inputs;
    const values = this.valuesFor(inputs);
    inputs.forEach((input, at) => this.#chosen.set(input.name, values[at]));
  }

  valuesFor(inputs) {
    return inputs.map((input) => this.#chosen.get(input.name) ?? input.start);
  }

  get values() {
    return this.valuesFor(this.inputs);
  }

  /** `moves` is a list of `{input, value}`, where `input` is a position. */
  set(moves) {
    for (const { input, value } of moves) this.#chosen.set(this.inputs[input].name, value);
    this.onChange();
  }

  reset() {
    this.set(this.inputs.map(({ start }, input) => ({ input, value: start })));
  }

  /** The move to a round value near a share of an input's range. */
  moveTo(input, share) {
    const { range, onlyValues } = this.inputs[input];
    let value = valueAt(share, range);
    if (onlyValues.length) {
      value = onlyValues[nearestIndex(onlyValues, value)];
    } else if (share > 0 && share < 1) {
      const step = roundStep(range, FINE_STEPS);
      value = clamp(tidy(Math.round(value / step) * step), ...range);
    }
    return { input, value };
  }

  /** The move that so many presses of an arrow key make. */
  moveBy(input, presses) {
    const { range, onlyValues } = this.inputs[input];
    const value = this.values[input];
    if (!presses) return { input, value };
    if (onlyValues.length) {
      const next = nearestIndex(onlyValues, value) + Math.sign(presses);
      return { input, value: onlyValues[clamp(next, 0, onlyValues.length - 1)] };
    }
    const step = roundStep(range, KEY_STEPS);
    return { input, value: clamp(tidy((Math.round(value / step) + presses) * step), ...range) };
  }
}
