// The first page: each case's verdict, and starting a case or copying an example.

import { $, $$, el, setHtml } from "../lib/dom.js";
import { keepDraft, keepModel, keptDraft, keptModel } from "../lib/kept.js";
import { attempt, caseAddress, faultText, post } from "../lib/server.js";

let isStarting = false;

async function start(path, body, isNew) {
  if (isStarting) return;
  isStarting = true;
  const reply = await attempt("The case could not be made", () => post(path, body));
  isStarting = false;
  if (!reply) return;
  keepDraft(reply.file, null), keepModel(reply.file, null); // of an earlier file of that name
  if (isNew) sessionStorage.setItem(`examples:${reply.file}`, "new");
  else sessionStorage.removeItem(`examples:${reply.file}`);
  location.assign(caseAddress(reply.file));
}

$("#starts").addEventListener("click", ({ target: { dataset } }) => {
  if (dataset.example) start("/api/example", { id: dataset.example }, false);
  if (dataset.method) start("/api/new", { method: dataset.method, title: $("#new-name").value, shaft: "shaft" in dataset }, true);
});

// The Back button must not bring back old verdicts.
addEventListener("pageshow", (event) => event.persisted && location.reload());

async function showVerdicts(rows) {
  while (rows.length) {
    const row = rows.shift();
    const [cell, { file }] = [$(".outcome", row), row.dataset];
    try {
      // A model takes long, and the verdict of the case alone would be taken for its own.
      const model = keptModel(file);
      if (model) cell.replaceChildren(el("span.badge", {}, "Model"), el("br"), el("span.small.quiet", {}, `Open it for the verdict on ${model.name}.`));
      else setHtml(cell, (await post("/api/verdict", { file })).html);
    } catch ({ faults: [fault] }) {
      const why = [fault.key, faultText(fault)].filter(Boolean).join(": ");
      cell.replaceChildren(el("span.badge.refused", {}, "Refused"), el("br"), el("span.small.quiet", {}, why));
    }
    if (keptDraft(file)) $("br", cell).before(" ", el("span.badge", {}, "as saved; it has unsaved edits"));
  }
}

// Two at a time, so that one long history does not hold up the rest.
const rows = $$("tr[data-file]");
showVerdicts(rows);
showVerdicts(rows);
