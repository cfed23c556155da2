// A key that holds rows or names a file, such as blocks or a history.

import { control, pointNote, split } from "./controls.js";
import * as doc from "./doc.js";
import { $, el, place, setText } from "./dom.js";
import { faultyKeys } from "./faults.js";
import { rowKeeper } from "./fields.js";

const ROWS_AT_ONCE = 50;

/** The editor of a listing as the server describes it. "listing" is emitted once for each, for others to add to. */
export function listingEditor(first) {
  let listing = first;
  let [isOpen, shownRows] = [false, ROWS_AT_ONCE];
  const { key } = listing;
  const stated = () => doc.get(key);
  const rowsStated = () => (Array.isArray(stated()) ? stated() : []);
  const [heads, lines, added] = [new Map(), [], new Set()];
  const [head, body, fields, tools] = [el("tr"), el("tbody"), el("div"), el("div.tools")];
  const grid = el("div.scroll", {}, el("table.sheet", { "aria-label": listing.title }, el("thead", {}, head), body));
  const [corner, lastCorner] = [el("td"), el("td")];
  const addRow = el("button", { onclick: newRow }, "Add a row");
  const moreRows = el("button", { onclick: () => ((shownRows += 4 * ROWS_AT_ONCE), update()) });
  const addColumn = el("select", { "aria-label": `Add a column to the ${listing.title.toLowerCase()}` });
  const more = el("button.more", { onclick: () => ((isOpen = !isOpen), update()) });
  const help = el("p.help", {}, listing.help);
  const element = el("div.listing", { "data-key": key, "data-listing": key }, help, grid, el("div.faults"), tools, fields, more);
  tools.append(addRow, addColumn, moreRows);
  addColumn.addEventListener("change", () => (added.add(addColumn.value), update()));

  // A text alone stands for the file.
  const entries = () => (typeof stated() === "string" ? { file: stated() } : doc.isTable(stated()) ? stated() : {});
  const rowsOf = rowKeeper(({ key: inner }) => {
    const name = inner.slice(key.length + 1);
    const write = (value) => doc.edit([...(doc.isTable(stated()) ? [] : [[key, entries()]]), [inner, value]]);
    return { read: () => entries()[name], write };
  });

  function newRow() {
    doc.set(key, [...rowsStated(), ...(rowsStated().length ? [{}] : [{}, {}])]);
    shownRows = Math.max(shownRows, rowsStated().length);
    update();
    $("input", body.lastElementChild).focus();
  }

  function line(number, columns) {
    const made = (lines[number] ??= {
      row: el("tr", { "data-key": `${key}.${number}` }),
      first: el("th", { scope: "row" }, String(number)),
      last: el("td", {}, el("button.remove", { "aria-label": `Remove row ${number}`, onclick: () => doc.set(`${key}.${number}`, undefined) }, "×")),
      cells: new Map(),
    });
    const cells = columns.map((column) => {
      const its = `${key}.${number}.${column.key}`;
      // An empty cell takes the unit of those above it.
      const usual = [column, ...columns].filter((one) => doc.same(one.units, column.units)).flatMap((one) => rowsStated().slice(0, ROWS_AT_ONCE).map((row) => split(row?.[one.key])[1])).find(Boolean);
      const field = { ...column, key: its, units: [...new Set([usual ?? column.units[0], ...column.units])] };
      if (!made.cells.has(column.key)) {
        const write = (value) => doc.edit([...(rowsStated().length ? [] : [[key, [{}]]]), [its, value]]);
        const cell = control(field, { read: () => doc.get(its), write });
        cell.input.setAttribute("aria-label", `${column.title}, row ${number}`);
        made.cells.set(column.key, { ...cell, element: el("td", { "data-key": its }, cell.element, el("p.note.wanted")) });
      }
      made.cells.get(column.key).update(field);
      setText(made.cells.get(column.key).element.lastChild, pointNote(doc.get(its)));
      return made.cells.get(column.key).element;
    });
    place(made.row, [made.first, ...cells, made.last]);
    return made.row;
  }

  function update(next = listing) {
    listing = next;
    const rows = rowsStated();
    const hasGrid = listing.columns.length > 0 && !Object.keys(entries()).length;
    const used = new Set(rows.flatMap((row) => Object.keys(doc.isTable(row) ? row : {})));
    // The usual columns are offered too, unless the rows are stated in another way.
    const isFresh = !listing.columns.some((one) => !one.is_main && used.has(one.key) && !added.has(one.key));
    const known = new Set(listing.columns.map((one) => one.key));
    const strays = [...used].filter((name) => !known.has(name)).map((name) => ({ key: name, title: name, kind: "any", units: [] }));
    const isTypedIn = (one) => lines.some((made) => made?.cells.get(one.key)?.element.contains(document.activeElement));
    const columns = [...listing.columns.filter((one) => used.has(one.key) || added.has(one.key) || (isFresh && one.is_main) || isTypedIn(one)), ...strays];
    for (const one of columns) if (!heads.has(one.key)) heads.set(one.key, el("th", { scope: "col" }, one.title));
    place(head, [corner, ...columns.map((one) => heads.get(one.key)), lastCorner]);
    const count = hasGrid ? Math.min(Math.max(rows.length, 1), shownRows) : 0;
    place(body, Array.from({ length: count }, (_, at) => line(at + 1, columns)));
    const others = listing.columns.filter((one) => !columns.includes(one));
    addColumn.replaceChildren(el("option", { value: "" }, "Add a column"), ...others.map((one) => el("option", { value: one.key }, one.title)));
    grid.hidden = addRow.hidden = !hasGrid;
    addColumn.hidden = !hasGrid || !others.length;
    moreRows.hidden = rows.length <= shownRows;
    setText(moreRows, `Show more of the ${rows.length} rows`);
    element.toggleAttribute("data-covers", Array.isArray(stated()) || typeof stated() === "string");

    const faulty = faultyKeys();
    const isShown = (one) => one.is_main || doc.get(one.key) !== undefined || faulty.has(one.key) || rowsOf.hasFocus(one);
    const offered = used.size || rows.length > 1 ? [] : listing.fields;
    place(fields, rowsOf(offered.filter((one) => isOpen || isShown(one))));
    const hidden = offered.filter((one) => !isShown(one));
    more.hidden = hasGrid || !hidden.length;
    more.setAttribute("aria-expanded", isOpen);
    setText(more, isOpen ? "Fewer" : `More: ${hidden.map((one) => one.title.toLowerCase()).join(", ")}`);
  }

  doc.emit("listing", { element, tools, listing: () => listing });
  return { element, update };
}
