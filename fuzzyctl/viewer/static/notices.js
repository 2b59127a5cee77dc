// The page's header, and what is wrong with the files.

import { byId, element, fill, setOptions } from "./dom.js";
import { counted } from "./numbers.js";

export function setStatus(text, kind = "") {
  if (byId("status").textContent === text) return; // or a screen reader would say it again
  byId("status").textContent = text;
  byId("status").className = kind;
}

/** Null takes the message away. */
export function showFailure(text) {
  byId("failure").hidden = !text;
  byId("failure").textContent = text ?? "";
}

const errorsOf = (file) => file.diagnostics.filter(({ severity }) => severity === "error");
const isBroken = (file) => Boolean(file.failure) || errorsOf(file).length > 0;

export function showFiles({ files, data }) {
  const names = files.map((file) => file.name);
  const broken = files.filter(isBroken);
  document.title = `${broken.length ? "✗ " : ""}${names.join(" and ")} · fuzzyctl view`;
  const shown = files.filter((file) => file.readAt);
  const label = (file) => {
    const kind = files.length > 1 && file.readAt ? `span.file.side${shown.indexOf(file)}` : "span";
    return element(kind, { title: file.path }, file.name);
  };
  fill(byId("files"), files.map(label));
  const [{ blocks, block }] = files;
  byId("blocks").hidden = blocks.length < 2 && (!block || blocks.includes(block));
  setOptions(byId("block"), blocks);
  byId("block").value = block;
  fill(byId("errors"), broken.map(errorPanel), data?.failure && problem(data.failure));
  document.body.classList.toggle("broken", broken.length > 0);
  showWarnings(files, data);
}

export function showReady({ files }) {
  const latest = files
    .map((file) => file.readAt ?? "")
    .sort()
    .at(-1);
  if (!files.some(isBroken)) setStatus(`Read at ${latest}`, "good");
  else setStatus(latest ? "Showing the last good save" : "Waiting for a good save", "bad");
}

const problem = (...children) => element("div.problem", {}, children);

function errorPanel(file) {
  const count = errorsOf(file).length;
  const state = file.readAt
    ? `Below is its last good save, read at ${file.readAt}.`
    : "It will be shown once it is saved without any.";
  const title = file.failure ?? `${file.name} has ${counted(count, "error")}`;
  const list = element("div.diagnostics", { tabindex: 0 }, file.diagnostics.map(diagnostic));
  return problem(element("p", {}, element("b", {}, `${title}. `), state), count > 0 && list);
}

const diagnostic = ({ severity, text }) => element(`pre.${severity}`, {}, text);

function showWarnings(files, data) {
  const found = files.filter((file) => !errorsOf(file).length).flatMap((file) => file.diagnostics);
  found.push(...(data?.notes ?? []).map((text) => ({ severity: "note", text })));
  const counts = ["warning", "note"]
    .map((noun) => ({ noun, count: found.filter(({ severity }) => severity === noun).length }))
    .filter(({ count }) => count);
  const details = byId("warnings");
  details.hidden = !found.length;
  details.classList.toggle("has-warnings", counts[0]?.noun === "warning");
  fill(details.firstChild, counts.map(({ noun, count }) => counted(count, noun)).join(" and "));
  fill(details.lastChild, element("div.diagnostics", { tabindex: 0 }, found.map(diagnostic)));
}
