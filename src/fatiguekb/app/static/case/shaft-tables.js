// A shaft's items as tables in the form, with their limits and the amendments of single sections.

import { addenda } from "../lib/addenda.js";
import * as doc from "../lib/doc.js";
import { $$, el, place } from "../lib/dom.js";
import { addEditor, drawForm } from "../lib/form.js";
import { itemSheet } from "../lib/item-sheet.js";
import { followShaft, mark, marked } from "../lib/shaft.js";

let described = null;
const sheets = new Map();
// Until the tables are described, this stands for all of them.
const element = el("div", { id: "items", "data-key": "shaft", "data-covers": true });
const limits = addenda({ title: "Limits at an item", noun: "limit", about: "a limit that you state replaces the guide value, and enters the verdict" }, drawForm);
const amendments = addenda({ title: "Amendments of one section", noun: "amendment", about: "your own value, rule or waiver, at that section alone", waives: true }, drawForm);

function sheetOf(sheet) {
  const isLimit = (name) => described.offers[sheet.key.split(".")[1]].some((one) => one.key === name);
  if (!sheets.has(sheet.key)) sheets.set(sheet.key, itemSheet(sheet, isLimit, drawForm));
  sheets.get(sheet.key).update(sheet);
  return sheets.get(sheet.key).element;
}

function update(form) {
  if (!form.is_shaft || !described) return form.is_shaft;
  limits.update(described.limited, described.offers);
  amendments.update(described.amended, described.offers);
  place(element, [...described.sheets.map(sheetOf), limits.element, amendments.element]);
  showMarked();
  return true;
}

function settle(reply = described) {
  described = reply;
  for (const name of ["data-key", "data-covers"]) element.removeAttribute(name);
  drawForm();
}

function showMarked() {
  for (const row of $$("[data-item]", element)) row.classList.toggle("marked", row.dataset.item === marked.item);
}

addEditor({ element, update });
followShaft("/api/shaft/sheets", {
  element,
  show: (reply) => (settle(reply), doc.emit("sheets", reply)),
  refused: () => (settle(), doc.emit("sheets", null)),
});
doc.on("marked", showMarked);

document.getElementById("form").addEventListener("focusin", ({ target }) => {
  const [, item = "", column = ""] = /^(shaft\.\w+\.\d+)\.?(.*)/.exec(target.closest("[data-key]")?.dataset.key ?? "") ?? [];
  mark({ item, column });
});
