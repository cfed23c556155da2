// The example values of a new case. They are shaded until they are replaced, and they follow a change of units.

import { prettyUnit, split } from "./controls.js";
import * as doc from "./doc.js";
import { notes } from "./fields.js";
import { currentForm, drawForm } from "./form.js";
import { notice } from "./saving.js";

const name = `examples:${doc.file}`;
let versions = null; // the new case, by the units that it has been shown in
let awaited = null; // what the replies to a change of units have said so far

const leaves = (value, parts = []) =>
  typeof value === "object" ? Object.entries(value).flatMap(([key, inner], at) => leaves(inner, [...parts, Array.isArray(value) ? at + 1 : key])) : [[parts.join("."), value]];
const untouched = (examples) => leaves(examples).filter(([key, value]) => key.includes(".") && doc.same(doc.get(key), value));
const choose = () => (notes.examples = versions?.[doc.get("units")] ?? Object.values(versions ?? {})[0] ?? null);

export function markExamples() {
  if (sessionStorage.getItem(name) === "new") sessionStorage.setItem(name, JSON.stringify({ [doc.get("units")]: doc.state.data }));
  versions = JSON.parse(sessionStorage.getItem(name));
  const forget = () => (sessionStorage.removeItem(name), (versions = null), choose(), drawForm());
  if (Object.values(choose() ?? {}).some(doc.isTable)) notice("A new case starts with example values, which are shaded. Replace them with your own.", { "They are mine now": forget });
}

/** What the user typed stays. An example changes its unit, or else 10 typed over "60 MPa" for ksi would be 10 MPa. */
export function switchUnits(units) {
  const [from, known] = [notes.examples, versions?.[units]];
  const swapped = known ? untouched(from).map(([key]) => [key, doc.get(key, known)]) : [];
  doc.edit([["units", units], ...swapped], "units");
  awaited = from && !known ? { from, revision: doc.state.revision } : null;
}

function convert(part, readings) {
  if (awaited?.revision !== doc.state.revision) return;
  awaited[part] = readings;
  if (!awaited.answer || (currentForm()?.is_shaft && !awaited.sheets)) return;
  const [{ from }, read] = [awaited, { ...awaited.answer, ...awaited.sheets }];
  const hasOtherUnit = ([key, value]) => read[key] && split(value)[1] && split(read[key])[1] !== prettyUnit(split(value)[1]);
  const changes = untouched(from).filter(hasOtherUnit).map(([key]) => [key, read[key].replaceAll("·", "*").replace(/°([CF])/, "deg$1")]);
  versions[doc.get("units")] = doc.withChanges(from, changes);
  sessionStorage.setItem(name, JSON.stringify(versions));
  awaited = null;
  doc.edit(changes, "units");
}

doc.on("change", () => versions && notes.examples !== choose() && drawForm());
doc.on("answer", (reply) => convert("answer", reply.inputs));
doc.on("sheets", (reply) => {
  const rows = (reply?.sheets ?? []).flatMap((sheet) => sheet.rows.map((row, at) => [`${sheet.key}.${at + 1}`, row.read]));
  convert("sheets", Object.fromEntries(rows.flatMap(([item, read]) => Object.entries(read).map(([key, text]) => [`${item}.${key}`, text]))));
});
