// Sizing: the value of one input at which an answer just meets its target.

import * as doc from "../lib/doc.js";
import { el, setHtml, tell } from "../lib/dom.js";
import { faultLines, follow } from "../lib/live.js";
import { addPanel } from "../lib/panels.js";

let [offers, entries, isTyped] = [null, {}, false];
const freed = new Set();
const input = el("select", { onchange: () => (showHolds(), solve()) });
const answer = el("select", { onchange: () => ((isTyped = false), showTarget(), solve()) });
const target = el("input", { autocomplete: "off", placeholder: "target", onchange: () => ((isTyped = true), solve()) });
const holds = el("fieldset.holds");
const use = el("button.primary", { onclick: useSolution, hidden: true }, "Put this in the case");
const [problem, content] = [el("div"), el("div.live")];
const labelled = (text, control) => el("label.stacked", {}, text, control);
const question = el("div.question", {}, labelled("Find the", input), labelled("at which the", answer), labelled("is", target));
const panel = addPanel({ id: "sizing", title: "Sizing", order: 30, opened: () => (ask(), solve()) });
panel.element.append(question, holds, problem, el("div.tools", {}, use), content);

const companions = () => Object.entries(offers?.inputs.find((one) => one.key === input.value)?.companions ?? {});

function fill(select, options) {
  const chosen = select.value;
  select.replaceChildren(...options.map(([value, title]) => el("option", { value }, title)));
  if (options.some(([value]) => value === chosen)) select.value = chosen;
}

function showHolds() {
  const box = ([key, title]) => {
    const onchange = ({ target: { checked } }) => (checked ? freed.delete(key) : freed.add(key), solve());
    return el("label", {}, el("input", { type: "checkbox", checked: !freed.has(key), onchange }), title);
  };
  holds.replaceChildren(el("legend", {}, "Keep in proportion"), ...companions().map(box));
  holds.hidden = !companions().length;
}

function showTarget() {
  if (!isTyped) target.value = offers.targets.find((one) => one.name === answer.value)?.limit ?? "";
}

function showOffers(reply) {
  problem.replaceChildren();
  if (!doc.same(reply, offers)) {
    offers = reply;
    fill(input, offers.inputs.map((one) => [one.key, one.title]));
    fill(answer, offers.targets.map((one) => [one.name, one.title]));
    showHolds();
    showTarget();
  }
  solve();
}

const isAsked = () => Boolean(offers && input.value && answer.value && target.value.trim());
const more = () => ({ key: input.value, target: `${answer.value}=${target.value}`, hold: companions().map(([key]) => key).filter((key) => !freed.has(key)) });

function show(reply) {
  setHtml(content, reply.html);
  [entries, use.hidden] = [reply.entries, false];
}

const ask = follow("/api/sizing/offers", { active: panel.isOpen, delay: 300, show: showOffers, refused: (faults) => offers || problem.replaceChildren(...faultLines(faults)) });
const again = follow("/api/sizing", { element: content, active: () => panel.isOpen() && isAsked(), more, delay: 400, show, refused: (faults) => content.replaceChildren(...faultLines(faults)) });

function solve() {
  again();
  if (content.dataset.status !== "current") use.hidden = true;
  if (offers && !isAsked()) {
    content.dataset.status = "current";
    content.replaceChildren(el("p.empty", {}, answer.value ? "Type the target, and press Enter." : "The case has no answer to size for yet."));
  }
}

function useSolution() {
  doc.edit(Object.entries(entries));
  panel.element.focus();
  tell("The case now has the solution. Undo takes it back.");
}

doc.on("change", () => (use.hidden = true));
