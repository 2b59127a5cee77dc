// Colour scales for surfaces. Each runs evenly in lightness, so it reads without colour vision.

import { clamp } from "./dom.js";

export const darkScheme = matchMedia("(prefers-color-scheme: dark)");

const LEVELS = 256;
const OPAQUE = 255;
const RISING = ["#27285e", "#2b5a96", "#2b8ca3", "#5bb99b", "#b4dc95", "#fbf3b4"];
const AROUND_ZERO = ["#1d5fa8", "#86b7e3", "#f5f5f3", "#f2b277", "#b4500b"];
const AROUND_ZERO_DARK = ["#8cc4ff", "#35699f", "#23272e", "#a2601f", "#ffbd7a"];

class Scale {
  constructor(stops) {
    const channels = stops.map((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
    this.gradient = `linear-gradient(to right, ${stops.join(", ")})`;
    this.levels = Array.from({ length: LEVELS }, (_, level) => {
      const place = (level / (LEVELS - 1)) * (stops.length - 1);
      const below = Math.min(Math.floor(place), stops.length - 2);
      const mix = (low, at) => Math.round(low + (place - below) * (channels[below + 1][at] - low));
      return channels[below].map(mix);
    });
  }

  /** Every level as one number in a canvas's layout, darkened to a share of its brightness. */
  packed(brightness) {
    const bytes = this.levels.flatMap((colour) => [...colour.map((c) => c * brightness), OPAQUE]);
    return new Int32Array(Uint8ClampedArray.from(bytes).buffer);
  }

  /** Red, green and blue at a share from 0 to 1. */
  at(share) {
    return this.levels[Math.round(clamp(share) * (LEVELS - 1))];
  }
}

export const valueScale = new Scale(RISING);

const differenceScales = { light: new Scale(AROUND_ZERO), dark: new Scale(AROUND_ZERO_DARK) };

export const differenceScale = () => differenceScales[darkScheme.matches ? "dark" : "light"];
