// The form: a section for each table that the method declares, other modules' editors, and the keys that none shows.

import * as doc from "./doc.js";
import { $, $$, el, place } from "./dom.js";
import { showFaults } from "./faults.js";
import { rowKeeper } from "./fields.js";
import { section } from "./sections.js";

const editors = [];
const sections = new Map();
let shownOthers = [];
const otherRows = rowKeeper();
const [otherBody, otherHelp] = [el("div"), el("p.help", {}, "The form has no place for these. They are kept, and the program judges them.")];
const others = el("section.table", { id: "other-keys" }, el("header", {}, el("h2", {}, "Other keys in the file")), otherHelp, otherBody);
const unread = el("p.notice", { hidden: true }, "The file has a slip, so the form cannot read it. Mend it under File, and the form is back.");
let form = null;
$("#notices").append(unread);

/** The form as the server last described it, or null. */
export const currentForm = () => form;

/**
 * Adds an editor to the form, before the table `before` or else at the top. `update(form)` is called after every
 * change, and returns whether the editor is wanted. Mark what it edits with `data-key`, and add `data-covers` where it
 * shows all that is inside that key: any other key of the case is listed at the foot of the form.
 */
export function addEditor({ element, update, before = "" }) {
  editors.push({ element, update, before });
}

export function setForm(next) {
  // The first section stays, since the method may be being chosen in it.
  if (next.method !== form?.method) for (const key of sections.keys()) if (key) sections.delete(key);
  form = next;
  doc.emit("form", form);
  drawForm();
}

function ownTables() {
  const methods = $$("#methods option").map((option) => [option.value, option.textContent]);
  const top = [
    { key: "title", title: "Title", kind: "text" },
    { key: "method", title: "Method", kind: "choice", choices: methods, is_required: true },
  ];
  const waived = Object.keys(doc.isTable(doc.get("waive")) ? doc.get("waive") : {});
  const typedIn = document.activeElement.matches("input") && /^waive\.(.+)/.exec(document.activeElement.closest("[data-key]")?.dataset.key ?? "");
  const waivers = [...new Set([...waived, ...(typedIn ? [typedIn[1]] : [])])].map((id) => ({ key: ["waive", id], title: id, kind: "text", is_removable: true }));
  const table = (key, title, fields) => ({ key, title, help: "", listings: [], fields: fields.map((one) => ({ is_main: true, applies: true, ...one })) });
  return [table("", "Case", top), waivers.length > 0 && table("waive", "Waived warnings, with their reasons", waivers)];
}

function adapted(table) {
  const more = { given: { is_removable: true, wants_reason: true } }[table.key];
  return more ? { ...table, fields: table.fields.map((one) => ({ ...one, ...more })) } : table;
}

export function drawForm() {
  const root = $("#form");
  root.inert = !doc.state.data;
  unread.hidden = Boolean(doc.state.data);
  if (!doc.state.data) return;
  const [top, waivers] = ownTables();
  const declared = form?.tables.map(adapted) ?? [];
  const tables = [top, ...declared.slice(0, -1), waivers, declared.at(-1)].filter(Boolean);
  const wanted = form ? editors.filter((one) => one.update(form)) : [];
  const closed = [];
  const elements = tables.flatMap((table) => {
    if (!sections.has(table.key)) sections.set(table.key, section(table, drawForm));
    const made = sections.get(table.key);
    const isHidden = closed.some((key) => table.key.startsWith(`${key}.`)) || (table.applies === false && doc.get(table.key) === undefined);
    if (!isHidden) made.update(table);
    if (isHidden || !made.isOpen()) closed.push(table.key);
    const before = wanted.filter((one) => (one.before || tables[1]?.key) === table.key).map((one) => one.element);
    return [...before, !isHidden && made.element];
  });
  place(root, [...elements, others]);
  const keys = [...unshown(doc.state.data, [], coverage())];
  // A key that has just been cleared keeps its row while it is typed in.
  const typedIn = shownOthers.filter((key) => otherRows.hasFocus({ kind: "any", key }) && document.activeElement.matches("input"));
  shownOthers = typedIn.some((key) => doc.get(key) === undefined) ? shownOthers : keys;
  const fields = shownOthers.map((key) => ({ key, title: key.join(" › "), kind: "any", is_removable: true }));
  place(otherBody, otherRows(form ? fields.map(readOnlyIfList) : []));
  others.hidden = !otherBody.firstChild;
  showFaults();
}

function coverage() {
  const marked = $$("main [data-key]").filter((one) => !others.contains(one));
  const keys = (some) => new Set(some.map((one) => one.dataset.key));
  const whole = keys(marked.filter((one) => one.matches(".field, td, [data-covers]")));
  if (doc.get("units") === form?.units) whole.add("units");
  if (doc.get("format") === 1) whole.add("format");
  return { all: keys(marked), whole };
}

function* unshown(value, parts, covered) {
  const key = parts.join(".");
  const isMisleading = parts.at(-1)?.includes(".") && parts.at(-2) !== "waive"; // a quoted key with a dot in it
  if (isMisleading) return yield parts;
  if (covered.whole.has(key)) return;
  const isRows = Array.isArray(value) && value.length > 0 && value.length <= 50 && value.every(doc.isTable);
  const entries = isRows ? value.map((row, at) => [String(at + 1), row]) : doc.isTable(value) ? Object.entries(value) : [];
  for (const [name, inner] of entries) yield* unshown(inner, [...parts, name], covered);
  if (!entries.length && parts.length && !(typeof value === "object" && covered.all.has(key))) yield parts;
}

const readOnlyIfList = (field) => (typeof doc.get(field.key) === "object" ? { ...field, kind: "fixed", help: "change it under File" } : field);

doc.on("change", drawForm);
doc.on("reveal", (key) => {
  for (const [name, made] of sections) if (key.startsWith(`${name}.`)) made.reveal(key);
  drawForm();
});
