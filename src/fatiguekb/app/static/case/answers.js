// The form and the answers, as they follow each edit: the verdict, results, findings and refusals.

import { currentModel } from "../lib/case_host.js";
import * as doc from "../lib/doc.js";
import { $, ask, el, setHtml, tell } from "../lib/dom.js";
import { elementOf, goTo, isElsewhere, keysOf, setFaults, wordsOf } from "../lib/faults.js";
import { notes } from "../lib/fields.js";
import { currentForm, drawForm, setForm } from "../lib/form.js";
import { UNKNOWN, rewordFindings } from "../lib/form_words.js";
import { follow } from "../lib/live.js";
import { openPanel } from "../lib/panels.js";

const WORDS = { pass: "PASS", fail: "FAIL", none: "No verdict", refused: "No answer" };
const MOST_LISTED = 12;
const [answers, verdict, results, list] = ["#answers", "#verdict", "#results", "#faults"].map((id) => $(id));
let open = [];

function showVerdict(kind, sentence) {
  const rest = sentence.replace(/^[^:]*: /, "");
  $("#brief").dataset.status = "current";
  if (verdict.dataset.said === kind + rest) return;
  verdict.dataset.said = kind + rest;
  Object.assign($("#brief"), { className: `badge ${kind}`, textContent: WORDS[kind] });
  verdict.className = `verdict ${kind}`;
  verdict.replaceChildren(el("strong", {}, WORDS[kind]), " ", el("span", {}, rest.charAt(0).toUpperCase() + rest.slice(1)));
}

function listed(fault) {
  const key = keysOf(fault).find(elementOf);
  const label = key && $("label, h2, [aria-label]", elementOf(key));
  const title = label && (label.getAttribute("aria-label") ?? label.textContent);
  const onclick = () => (doc.state.data ? goTo(key) : openPanel("file"));
  const where = key || !doc.state.data ? el("button.link", { onclick }, title || fault.key || "File") : !isElsewhere(fault) && fault.key;
  return el("li", {}, where || null, where ? ": " : "", wordsOf(fault));
}

/** After a change of method, what the new one does not take is listed once, and removed at once. */
function listedTogether(faults) {
  const keys = faults.map((fault) => fault.key);
  const onclick = () => (doc.edit(keys.map((key) => [key, undefined])), answers.focus(), tell("They are removed. Undo brings them back."));
  const names = keys.map((key) => key.replaceAll(".", " › ").replaceAll("_", " ")).join(", ");
  return el("li", {}, `This method does not take: ${names}. `, el("button", { onclick }, "Remove them"));
}

function listFaults(faults) {
  const isForeign = (fault) => fault.problem === UNKNOWN && fault.mend.startsWith("Use one of") && !isElsewhere(fault) && doc.get(fault.key) !== undefined;
  const foreign = faults.filter(isForeign).length > 1 ? faults.filter(isForeign) : [];
  const single = faults.filter((fault) => !foreign.includes(fault));
  const rest = single.length - MOST_LISTED;
  const lines = [foreign.length > 0 && listedTogether(foreign), ...single.slice(0, MOST_LISTED).map(listed), rest > 0 && el("li", {}, `And ${rest} more.`)];
  list.replaceChildren(...lines.filter(Boolean));
}

function refused(faults) {
  Object.assign(notes, { inputs: {}, unused: [] });
  setFaults(faults);
  drawForm();
  showVerdict("refused", `: ${faults.length > 1 ? `${faults.length} things need` : "one thing needs"} mending first.`);
  listFaults((open = faults));
  results.dataset.status = "refused";
}

function show(reply) {
  // While the case waits for an input, what is unused is only not used yet.
  const isUnfinished = reply.verdict === "none" && Object.keys(reply.lacking).length > 0;
  // A model brings its own stresses: one that was given for want of them would replace those of every node.
  const lacking = Object.entries(reply.lacking).filter(([key]) => !(currentModel() && key.startsWith("given.")));
  Object.assign(notes, { inputs: reply.inputs, unused: isUnfinished ? [] : reply.unused, lacking: Object.fromEntries(lacking) });
  showVerdict(reply.verdict, reply.sentence);
  listFaults((open = []));
  setHtml(results, reply.html);
  rewordFindings(results);
  results.dataset.status = "current";
  setFaults([]);
  drawForm();
  doc.emit("answer", reply);
}

follow("/api/answer", { element: answers, show, refused });
follow("/api/form", {
  element: $("#form"),
  delay: 70, // the values come first
  show: (form) => (setForm(form), listFaults(open), rewordFindings(results)),
  // With no method to go by, every key is listed as it stands.
  refused: () => currentForm() ?? setForm({ method: "", units: "SI", is_shaft: false, tables: [] }),
});
doc.on("change", () => (doc.state.data ? ($("#brief").dataset.status = "waiting") : refused(doc.state.slips)));

/** Asks for the reason to waive the warning of this button, `within` some key or everywhere. True if it was waived. */
export async function waive(target, within = []) {
  const reason = el("input", { required: true, pattern: ".*\\S.*", autocomplete: "off" });
  const isWide = currentForm()?.is_shaft && !within.length;
  const content = [
    el("p", {}, $("p", target.parentElement).textContent.replace(/^Warning /, "")),
    isWide && el("p.quiet", {}, "It is waived along the whole shaft. To waive it at one section, open that section."),
    el("label.stacked", {}, "Why is this acceptable? The report prints the warning and your reason.", reason),
  ];
  if (!(await ask("Waive this warning", content, ["Waive"]))) return false;
  doc.set([...within, "waive", target.dataset.waive], reason.value.trim());
  return true;
}

answers.addEventListener("click", async ({ target }) => target.dataset.waive && (await waive(target)) && answers.focus());
