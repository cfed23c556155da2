// The sketch, which marks the dimension being typed, and the tabs that only show what the server made.

import { $, el } from "../lib/dom.js";
import { follow } from "../lib/live.js";
import { addLivePanel } from "../lib/panels.js";

const [image, marks] = [el("img", { alt: "" }), el("div.marks")];
const sketch = el("div.sketch.live", { hidden: true }, el("div.sheet-of-paper", {}, image, marks));
let places = {};
$("#drawing").append(sketch);

function mark() {
  const key = document.activeElement.closest("[data-key]")?.dataset.key;
  const boxes = (Object.hasOwn(places, key) ? places[key] : []).map((shares) => {
    const box = el("span.mark", { "data-marks": key });
    ["left", "top", "width", "height"].forEach((side, at) => (box.style[side] = `${100 * shares[at]}%`));
    return box;
  });
  marks.replaceChildren(...boxes);
}

function show(reply) {
  sketch.hidden = !reply.image;
  places = reply.marks ?? {};
  if (reply.image) Object.assign(image, { src: reply.image, alt: reply.caption, title: reply.caption });
  mark();
}

follow("/api/sketch", { element: sketch, delay: 100, show });
document.addEventListener("focusin", mark);

export const diagrams = addLivePanel({ id: "diagrams", title: "Diagrams", order: 10, path: "/api/diagrams", delay: 120, keeps: true });
addLivePanel({ id: "sensitivity", title: "Sensitivity", order: 40, path: "/api/sensitivity" });
addLivePanel({ id: "methods", title: "Methods", order: 50, path: "/api/methods" });
