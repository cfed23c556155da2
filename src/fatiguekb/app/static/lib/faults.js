// Showing each fault at its field: the element whose `data-key` is the fault's key, or else the nearest above it.
// That element gets the class `refused`. The words go into its own `.faults` child, or into the nearest one around it.

import * as doc from "./doc.js";
import { $, $$, el, newId } from "./dom.js";
import { inFormWords } from "./form_words.js";
import { faultText } from "./server.js";

let current = [];

const nameOf = (file) => file.replace(document.body.dataset.folder, "").replaceAll("\\", "/").replace(/^\//, "");
export const isElsewhere = (fault) => Boolean(fault.file) && nameOf(fault.file) !== doc.file;

/** The dotted keys that a fault is about. */
export function keysOf(fault) {
  if (isElsewhere(fault) && !/^\w+\.\w/.test(fault.key)) return keysNaming(fault.file, doc.state.data, []);
  const text = fault.key.replace(/, (?:block|point) (\d+)(, )?/g, (_, number, more) => `.${number}${more ? "." : ""}`);
  return text.split(", ").map((key) => key.replace(/ \(.*/, "")).filter(Boolean);
}

/** A fault in a table file belongs to the key that names the file. */
function keysNaming(file, value, parts) {
  if (doc.isTable(value)) return Object.entries(value).flatMap(([key, inner]) => keysNaming(file, inner, [...parts, key]));
  const isFile = typeof value === "string" && /^(file|history|blocks|points)$/.test(parts.at(-1));
  return isFile && file.replaceAll("\\", "/").includes(value.split(/[\\/]/).at(-1)) ? [parts.join(".")] : [];
}

export const faultyKeys = () => new Set(current.flatMap(keysOf));

export function elementOf(key) {
  for (let parts = key.split("."); parts.length; parts.pop()) {
    const found = $(`main [data-key="${CSS.escape(parts.join("."))}"]`);
    if (found) return found;
  }
  return null;
}

/** The fault's words, after the file and the row if it is in another file. */
export function wordsOf(fault) {
  const where = isElsewhere(fault) ? [nameOf(fault.file), fault.key] : [];
  const isOfForm = doc.state.data && !/\.toml$/i.test(where[0] ?? "");
  return [...where.filter(Boolean), isOfForm ? inFormWords(faultText(fault)) : faultText(fault)].join(": ");
}

/** Takes the user to a key's field. */
export function goTo(key) {
  doc.emit("reveal", key);
  const element = elementOf(key);
  element?.scrollIntoView({ block: "center" });
  (element && ($("input, select, textarea", element) ?? $("button", element)))?.focus({ preventScroll: true });
}

/** Adds to what a screen reader says of an input, and drops the faults that are gone. */
function describe(input, ...added) {
  const ids = [...(input.getAttribute("aria-describedby") ?? "").split(" ").filter((id) => id && document.getElementById(id)), ...added];
  if (ids.length) input.setAttribute("aria-describedby", ids.join(" "));
  else input.removeAttribute("aria-describedby");
}

/** Puts the current faults at their fields. Call it after making new ones. */
export function showFaults() {
  for (const old of $$("main .refused")) old.classList.remove("refused");
  for (const old of $$("main .faults:not(:empty)")) old.replaceChildren();
  for (const old of $$("main [aria-invalid]")) old.removeAttribute("aria-invalid"), describe(old);
  for (const fault of current) {
    const words = el("p.fault", { id: newId() }, wordsOf(fault));
    const elements = [...new Set(keysOf(fault).map(elementOf))].filter(Boolean);
    for (const element of elements) {
      element.classList.add("refused");
      const input = !$("[data-key] input, [data-key] select", element) || element.matches(".field, td") ? $("input, select", element) : null;
      input?.setAttribute("aria-invalid", "true");
      if (input) describe(input, words.id);
    }
    let holder = elements.find((one) => one.contains(document.activeElement)) ?? elements[0];
    while (holder && !$(":scope > .faults", holder)) holder = holder.parentElement;
    if (holder) $(":scope > .faults", holder).append(words);
  }
}

export function setFaults(faults) {
  current = faults;
  doc.emit("faults", faults);
  showFaults();
}
