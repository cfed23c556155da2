// What the parts of a shaft's page share: whether the case is one, the item and section in hand, and the axis along it.

import * as doc from "./doc.js";
import { currentForm } from "./form.js";
import { follow } from "./live.js";

// In pixels, the same for the drawing and the diagrams beneath it.
const [LEFT, RIGHT] = [58, 20];

/** `item` is a key such as "shaft.gear.2", and `column` the key within it. "marked" is emitted when they change. */
export const marked = { item: "", column: "", section: "" };

export function mark(next) {
  if (Object.entries(next).every(([name, value]) => marked[name] === value)) return;
  Object.assign(marked, next);
  doc.emit("marked");
}

/** Until the server has said, the case's own keys tell. */
export const isShaft = () => currentForm()?.is_shaft ?? doc.isTable(doc.get("shaft"));

/** As `follow`, while the case is a shaft. */
export function followShaft(path, { active = () => true, ...options }) {
  const again = follow(path, { ...options, active: () => isShaft() && active() });
  let was = null;
  doc.on("form", ({ is_shaft }) => (was === false && is_shaft && again(), (was = is_shaft)));
  return again;
}

/** An SVG element, made as by `el`. */
export function svg(name, attributes = {}, ...children) {
  const [tag, ...classes] = name.split(".");
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  element.classList.add(...classes.filter(Boolean));
  for (const [key, value] of Object.entries(attributes)) {
    if (value !== false && value != null) element.setAttribute(key, typeof value === "number" ? value.toFixed(Number.isInteger(value) ? 0 : 2) : value);
  }
  element.append(...children.flat(Infinity).filter((child) => child !== false && child != null));
  return element;
}

export const line = (x1, y1, x2, y2, kind = "") => svg(`line.${kind}`, { x1, y1, x2, y2 });
export const text = (x, y, words, kind = "") => svg(`text.${kind}`, { x, y }, words);
export const figure = (value, digits = 4) => String(Number(value.toPrecision(digits))).replace(/^-/, "−");

const THICKEST = 92;

/** The drawing's scale in a picture of this width: `k` pixels to the millimetre, and `x(mm)`. */
export function axisOf({ length, segments }, width) {
  const room = width - LEFT - RIGHT;
  const k = Math.min(room / (length || 1), (THICKEST * Math.max(1, width / 560)) / Math.max(1e-9, ...segments.map((one) => one.diameter)));
  const start = LEFT + (room - k * length) / 2;
  return { k, x: (mm) => start + k * mm, mm: (x) => (x - start) / k };
}
