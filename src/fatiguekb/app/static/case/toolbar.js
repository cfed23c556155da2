// Opening the case, and the bar above it: units, undo, saving and reports.

import * as doc from "../lib/doc.js";
import { $, $$, download, el, setText, tell } from "../lib/dom.js";
import { markExamples, switchUnits } from "../lib/examples.js";
import { faultLines } from "../lib/live.js";
import { openPanel } from "../lib/panels.js";
import { isUnsaved, openCase, save, savedHash } from "../lib/saving.js";
import { Refusal, attempt, post } from "../lib/server.js";

async function report(kind, button) {
  if (button.ariaBusy || !(await save())) return;
  button.ariaBusy = "true";
  tell("Making the report…");
  const blob = await attempt("There is no report yet", () => post("/api/report", { file: doc.file, sha256: savedHash(), kind }));
  button.ariaBusy = null;
  const name = doc.file.split("/").at(-1).replace(/toml$/i, kind);
  tell(blob ? `The case is saved, and ${name} is among your downloads.` : "");
  if (blob) download(blob, name);
}

const saveAndTell = async () => (await save()) && tell(`Saved ${doc.file}.`);
const actions = { undo: doc.undo, redo: doc.redo, save: saveAndTell, pdf: (button) => report("pdf", button), html: (button) => report("html", button) };
for (const [id, act] of Object.entries(actions)) $(`#${id}`).addEventListener("click", (event) => act(event.currentTarget));
for (const button of $$("#units button")) button.addEventListener("click", () => switchUnits(button.value));

addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.altKey || $("dialog[open]")) return;
  const isOwnText = event.target.matches("textarea");
  const act = { s: saveAndTell, z: !isOwnText && (event.shiftKey ? doc.redo : doc.undo), y: !isOwnText && doc.redo }[event.key.toLowerCase()];
  if (act) event.preventDefault(), act();
});

doc.on("saving", () => {
  setText($("#saved"), isUnsaved() ? "● Unsaved edits" : "Saved");
  $("#undo").ariaDisabled = !doc.canUndo();
  $("#redo").ariaDisabled = !doc.canRedo();
  document.title = `${isUnsaved() ? "● " : ""}${doc.get("title") ?? doc.file} · fatiguekb`;
});

doc.on("form", (form) => {
  for (const button of $$("#units button")) button.ariaPressed = button.value === form.units;
  document.body.classList.toggle("shaft", form.is_shaft);
});

// By now every module has added its panels and editors.
addEventListener("DOMContentLoaded", async () => {
  try {
    await openCase();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    $("#actions").hidden = true;
    return $("main").replaceChildren(el("div.unopened", {}, faultLines(error.faults), el("a", { href: "/" }, "Back to all cases")));
  }
  markExamples();
  openPanel(doc.state.data ? undefined : "file");
});
