// Numbers as text, and the scales of axes.

import { clamp } from "./dom.js";

export function format(value, digits = 4) {
  if (value === null || Number.isNaN(value)) return "no value";
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e15)) {
    return Number(value.toPrecision(digits)).toExponential();
  }
  return String(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

/** With the digits that it takes to tell a ten-thousandth of the range, and no rounding noise. */
export function formatIn(value, [low, high]) {
  if (value === null || Number.isNaN(value)) return format(value);
  const width = high - low;
  if (Math.abs(value) < 1e-12 * width) return "0";
  const extra = Math.floor(Math.log10(Math.abs(value) / width)) + 1;
  return format(value, 4 + clamp(extra || 0, 0, 11));
}

export function signed(value, [low, high]) {
  if (value === null || Number.isNaN(value)) return format(value);
  return Math.abs(value) < 1e-12 * (high - low) ? "0" : (value > 0 ? "+" : "") + format(value);
}

/** A degree that is above 0 never reads as 0. */
export const degree = (value) => (value < 0.005 ? "<0.01" : value.toFixed(2));

export const grouped = (value, decimals = 0) =>
  value.toLocaleString("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });

export const compact = (value) =>
  value < 1 ? format(value) : value.toLocaleString("en", { notation: "compact" });

export const counted = (count, noun) => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;

export const shareOf = (value, [low, high]) => (value - low) / (high - low);

export const valueAt = (share, [low, high]) => (share === 1 ? high : low + share * (high - low));

/** 1, 2 or 5 times a power of ten, which parts the range into at most `count` steps. */
export function roundStep([low, high], count) {
  const least = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least * (1 - 1e-9)) ?? 10);
}

/** Without the noise that binary fractions leave. */
export const tidy = (value) => Number(value.toPrecision(15));

export function ticks(range, count = 6) {
  const step = roundStep(range, count);
  const first = Math.ceil(range[0] / step - 1e-9);
  const length = clamp(Math.floor(range[1] / step + 1e-9) - first + 1 || 0, 0, count + 1);
  return Array.from({ length }, (_, at) => tidy((first + at) * step));
}

export function nearestIndex(values, wanted) {
  const distance = (at) => Math.abs(values[at] - wanted);
  return values.reduce((best, _, at) => (distance(at) < distance(best) ? at : best), 0);
}

/** The text that a number stands for in a variable of categories. */
export const codeOf = (variable, value) => variable.codes.find((c) => c.value === value)?.text;
