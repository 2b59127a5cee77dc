// Makes elements. Strings become text nodes and never markup, so users' names stay text.

export const byId = (id) => document.getElementById(id);

/** `name` may carry classes, as in "p.note". Attributes and children that are null are left out. */
export function element(name, attributes = {}, ...children) {
  return filled((tag) => document.createElement(tag), name, attributes, children);
}

export function svgElement(name, attributes = {}, ...children) {
  const create = (tag) => document.createElementNS("http://www.w3.org/2000/svg", tag);
  return filled(create, name, attributes, children);
}

function filled(create, name, attributes, children) {
  const [tag, ...classes] = name.split(".");
  const node = create(tag);
  if (classes.length) node.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) {
    if (value !== null && value !== undefined) node.setAttribute(key, value);
  }
  return fill(node, children);
}

export function fill(node, ...children) {
  const fragment = document.createDocumentFragment();
  for (const child of children.flat(Infinity)) {
    if (child !== null && child !== undefined && child !== false) fragment.append(child);
  }
  node.replaceChildren(fragment);
  return node;
}

export function setOptions(select, texts, values = texts) {
  fill(
    select,
    texts.map((text, at) => element("option", { value: values[at] }, text)),
  );
}

export const percent = (share) => `${(100 * share).toFixed(3)}%`;

/** Calls `moved` with the pointer's place in `node`, from 0 to 1 each way, while it is pressed. */
export function onDrag(node, moved) {
  node.addEventListener("pointerdown", (event) => {
    // A finger may be starting to scroll, so it counts once it moves sideways or lifts.
    if (event.button !== 0) return;
    node.setPointerCapture(event.pointerId);
    if (event.pointerType !== "touch") moved(placeIn(node, event));
  });
  for (const type of ["pointermove", "pointerup"]) {
    node.addEventListener(type, (event) => {
      if (node.hasPointerCapture(event.pointerId)) moved(placeIn(node, event));
    });
  }
}

export function placeIn(node, event) {
  const box = node.getBoundingClientRect();
  return {
    x: clamp((event.clientX - box.left) / box.width),
    y: clamp((box.bottom - event.clientY) / box.height),
  };
}

export const clamp = (value, low = 0, high = 1) => Math.min(Math.max(value, low), high);

export const ARROWS = new Map([
  ["ArrowLeft", { x: -1, y: 0 }],
  ["ArrowRight", { x: 1, y: 0 }],
  ["ArrowDown", { x: 0, y: -1 }],
  ["ArrowUp", { x: 0, y: 1 }],
]);
