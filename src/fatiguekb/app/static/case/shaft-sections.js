// A shaft's sections, of which any opens with its values and warnings, and its forces and stiffness.

import * as doc from "../lib/doc.js";
import { $, $$, el, setHtml, setText } from "../lib/dom.js";
import { goTo } from "../lib/faults.js";
import { faultLines } from "../lib/live.js";
import { addLivePanel, addPanel, openPanel } from "../lib/panels.js";
import { followShaft, isShaft, mark, marked } from "../lib/shaft.js";
import { waive } from "./answers.js";

let [shown, names, isNew, wantsPictures] = [{}, [], false, false];
const button = (label, onclick) => el("button", { onclick }, label);
const beside = (step) => open(names.at((names.indexOf(marked.section) + step) % names.length), false);
const toItem = button("Go to its row", () => goTo(shown.key));
const views = ["Values", "Diagrams"].map((label, at) => button(label, () => ((wantsPictures = at > 0), showPictures())));
const steps = el("span.switch", {}, [["‹", "Previous section", -1], ["›", "Next section", 1]].map(([sign, title, step]) => el("button", { title, "aria-label": title, onclick: () => beside(step) }, sign)));
const tools = el("div.tools", { hidden: true }, button("All sections", () => open("")), steps, el("span.switch", { role: "group", "aria-label": "What is shown of the section" }, views), el("span.gap"), toItem);
const [content, figures] = [el("div.live"), el("div.live")];
const panel = addPanel({ id: "sections", title: "Sections", order: 12, opened: () => (again(), showPictures()) });
const statics = addLivePanel({ id: "statics", title: "Statics", order: 14, path: "/api/shaft/statics", delay: 60, keeps: true });
panel.element.append(tools, content);

function open(name, takesFocus = true) {
  mark({ section: name });
  isNew = takesFocus;
  openPanel("sections");
  if (content.dataset.status === "current") arrive();
}

function arrive() {
  if (isNew && !$("#form").contains(document.activeElement)) panel.element.focus({ preventScroll: true });
  if (isNew) $("#tabs").scrollIntoView({ block: "nearest" }), (panel.element.scrollTop = 0);
  isNew = false;
}

function show(reply) {
  shown = reply;
  setHtml(content, reply.html);
  tools.hidden = !reply.name;
  showPictures();
  arrive();
}

function showPictures() {
  views.forEach((one, at) => (one.ariaPressed = wantsPictures === at > 0));
  if (content.classList.toggle("brief", wantsPictures && Boolean(shown.name))) content.after(figures), drawAgain();
  else figures.remove();
}

const more = () => ({ name: marked.section });
const refused = (faults) => $("table", content) || content.replaceChildren(...faultLines(faults));
const again = followShaft("/api/shaft/section", { element: content, active: panel.isOpen, more, delay: 40, show, refused });
const drawAgain = followShaft("/api/shaft/section/diagrams", {
  element: figures,
  active: () => panel.isOpen() && figures.isConnected && Boolean(marked.section),
  more,
  delay: 300,
  show: (reply) => setHtml(figures, reply.html),
});

doc.on("open-section", open);
doc.on("sections", (sections) => (names = sections.map((one) => one.name)));

// Any element with `data-section` opens the section of that name.
document.addEventListener("click", ({ target }) => {
  const name = target.closest("[data-section]")?.dataset.section;
  if (name) open(name);
});

content.addEventListener("click", async ({ target }) => {
  if (target.dataset.waive && (await waive(target, shown.amended_at.split(".")))) panel.element.focus();
});

// On a narrow screen the results stand below the diagrams.
const toResults = el("button.link.to-results", { onclick: () => ($("#results").scrollIntoView(), $("#results button")?.focus({ preventScroll: true })) });
$("#faults").after(toResults);
doc.on("answer", () => {
  const count = $$("#results .finding.warning").length;
  setText(toResults, `All results${count ? ` and ${count} warning${count > 1 ? "s" : ""}` : ""}, below`);
});

function showTabs() {
  panel.tab.hidden = statics.tab.hidden = !isShaft();
  if (!isShaft() && (panel.isOpen() || statics.isOpen())) openPanel();
}
showTabs();
for (const event of ["change", "form"]) doc.on(event, showTabs);
