// The tabs beside the form.

import { $, $$, el, setHtml } from "./dom.js";
import { faultLines, follow } from "./live.js";

const panels = new Map();
let current = "";

/** Adds a tab. The lowest `order` comes first and is open at the start. `opened` is called whenever it is opened. */
export function addPanel({ id, title, order, opened = () => {} }) {
  const roles = { id: `tab-${id}`, role: "tab", "aria-controls": `panel-${id}`, "aria-selected": "false", tabindex: -1 };
  const tab = el("button", { ...roles, onclick: () => (openPanel(id), bringIntoView()), onkeydown }, title);
  const element = el("div.panel", { id: `panel-${id}`, role: "tabpanel", "aria-labelledby": tab.id, tabindex: 0, hidden: true });
  const panel = { id, order, tab, element, opened, isOpen: () => current === id };
  panels.set(id, panel);
  $("#tabs").append(...ordered().map((one) => one.tab));
  $("#panels").append(element);
  return panel;
}

/** In a narrow window the tabs lie below the answers. */
export function bringIntoView() {
  if ($("#panels").getBoundingClientRect().top > 0.6 * innerHeight) $("#panels").scrollIntoView({ block: "start" });
}

const ordered = () => [...panels.values()].sort((one, other) => one.order - other.order);

export function openPanel(id = ordered().find((one) => !one.tab.hidden).id) {
  current = id;
  for (const one of panels.values()) {
    one.tab.setAttribute("aria-selected", one.id === id);
    one.tab.tabIndex = one.id === id ? 0 : -1;
    one.element.hidden = one.id !== id;
  }
  panels.get(id).opened();
}

function onkeydown(event) {
  const tabs = $$("#tabs [role=tab]:not([hidden])");
  const at = tabs.indexOf(event.target);
  const next = tabs.at({ ArrowRight: (at + 1) % tabs.length, ArrowLeft: at - 1, Home: 0, End: -1 }[event.key] ?? at);
  if (next !== event.target) next.focus(), next.click();
}

/** A tab that shows the `html` which `path` gives for the case, and follows each edit while it is open. */
export function addLivePanel({ path, delay = 400, keeps = false, ...about }) {
  const content = el("div.live");
  const panel = addPanel({ ...about, opened: () => again() });
  const show = (reply) => setHtml(content, reply.html);
  const refused = (faults) => {
    if (keeps && $("img, table", content)) return;
    const waits = $("#answers").dataset.status === "refused";
    content.replaceChildren(...(waits ? [el("p.empty", {}, "This follows once the case has an answer.")] : faultLines(faults)));
  };
  const again = follow(path, { element: content, active: panel.isOpen, delay, show, refused });
  panel.element.append(content);
  return panel;
}
