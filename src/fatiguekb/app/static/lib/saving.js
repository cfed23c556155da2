// The case's file: opening it, keeping unsaved edits, saving, and asking first if it has changed on disk.

import * as doc from "./doc.js";
import { $, ask, el, tell } from "./dom.js";
import { keepDraft, keepModel, keptDraft, keptModel } from "./kept.js";
import { attempt, caseAddress, post } from "./server.js";

const { file, state } = doc;
let saved = null; // the file as it was last read or written
let sha256 = ""; // of the file that the edits were made to
let isKept = true;
let stamp = null; // of the other files that the answers may rest on

export const isUnsaved = () => Boolean(saved) && (state.text !== saved.text || !doc.same(state.data, saved.data));
export const savedHash = () => sha256;
const draft = () => ({ file, text: state.text, data: state.data, slips: state.slips, sha256 });

function keep() {
  isKept = keepDraft(file, isUnsaved() ? draft() : null);
  doc.emit("saving");
}

function take(opened) {
  [saved, sha256] = [opened, opened.sha256];
  doc.replace({ text: opened.text, data: opened.data, slips: opened.slips });
}

/** A line above the form, with buttons by their labels. Any of them closes it. */
export function notice(text, buttons) {
  const button = ([label, act]) => el("button", { onclick: () => (line.remove(), act()) }, label);
  const line = el("div.notice", {}, el("p", {}, text), Object.entries(buttons).map(button));
  $("#notices").append(line);
  return line;
}

/** Has everything worked out again if another file has changed: a history, a model, a material or a team's settings. */
async function followOtherFiles() {
  const known = stamp;
  stamp = (await post("/api/stamp", { file }).catch(() => null))?.stamp ?? known;
  if (known !== null && stamp !== known) doc.refresh();
}

export async function openCase() {
  await followOtherFiles();
  const kept = keptDraft(file);
  const gone = { text: "", data: null, slips: [], sha256: "" };
  const opened = await post("/api/open", { file }).catch((error) => (kept ? gone : Promise.reject(error)));
  if (!kept || (kept.text === opened.text && doc.same(kept.data, opened.data))) return take(opened);
  [saved, sha256] = [opened, kept.sha256];
  doc.replace({ text: kept.text, data: kept.data, slips: kept.slips });
  const since = kept.sha256 === opened.sha256 ? "" : " The file has changed on disk since.";
  const line = notice(`Your unsaved edits are back.${since}`, { "Keep them": () => {}, "Discard them": () => take(saved) });
  doc.on("saving", () => isUnsaved() || line.remove());
}

let saving = Promise.resolve();
/** Resolves to whether the file now holds the case. */
export const save = () => (saving = saving.then(() => attempt("The case was not saved", () => write(sha256))));

async function write(expected) {
  const sent = draft();
  const reply = await post("/api/save", { ...sent, sha256: expected });
  if (reply.changed) return settle(reply);
  [saved, sha256] = [reply, reply.sha256];
  if (state.text === sent.text) doc.rebase(reply.text); // what was typed meanwhile stays, unsaved
  keep();
  await followOtherFiles(); // a report may follow, and the page must show what that will say
  return true;
}

async function settle({ changed, sha256: found }) {
  const [copy, overwrite, load] = ["Save mine as a copy", found ? "Overwrite it" : "Write it again", "Load that file"];
  const words = el("p", {}, `Something else has changed ${file} since it was opened here. Nothing has been saved yet.`);
  const choice = await ask(changed, words, [copy, overwrite, ...(found ? [load] : [])]);
  if (choice === overwrite) return write(found);
  if (choice === load) take(await post("/api/open", { file })), tell("This is the file on disk. Undo brings back your version.");
  if (choice === copy) await saveCopy();
  return false;
}

export async function saveCopy() {
  for (let number = 1; ; number++) {
    const name = file.replace(/(\.toml)?$/i, `-copy${number > 1 ? `-${number}` : ""}.toml`);
    if ((await post("/api/save", { ...draft(), file: name, sha256: "" })).changed) continue;
    keepDraft(file, null);
    keepModel(name, keptModel(file));
    isKept = true;
    return location.assign(caseAddress(name));
  }
}

doc.on("change", keep);
addEventListener("beforeunload", (event) => isUnsaved() && !isKept && event.preventDefault());

// Back from another program, which may have changed the case or a file that it names.
addEventListener("focus", async () => {
  if (!saved) return;
  if ($("dialog[open]")) return followOtherFiles();
  await saving;
  const known = sha256;
  const opened = await post("/api/open", { file }).catch(() => null);
  if (!opened || opened.sha256 === known || known !== sha256 || isUnsaved()) return followOtherFiles();
  take(opened);
  tell("The file had changed on disk, and was read again.");
});
