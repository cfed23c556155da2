// A case's page as the host of dropped tables, and the model whose map the page shows.

import * as doc from "./doc.js";
import { ask, el, tell } from "./dom.js";
import { chooseFiles, openFile } from "./dropping.js";
import { elementOf } from "./faults.js";
import { keepModel, keptModel } from "./kept.js";
import { attempt, post } from "./server.js";

// A case does not name its model, so the browser remembers which was used with it.
let model = keptModel(doc.file);

/** The file's `name` and the `choices` about it, or null. "model" is emitted when that changes. */
export const currentModel = () => model;

export function setModel(next) {
  model = next;
  keepModel(doc.file, model);
  doc.emit("model", model);
}

export const host = {
  case: doc.file,
  data: () => doc.state.data ?? {},
  changed: doc.refresh,
  take({ key, edits, model: next }) {
    doc.edit(edits.map(([its, value]) => [its, value ?? undefined]));
    if (key) elementOf(key)?.scrollIntoView({ block: "center" });
    if (next) setModel(next);
    else tell("It is in the case now. Undo takes it out.");
  },
};

/** Offers the files beside the case, or the system's chooser at once if there are none. */
export async function pickFile(aim = {}) {
  const reply = await attempt("The folder cannot be listed", () => post("/api/files", { case: doc.file }));
  const names = reply?.files.filter((name) => !aim.use || !/\.(pdf|html?|json)$/i.test(name));
  if (!names) return;
  if (!names.length) return chooseFiles(host, aim);
  const list = el("ul.files", {}, names.map((name) => el("li", {}, el("button.link", { type: "button", onclick: (event) => event.target.closest("dialog").close(name) }, name))));
  const other = "Another file…";
  const choice = await ask("Choose a file", [el("p.quiet", {}, "These are beside the case. You can also drop a file on the page."), list], [other]);
  if (choice === other) chooseFiles(host, aim);
  else if (choice) openFile(choice, host, aim);
}
