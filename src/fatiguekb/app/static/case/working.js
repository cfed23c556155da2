// The working of a value, opened by a click on it. There the user can give a value in place of the rule's.

import * as doc from "../lib/doc.js";
import { $, ask, el, setHtml } from "../lib/dom.js";
import { goTo } from "../lib/faults.js";
import { fieldRow, notes } from "../lib/fields.js";
import { currentForm } from "../lib/form.js";
import { faultLines, follow } from "../lib/live.js";
import { addPanel, bringIntoView, openPanel } from "../lib/panels.js";

const trail = [];
let [shown, isNew] = [{}, false];
const back = el("button", { onclick: () => (trail.pop(), look()) }, "Back");
const all = el("button", { onclick: () => ((trail.length = 0), look()) }, "All steps");
const give = el("button", { onclick: giveValue }, "Give a value…");
const restore = el("button", { onclick: () => (doc.set(shown.key, undefined), give.focus()) }, "Use the rule again");
const change = el("button", { onclick: () => goTo(shown.key) }, "Go to its field");
const detail = el("button", { onclick: () => (notes.detailed.add(shown.key), goTo(shown.key)) }, "Add a reason or scatter");
const [tools, content] = [el("div.tools", { hidden: true }, back, all, el("span.gap"), restore, give, detail, change), el("div.live")];
const panel = addPanel({ id: "working", title: "Working", order: 20, opened: () => again() });
panel.element.append(tools, content);

function show(reply) {
  shown = reply;
  setHtml(content, reply.html);
  tools.hidden = !trail.length;
  give.hidden = !reply.can_be_given;
  restore.hidden = !reply.can_be_given || doc.get(reply.key) === undefined;
  change.hidden = reply.can_be_given || !reply.key || Boolean(reply.place);
  detail.hidden = change.hidden || doc.get(shown.key) === undefined || shown.key.endsWith(".name");
  if (isNew) panel.element.focus({ preventScroll: true }), bringIntoView(), (panel.element.scrollTop = 0);
  isNew = false;
}

function refused(faults) {
  if (!isNew && content.firstChild && $("#answers").dataset.status !== "current") return;
  content.replaceChildren(...faultLines(faults));
  tools.hidden = !trail.length;
  give.hidden = restore.hidden = change.hidden = detail.hidden = true;
}

const again = follow("/api/working", { element: content, active: panel.isOpen, more: () => ({ name: trail.at(-1) ?? "" }), delay: 60, show, refused });

function look() {
  isNew = true;
  openPanel("working");
}

// Any element with `data-value` opens the working of that name. So does a link to a step.
document.addEventListener("click", (event) => {
  const link = event.target.closest(".live a[href^='#']");
  const [, linked] = /^#(?:step|input)-(.+)/.exec(link?.getAttribute("href") ?? "") ?? [];
  const where = linked && content.contains(link) && shown.place ? `${shown.place}.` : "";
  const name = event.target.closest("[data-value]")?.dataset.value ?? (linked && where + linked);
  if (link) event.preventDefault();
  if (link?.getAttribute("href").startsWith("#analysis-")) openPanel("diagrams");
  if (link?.getAttribute("href").startsWith("#reference-")) $("details", link.closest(".live"))?.toggleAttribute("open");
  if (!name) return;
  if (name !== trail.at(-1)) trail.push(name);
  look();
});

async function giveValue() {
  const { key } = shown;
  const stated = doc.get(key);
  const typed = doc.isTable(stated) ? { ...stated } : { value: stated };
  const field = currentForm().tables.flatMap((table) => table.fields).find((one) => one.key === `given.${key.split(".").at(-1)}`);
  const row = (about, name) => {
    const made = fieldRow({ ...about, key: `dialog.${name}` }, { read: () => typed[name], write: (value) => (typed[name] = value) });
    made.input.required = true;
    return made.element;
  };
  const words = el("p", {}, `It is now ${$(".subject span", content).textContent}. Yours replaces the rule, and the report prints it as given, with your reason.`);
  const rows = [row({ ...field, default: "" }, "value"), row({ title: "Reason", kind: "text" }, "reason")];
  if (await ask("Give a value", [words, ...rows], ["Give this value"])) doc.set(key, typed);
}
