// The map of a model, or another table whose rows are each checked by this case, and its outputs.

import { currentModel, host, pickFile, setModel } from "../lib/case_host.js";
import * as doc from "../lib/doc.js";
import { $, download, el, setText, tell } from "../lib/dom.js";
import { goTo, keysOf, wordsOf } from "../lib/faults.js";
import { follow } from "../lib/live.js";
import { inDialogWords } from "../lib/option_words.js";
import { addPanel, openPanel } from "../lib/panels.js";
import { save, savedHash } from "../lib/saving.js";
import { attempt, isCancelled, post } from "../lib/server.js";
import { openTable } from "../lib/table_dialog.js";

const WORDS = { pass: "PASS", fail: "FAIL", none: "No verdict", refused: "No verdict" };
const OUTPUTS = { pdf: "Worst row, PDF", xlsx: "All rows, Excel", csv: "CSV", vtu: "VTU for ParaView" };
const aim = { use: "model" };

const [name, map, answer] = [el("b"), el("div.live"), el("div.live", { id: "model-answer" })];
const buttons = (labels) => Object.entries(labels).map(([label, onclick]) => el("button", { onclick }, label));
const own = buttons({ "Columns and units…": () => openTable({ ...aim, ...currentModel() }, host), "Another file…": () => pickFile(aim), "Put it aside": () => setModel(null) });
const outputs = el("div.tools", {}, el("span.quiet", {}, "Download"), Object.entries(OUTPUTS).map(([kind, label]) => el("button", { onclick: () => output(kind) }, label)));
const shown = el("div.model", {}, el("div.tools", {}, name, el("span.gap"), own), outputs, map);
const invitation = el("div.empty", {}, el("p", {}, "Drop a finite-element export on this page, to check every node by this case."), buttons({ "Choose a file…": () => pickFile(aim) }));
const panel = addPanel({ id: "model", title: "Model", order: 25 });
panel.element.append(invitation, shown);
$("#answers").prepend(answer);

async function output(kind) {
  if (!(await save())) return;
  const blob = await attempt("There is no such file yet", () => post("/api/model/output", { ...doc.asEdit(), ...currentModel(), sha256: savedHash(), kind }));
  const file = doc.file.split("/").at(-1).replace(/\.toml$/i, `-${/pdf|html/.test(kind) ? "worst" : "results"}.${kind}`);
  if (blob) download(blob, file), tell(`The case is saved, and ${file} is among your downloads.`);
}

// While a model is shown, the verdict and the reports are the model's: those of the case alone would be taken for them.
for (const kind of ["pdf", "html"]) {
  $("#actions").addEventListener("click", (event) => event.target.id === kind && currentModel() && (event.stopPropagation(), output(kind)), true);
}

const verdict = (kind, word, sentence) => el(`div.verdict.${kind}`, { role: "status" }, el("strong", {}, word), " ", sentence);

function show(reply) {
  const worst = el("div.results");
  worst.innerHTML = reply.worst;
  map.innerHTML = reply.blocks;
  const warnings = reply.warnings.map((words) => el("p.caution", {}, inDialogWords(words)));
  answer.replaceChildren(verdict(reply.verdict, WORDS[reply.verdict], `${currentModel().name}, ${reply.sentence}`), worst, ...warnings);
}

function refused(faults) {
  const line = (fault) => {
    const key = fault.file === doc.file && keysOf(fault)[0];
    return el("p.fault", {}, key && [el("button.link", { onclick: () => goTo(key) }, key), ": "], wordsOf({ ...fault, problem: inDialogWords(fault.problem), mend: inDialogWords(fault.mend) }));
  };
  const lines = isCancelled(faults) ? buttons({ "Calculate again": doc.refresh }) : faults.slice(0, 12).map(line);
  answer.replaceChildren(verdict("refused", "No answer", `for ${currentModel().name}.`), ...lines);
}

const again = follow("/api/model", { element: answer, active: () => Boolean(currentModel()), more: () => currentModel() ?? {}, delay: 600, show, refused });
new MutationObserver(() => (map.dataset.status = answer.dataset.status)).observe(answer, { attributeFilter: ["data-status"] });

function arrange() {
  const model = currentModel();
  invitation.hidden = Boolean(model);
  shown.hidden = answer.hidden = !model;
  panel.tab.hidden = !model && doc.get("load.tensor") === undefined;
  document.body.classList.toggle("with-model", Boolean(model));
  setText(name, model?.name ?? "");
  if (panel.tab.hidden && panel.isOpen()) openPanel();
}

doc.on("change", arrange);
doc.on("model", (model) => {
  map.replaceChildren();
  answer.replaceChildren();
  arrange();
  if (model) openPanel("model"), again();
});

let isFirst = true;
doc.on("form", () => {
  if (isFirst && currentModel()) openPanel("model");
  isFirst = false;
});
arrange();
