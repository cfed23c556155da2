// One list of a shaft's items, such as its gears, as a table to edit. The server says what its columns are.

import { control, pointNote, prettyUnit, split, typedValue } from "./controls.js";
import * as doc from "./doc.js";
import { $, el, newId, place, setText, tell } from "./dom.js";
import { faultyKeys } from "./faults.js";
import { notes } from "./fields.js";

const isGroup = (value) => doc.isTable(value) && !("value" in value);
// A cell shows its own unit only where that is not the one in the heading.
const headedUnit = (column) => prettyUnit(column.units[0] ?? "");
const bare = (value) => (doc.isTable(value) ? value.value : value);

/** `update(sheet)` follows the case. `taken(key)` says whether another editor shows that key of an item. */
export function itemSheet(first, taken, redraw) {
  let sheet = first;
  const { key, noun } = sheet;
  const [heads, lines, added] = [new Map(), [], new Set()];
  const [title, help] = [el("h2", { id: newId() }, sheet.title), el("p.help", { id: newId() })];
  const [head, body, corner, lastCorner] = [el("tr"), el("tbody"), el("td"), el("td")];
  const table = el("table.items", { "aria-labelledby": title.id, onkeydown, onpaste, onfocusin: explain }, el("thead", {}, head), body);
  const grid = el("div.scroll", {}, table);
  const add = el("button.toggle", { "aria-label": `Add ${/^[aeiou]/.test(noun) ? "an" : "a"} ${noun}`, onclick: () => insert(stated().length) }, "Add");
  const more = el("select.columns", { "aria-label": `More inputs of the ${sheet.title.toLowerCase()}`, onchange: addColumn });
  const element = el("section.table.of-items", { "data-key": key, "aria-labelledby": title.id }, el("header", {}, title, more, add), grid, el("div.faults"), help);
  let [columns, isTurned, explained] = [[], false, ""];

  const stated = () => (Array.isArray(doc.get(key)) && doc.get(key).every(doc.isTable) ? doc.get(key) : []);
  const pathOf = (at, column) => [...key.split("."), String(at + 1), ...column.path];
  const inputAt = (at, column) => lines[at]?.cells.get(column?.id)?.element.querySelector("input, select:not(.unit)");
  const focusRow = (at) => ($("input, select:not(.unit)", lines[at]?.row.isConnected ? lines[at].row : el("p")) ?? add).focus();

  function insert(at) {
    doc.set(key, stated().toSpliced(at, 0, {}));
    focusRow(at);
  }

  function remove(at) {
    const rest = stated().toSpliced(at, 1);
    // A case with nothing under [shaft] would no longer be a shaft.
    const isLast = !rest.length && Object.keys(doc.get("shaft")).length === 1;
    const name = sheet.rows[at]?.name ?? `The ${noun}`;
    doc.set(key, rest.length || isLast ? rest : undefined);
    focusRow(Math.min(at, rest.length - 1));
    tell(`${name} is removed. Undo brings it back.`);
  }

  function addColumn() {
    const id = more.value;
    added.add(id);
    redraw();
    stated().map((_, at) => inputAt(at, { id })).find(Boolean)?.focus();
  }

  function whereIs(target) {
    const at = lines.findIndex((one) => one.row.contains(target));
    return [at, columns.findIndex((one) => lines[at]?.cells.get(one.id)?.element.contains(target))];
  }

  function explain({ target }) {
    const field = columns[whereIs(target)[1]]?.field;
    const about = field && [field.help, field.default && `by default ${field.default}`, field.example && `such as ${prettyUnit(field.example)}`, field.units?.[0] && "any unit may be typed"];
    const title = field && !field.help?.startsWith(field.title.toLowerCase()) ? `${field.title}: ` : "";
    explained = field && about.some(Boolean) ? title + about.filter(Boolean).join("; ") : "";
    setText(help, explained || sheet.help);
  }

  // Enter and the arrows go up and down, as in a spreadsheet. A list of choices keeps its own arrows.
  function onkeydown(event) {
    const isText = event.target.matches("input");
    const step = { Enter: event.shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    let [at, across] = whereIs(event.target);
    if (!step || !isText || across < 0) return;
    event.preventDefault();
    while (at >= 0 && at < stated().length && columns[across]) {
      isTurned ? (across += step) : (at += step);
      const next = inputAt(at, columns[across]);
      if (next?.isConnected) return next.focus(), next.select?.();
    }
  }

  // Cells from a spreadsheet, a row for each item, fill the table from this one on.
  function onpaste(event) {
    const pasted = event.clipboardData.getData("text").replace(/[\r\n]+$/, "");
    const [at, across] = whereIs(event.target);
    if (across < 0 || !/[\t\n]/.test(pasted)) return;
    event.preventDefault();
    let rows = pasted.split(/\r?\n/).map((row) => row.split("\t"));
    if (isTurned) rows = Array.from({ length: Math.max(...rows.map((row) => row.length)) }, (_, item) => rows.map((row) => row[item] ?? ""));
    if (rows.some((row) => across + row.length > columns.length)) return tell("Nothing was pasted: that has more cells than the table has from here on.");
    const grown = Array.from({ length: Math.max(stated().length, at + rows.length) }, (_, item) => stated()[item] ?? {});
    const changes = rows.flatMap((row, down) => row.map((typed, right) => [pathOf(at + down, columns[across + right]), fromText(typed, columns[across + right])]));
    doc.edit([[key, grown], ...changes]);
  }

  function fromText(typed, column) {
    const flag = { yes: true, true: true, no: false, false: false }[typed.trim().toLowerCase()];
    if (column.field.kind === "number") return typedValue(typed, unitsOf(column)[0]);
    return column.field.kind === "flag" && flag !== undefined ? flag : typed.trim() || undefined;
  }

  // An empty cell takes the unit of the others in its column.
  function unitsOf(column) {
    const units = column.field.units ?? [];
    const usual = stated().map((item) => split(bare(doc.get(column.path, item)))[1]).find(Boolean);
    return usual ? [...new Set([usual, ...units])] : units;
  }

  function newCell(at, column) {
    const path = pathOf(at, column);
    const write = (typed) => {
      // A cell that held a word, such as "balance", has no unit beside it.
      const value = typeof typed === "number" && column.field.kind === "number" && column.field.units[0] && !column.field.units.includes("") ? `${typed} ${unitsOf(column)[0]}` : typed;
      doc.set(doc.isTable(doc.get(path)) && value !== undefined ? [...path, "value"] : path, value);
    };
    const made = control({ ...column.field, key: path }, { write });
    made.input.setAttribute("aria-describedby", help.id);
    return { made, note: el("span.note"), element: el("td", { "data-key": path.join(".") }) };
  }

  function cell(at, column, faulty) {
    const { cells } = lines[at];
    if (!cells.has(column.id)) cells.set(column.id, newCell(at, column));
    const { made, note, element: td } = cells.get(column.id);
    const [path, row, { field }] = [pathOf(at, column), sheet.rows[at], column];
    const value = doc.get(path);
    const isIdle = row?.idle.includes(field.key) && value === undefined && !faulty.has(td.dataset.key) && !td.contains(document.activeElement);
    made.update({ ...field, key: path, units: column.units, example: column.is_required ? field.example : "" });
    made.input.setAttribute("aria-label", `${field.title}, ${noun} ${at + 1}`);
    const [read, unit] = [row?.read[field.key], prettyUnit(split(bare(value))[1])];
    made.input.title = unit;
    const isUnused = value !== undefined && notes.unused.includes(td.dataset.key);
    const reason = doc.isTable(value) && value.reason;
    const doubt = isUnused ? "unused" : field.kind === "number" && pointNote(bare(value));
    setText(note, doubt ? doubt : read && unit && split(read)[1] !== unit && !/°|deg/.test(unit) ? `= ${read}` : "");
    note.className = `note ${doubt ? "idle" : "converted"}`;
    td.title = isIdle ? `It does not apply to this ${noun}` : reason || "";
    td.classList.toggle("idle", Boolean(isIdle));
    td.classList.toggle("usual", (unit || prettyUnit($(".unit", made.element)?.value ?? "")) === headedUnit(column));
    td.classList.toggle("worded", field.kind === "number" && typeof value === "string" && !unit);
    td.classList.toggle("example", value !== undefined && Boolean(notes.examples) && doc.same(value, doc.get(path, notes.examples)));
    place(td, isIdle ? [] : [made.element, note]);
    return td;
  }

  function line(at, faulty) {
    const button = (sign, label, act) => el("button.remove", { "aria-label": label, title: label, onclick: act }, sign);
    const made = (lines[at] ??= {
      row: el("tr", { "data-key": `${key}.${at + 1}`, "data-item": `${key}.${at + 1}` }),
      first: el("th", { scope: "row" }, String(at + 1)),
      last: el("td.acts", {}, sheet.is_ordered && button("+", `Insert before ${noun} ${at + 1}`, () => insert(at)), button("×", `Remove ${noun} ${at + 1}`, () => remove(at))),
      faults: el("td.faults"),
      cells: new Map(),
    });
    place(made.row, [made.first, ...columns.map((column) => cell(at, column, faulty)), made.last, !isTurned && made.faults]);
    return made.row;
  }

  /** The declared columns, and one for each key that an item states and nothing declares, so that it can be mended. */
  function allColumns(items) {
    const known = new Set(sheet.columns.map((one) => one.field.key));
    const groups = new Set(sheet.columns.filter((one) => one.path.length > 1).map((one) => one.path[0]));
    const paths = items.flatMap((item) => Object.entries(item).flatMap(([name, value]) => {
      if (isGroup(value)) return groups.has(name) ? Object.keys(value).map((inner) => [name, inner]) : [];
      return Array.isArray(value) || taken(name) ? [] : [[name]];
    }));
    const strays = new Map(paths.map((path) => [path.join("."), path]).filter(([name]) => !known.has(name)));
    const all = [...sheet.columns, ...[...strays].map(([name, path]) => ({ path, field: { key: name, title: name, kind: "any" } }))];
    return all.map((one) => ({ ...one, id: `${one.field.kind} ${one.field.key}`, units: unitsOf(one) }));
  }

  function update(next = sheet) {
    sheet = next;
    const [items, faulty] = [stated(), faultyKeys()];
    const all = allColumns(items);
    const applies = (one) => items.some((_, at) => sheet.rows[at] && !sheet.rows[at].idle.includes(one.field.key));
    const isUsed = (one) => items.some((_, at) => doc.get(pathOf(at, one)) !== undefined || faulty.has(pathOf(at, one).join(".")) || lines[at]?.cells.get(one.id)?.element.contains(document.activeElement));
    columns = all.filter((one) => added.has(one.id) || isUsed(one) || (one.field.is_main && (applies(one) || !sheet.rows.length)));
    isTurned = sheet.is_turned;
    for (const one of columns) if (!heads.has(one.id)) heads.set(one.id, el("th", { scope: "col" }));
    for (const one of columns) setText(heads.get(one.id), one.field.title + (!isTurned && headedUnit(one) ? ` [${headedUnit(one)}]` : "")), (heads.get(one.id).title = one.field.help ?? "");
    place(head, [corner, ...columns.map((one) => heads.get(one.id)), lastCorner]);
    place(body, items.map((_, at) => line(at, faulty)));
    table.classList.toggle("turned", isTurned);
    table.style.setProperty("--tracks", isTurned ? `repeat(${columns.length}, auto)` : columns.map((one) => `var(--${one.field.kind}, var(--text))`).join(" "));

    const offered = all.filter((one) => !columns.includes(one) && applies(one));
    if (more.dataset.offers !== offered.map((one) => one.id + one.field.title).join()) {
      more.dataset.offers = offered.map((one) => one.id + one.field.title).join();
      more.replaceChildren(el("option", { value: "" }, "More inputs…"), ...offered.map((one) => el("option", { value: one.id }, one.field.title)));
    }
    more.hidden = !offered.length;
    grid.hidden = !items.length;
    element.classList.toggle("closed", !items.length);
    element.toggleAttribute("data-covers", items.length > 50);
    setText(help, items.length ? explained || sheet.help : "");
  }

  return { element, update };
}
