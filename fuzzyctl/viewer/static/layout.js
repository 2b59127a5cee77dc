// Shares the sections out among the page's columns, by the window's width and what they hold.
// Moving them, and not reordering them by style, keeps the Tab key in the order that one sees.

import { byId } from "./dom.js";

const MOST_COLUMNS = 9; // of a table that fits half the width
const MOST_TABLES = 2;
const MOST_OUTPUTS = 4;
const MOST_AT_THE_SIDE = 3; // inputs and outputs together
const FEW_RULES = 12; // in a list this short, those that fire are plain to see

// The same width as in page.css.
const narrow = matchMedia("(max-width: 68rem)");

let current = null;
narrow.addEventListener("change", () => current && arrange(current));

export function arrange(scene) {
  current = scene;
  const isShort = ({ tables, rules }) => !tables.length && rules.length <= FEW_RULES;
  byId("firing").hidden = scene.shown.length === 1 && isShort(scene.shown[0]);
  const areas = { side: ["inputs"], left: [], right: [], below: [], ...sectionsFor(scene) };
  for (const [area, names] of Object.entries(areas)) {
    const sections = names.map(byId);
    byId(area).hidden = !sections.length;
    if (sections.some((section, at) => section !== byId(area).children[at])) {
      byId(area).append(...sections);
    }
  }
}

function sectionsFor({ shown, inputs, outputs, search }) {
  const tables = shown.flatMap((file) => file.tables);
  const needsWidth =
    tables.length > MOST_TABLES || tables.some((table) => table.columns.length > MOST_COLUMNS);
  if (narrow.matches) {
    const rest = needsWidth
      ? ["surface", "search", "rules", "firing"]
      : ["rules", "surface", "search", "firing"];
    const isSmall = inputs.length + outputs.length <= MOST_AT_THE_SIDE;
    return isSmall ? { side: ["inputs", "outputs"], below: rest } : { below: ["outputs", ...rest] };
  }
  if (shown.length > 1) {
    return { left: ["outputs"], right: ["firing"], below: ["surface", "search", "rules"] };
  }
  if (outputs.length > MOST_OUTPUTS) {
    return { left: ["outputs"], right: ["surface"], below: ["search", "rules", "firing"] };
  }
  if (needsWidth) {
    return { left: ["outputs", "firing"], right: ["surface"], below: ["search", "rules"] };
  }
  if (!search) return { left: ["outputs", "rules"], right: ["surface", "firing"] };
  return { left: ["outputs", "rules", "firing"], right: ["surface", "search"] };
}
