// The first page's files: those in the folder, those that are dropped, and the way from a table to its case.

import { $, $$, el } from "../lib/dom.js";
import { acceptDrops, chooseFiles, openFile, sizeText } from "../lib/dropping.js";
import { keepDraft } from "../lib/kept.js";
import { caseAddress, post } from "../lib/server.js";

const host = { case: "", cases: () => $$("tr[data-file]").map((row) => row.dataset.file), take, changed: showFiles };
const [limit, list] = [el("p.help"), el("ul.files")];
const choose = el("button", { onclick: () => chooseFiles(host) }, "Choose a file…");
const words = "Drop a load history, S-N data, a table of materials or a finite-element export on this page. Drop a report to verify it.";
const zone = el("div.empty.zone", {}, el("p", {}, words), choose, limit);
$("#listing").append(el("section", { "aria-labelledby": "files-title" }, el("h2", { id: "files-title" }, "Files"), zone, list));

// The case's own page makes the edits, so that they can be undone and nothing unsaved is lost.
async function take({ method, case: existing, name, key, edits, model }) {
  const title = $("#new-name").value || name.replace(/^.*\/|\.[^.]*$/g, "");
  const file = method ? (await post("/api/new", { method, title })).file : existing;
  if (method) keepDraft(file, null), sessionStorage.setItem(`examples:${file}`, "new");
  sessionStorage.setItem(`arriving:${file}`, JSON.stringify({ key, edits, model, isNew: Boolean(method) }));
  location.assign(caseAddress(file));
}

async function showFiles() {
  const reply = await post("/api/files", {}).catch(() => null);
  if (!reply) return;
  limit.textContent = `A table is copied into this folder, and may have up to ${sizeText(reply.limit)}.`;
  list.replaceChildren(...reply.files.map((name) => el("li", {}, el("button.link", { onclick: () => openFile(name, host) }, name))));
}

acceptDrops(host);
showFiles();
