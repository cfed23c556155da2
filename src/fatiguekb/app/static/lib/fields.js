// One row of the form: a label, its control, and what is to be said of it.

import { control, pointNote, prettyUnit, split } from "./controls.js";
import * as doc from "./doc.js";
import { el, newId, place, setText } from "./dom.js";
import { inFormWords } from "./form_words.js";

const DETAILS = {
  reason: { title: "Reason", kind: "text" },
  tolerance: { title: "Tolerance ±", kind: "any", example: "0.1 mm or 2 %" },
  deviation: { title: "Standard deviation", kind: "any", example: "5 %" },
  distribution: { title: "Distribution", kind: "text", example: "lognormal" },
};

/** What the last answer said of the inputs, the case as it was when new, and the keys whose details were asked for. */
export const notes = { inputs: {}, unused: [], lacking: {}, examples: null, detailed: new Set() };

function noteOf(field, value) {
  const { key } = field;
  if (value === undefined) return notes.lacking[key] ? ["wanted", `Needed for: ${notes.lacking[key].join("; ").toLowerCase()}`] : [];
  if (field.applies === false) return ["idle", "It does not apply as the case now stands."];
  if (notes.unused.includes(key)) return ["idle", "Unused: no answer rests on it."];
  const [used, typed] = [notes.inputs[key], doc.isTable(value) ? value.value : value];
  if (field.kind === "number" && pointNote(typed)) return ["wanted", `${pointNote(typed)}.`];
  const unit = prettyUnit(split(typed)[1]);
  return used && unit && split(used)[1] !== unit ? ["converted", `= ${used}`] : [];
}

/** `update(field)` follows the case. With `field.is_removable` it has a button that takes its key away. */
export function fieldRow(first, store) {
  let [field, drawn] = [first, ""];
  const made = control(field, store);
  const [label, help, note] = [el("label"), el("p.help", { id: newId() }), el("p.note", { id: newId() })];
  const remove = el("button.remove", { type: "button", onclick: () => doc.set(field.key, undefined) }, "×");
  const [details, rows] = [el("div.details"), new Map()];
  const parts = [label, made.element, remove, help, note, details, el("div.faults")];
  const element = el(`div.field.of-${field.kind}`, { "data-key": doc.partsOf(field.key).join(".") }, parts);
  label.htmlFor = made.input.id = newId();
  made.input.setAttribute("aria-describedby", `${help.id} ${note.id}`);

  function detail(name) {
    const key = [...doc.partsOf(field.key), name];
    const write = (text) => {
      const stated = doc.get(field.key);
      doc.set(field.key, withoutEmpty({ ...(doc.isTable(stated) ? stated : { value: stated }), [name]: text }));
    };
    if (!rows.has(name)) rows.set(name, fieldRow({ key, title: name, kind: "any", ...DETAILS[name] }, { write }));
    rows.get(name).update();
    return rows.get(name).element;
  }

  function update(next = field) {
    field = next;
    const value = store?.read ? store.read() : doc.get(field.key);
    const [kind = "", words = ""] = noteOf(field, value);
    const isExample = Boolean(value !== undefined && notes.examples && String(field.key).includes(".") && doc.same(value, doc.get(field.key, notes.examples)));
    // Most rows are as they were, and to touch them would have the browser style them all again.
    const now = JSON.stringify([field, value, words, isExample, notes.detailed.has(field.key)]);
    if (now === drawn && !details.firstChild) return;
    drawn = now;
    made.update(field);
    setText(label, field.title);
    setText(help, inFormWords(field.help ?? ""));
    help.classList.toggle("symbol", /^[^a-z]/.test(field.help ?? ""));
    setText(note, words);
    note.className = `note ${kind}`;
    remove.hidden = value === undefined || !(field.is_removable || kind === "idle");
    element.classList.toggle("removable", !remove.hidden);
    remove.setAttribute("aria-label", (remove.title = `Remove ${field.title}`));
    element.classList.toggle("example", isExample);
    const inner = doc.isTable(value) && field.kind !== "fixed" ? Object.keys(value).filter((name) => name !== "value") : [];
    const typedIn = [...rows.keys()].filter((name) => rows.get(name).element.contains(document.activeElement));
    const scatter = field.kind === "number" ? ["tolerance", "deviation"] : [];
    const asked = notes.detailed.has(field.key) ? ["reason", ...scatter] : field.wants_reason ? ["reason"] : [];
    place(details, [...new Set([...asked, ...inner, ...typedIn])].map(detail));
  }

  update();
  return { element, input: made.input, update };
}

function withoutEmpty(table) {
  const kept = Object.entries(table).filter(([, value]) => value !== undefined);
  return kept.length > 1 || kept[0]?.[0] !== "value" ? (kept.length ? Object.fromEntries(kept) : undefined) : table.value;
}

/** Rows by key, made when first shown. `rowsOf(fields)` brings them up to date and gives their elements. */
export function rowKeeper(storeOf = () => undefined) {
  const rows = new Map();
  const rowsOf = (fields) =>
    fields.map((field) => {
      const name = `${field.kind} ${field.key}`;
      if (rows.has(name)) rows.get(name).update(field);
      else rows.set(name, fieldRow(field, storeOf(field)));
      return rows.get(name).element;
    });
  rowsOf.hasFocus = (field) => rows.get(`${field.kind} ${field.key}`)?.element.contains(document.activeElement);
  return rowsOf;
}
