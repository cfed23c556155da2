// Tables on a case's page: dropped, chosen or pasted, for the case as a whole or for one of its listings.

import { host, pickFile, setModel } from "../lib/case_host.js";
import * as doc from "../lib/doc.js";
import { $, el } from "../lib/dom.js";
import { acceptDrops } from "../lib/dropping.js";
import { notice, save } from "../lib/saving.js";
import { isCancelled } from "../lib/server.js";
import { openTable } from "../lib/table_dialog.js";

const aimOf = (key) => ({ key, use: key.split(".").at(-1) });

acceptDrops(host, (target) => {
  const key = target.closest?.("[data-listing]")?.dataset.listing;
  return key ? aimOf(key) : {};
});
$("#undo").before(el("button", { onclick: () => pickFile(), title: "Read a table, or verify a report. You can also drop it on the page" }, "Files…"));

/** The file that a listing names, from the top of the folder, and what the case says of it. */
function named(key) {
  const stated = doc.get(key);
  const { file, map, keep, set, ...rest } = typeof stated === "string" ? { file: stated } : doc.isTable(stated) ? stated : {};
  if (typeof file !== "string") return null;
  const pairs = (value) => (doc.isTable(value) ? Object.entries(value).map((pair) => pair.join("=")) : [value ?? []].flat().map(String));
  const mapped = pairs(map).map((pair) => /^(.*?)(?: \[(.*)\])?=(.*)$/.exec(pair)).filter(Boolean).map(([, its, unit, column]) => [column, { key: its, unit: unit ?? "" }]);
  const columns = Object.fromEntries([...mapped, ...pairs(keep).map((column) => [column, { key: "-", unit: "" }])]);
  const options = { ...Object.fromEntries(Object.entries(rest).map(([name, value]) => [name, String(value)])), set: pairs(set).join("; ") };
  return { name: doc.file.replace(/[^/]*$/, "") + file.replaceAll("\\", "/"), choices: { options, columns } };
}

doc.on("listing", ({ element, tools, listing }) => {
  const { key, columns } = listing();
  const hasRows = () => Array.isArray(doc.get(key)) && doc.get(key).some((row) => Object.keys(row).length);
  const paste = (pasted, under) => openTable({ ...aimOf(key), pasted, under, hasRows: hasRows() }, host);
  const see = el("button", { onclick: () => openTable({ ...aimOf(key), ...named(key) }, host) }, "See what is read");
  if (columns.length) tools.append(el("button", { onclick: () => paste("") }, "Paste cells…"));
  tools.append(el("button", { onclick: () => pickFile(aimOf(key)) }, "Choose a file…"), see);
  const update = () => (see.hidden = !named(key));
  doc.on("change", update);
  update();

  element.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    if (!columns.length || !/[\t\n]/.test(text.trim())) return;
    event.preventDefault();
    const under = [];
    for (let cell = event.target.closest("td[data-key]"); cell?.dataset.key; cell = cell.nextElementSibling) under.push(cell.dataset.key.split(".").at(-1));
    paste(text, under);
  });
});

// What the first page has sent on, once the case is open.
doc.on("form", () => {
  const name = `arriving:${doc.file}`;
  const arrived = JSON.parse(sessionStorage.getItem(name));
  if (!arrived) return;
  sessionStorage.removeItem(name);
  queueMicrotask(() => {
    if (arrived.isNew) setModel(null);
    // A new case is best read from its top, unless it still lacks the model's factor.
    host.take(arrived.isNew && !arrived.model ? { ...arrived, key: "" } : arrived);
    if (arrived.isNew) save();
  });
});

let cancelled;
doc.on("faults", (faults) => {
  cancelled?.remove();
  if (isCancelled(faults)) cancelled = notice("The calculation was cancelled.", { "Calculate again": doc.refresh });
});
