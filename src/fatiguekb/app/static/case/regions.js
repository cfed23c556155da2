// F6 moves between the form, the answers, the tabs and the bar, each time to where the focus was last.

import { $, $$ } from "../lib/dom.js";

const STARTS = { "#inputs": "input", "#answers": "button", "#stage": "[aria-selected=true]", ".bar": "#save" };
const regions = Object.keys(STARTS);
const last = {};
const regionOf = (element) => regions.find((one) => element.closest(one));

document.addEventListener("focusin", ({ target }) => (last[regionOf(target)] = target));

addEventListener("keydown", (event) => {
  if (event.key !== "F6" || $("dialog[open]")) return;
  event.preventDefault();
  const next = regions.at((regions.indexOf(regionOf(event.target)) + (event.shiftKey ? -1 : 1)) % regions.length);
  (last[next]?.offsetParent ? last[next] : ($$(STARTS[next], $(next)).find((one) => one.offsetParent) ?? $(next))).focus();
});
