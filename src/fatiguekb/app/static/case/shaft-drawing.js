// A shaft to scale, with the item in hand marked and a pin for each checked section.

import * as doc from "../lib/doc.js";
import { $, $$, el, setText } from "../lib/dom.js";
import { faultyKeys, goTo } from "../lib/faults.js";
import { axisOf, figure, followShaft, isShaft, line, mark, marked, svg, text } from "../lib/shaft.js";

// In pixels.
const [LETTER, ROW, HUB, PIN, MOST_ROWS, LONGEST_NAME] = [5.9, 13, 18, 21, 4, 22];
const SIGNS = { pass: "✓", FAIL: "✕" };
let [described, listed] = [null, { headings: [], sections: [] }];
const [picture, pins] = [svg("svg.outline", { role: "img" }), svg("svg.pins", { role: "toolbar", "aria-label": "Checked sections" })];
const [pinned, caption] = [el("div.pinned", {}, pins), el("p.small.quiet")];
const element = el("div.shaft-drawing", { hidden: true }, picture, pinned, caption);
$("#drawing").append(element);

const short = (name) => (name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name);
const shown = (mm) => figure(mm * described.scale, described.scale === 1 ? 5 : 4);
const box = (left, top, right, bottom, kind) => svg(`rect.${kind}`, { x: left, y: top, width: right - left, height: bottom - top });
const group = (key, name, ...parts) => svg("g", { "data-draws": key }, svg("title", {}, name), parts);

/** The middle and row of each label, from left to right, so that none covers its neighbour while there are rows to spare. */
function inRows(labels, width) {
  const ends = Array(MOST_ROWS).fill(-Infinity);
  return labels.map(([at, words]) => {
    const half = (words.length * LETTER) / 2 + 4;
    const middle = Math.min(Math.max(at, half), width - half);
    const free = ends.findIndex((end) => end <= middle - half);
    const row = free < 0 ? ends.indexOf(Math.min(...ends)) : free;
    ends[row] = middle + half;
    return { middle, row };
  });
}

function segment(one, next, { k, x }, radius, marks) {
  const [left, right, r] = [x(one.start), x(one.end), (k * one.diameter) / 2];
  const [chain, size] = [radius + 44, `Ø${shown(one.diameter)}`];
  const bore = one.inner_diameter ? [1, -1].map((side) => (side * k * one.inner_diameter) / 2).map((y) => line(left, y, right, y, "hidden")) : [];
  const room = (at) => Math.min(22, ...marks.map((other) => Math.abs(x(other.at) - at)));
  const at = [0.5, 0.35, 0.65, 0.2, 0.8].filter((share) => share === 0.5 || Math.min(share, 1 - share) * (right - left) > 16).map((share) => left + share * (right - left)).reduce((best, other) => (room(other) > room(best) ? other : best));
  const isMine = !described.isRenumbered && marked.item === one.key;
  const label = (right - left > 12 || isMine) && text(at, 4, size, `size.${isMine && marked.column === "diameter" ? "typed" : ""}`);
  if (label && right - left < size.length * LETTER + 14 && 2 * r > size.length * LETTER) label.setAttribute("transform", `rotate(-90 ${at} 0)`);
  const length = shown(one.end - one.start);
  const parts = [box(left, -r, right, r, "body"), bore, line(right, r, right, chain + 4, "faint"), line(left, chain, right, chain), line(left, chain - 4, left, chain + 4), line(right, chain - 4, right, chain + 4)];
  if (right - left > length.length * LETTER || isMine) parts.push(text((left + right) / 2, chain - 3, length, isMine && marked.column === "length" ? "typed" : ""));
  const step = next && one.fillet && next.diameter !== one.diameter ? fillet(one, next, right, k) : [];
  if (step.length && isMine && /^(fillet|step_name)/.test(marked.column)) step.push(svg("circle.ring", { cx: right, cy: (-k * Math.min(one.diameter, next.diameter)) / 2, r: 9 }), text(right, -radius - 8, `R${shown(one.fillet)}`, "typed"));
  return [group(one.key, `Segment: ${size} × ${length} ${described.unit}`, parts), svg("g.over", { "data-draws": one.key }, label, step)];
}

/** A fillet that is higher than its step is cut off by it. */
function fillet(one, next, at, k) {
  const [low, high] = [one.diameter, next.diameter].map((size) => (k * size) / 2).sort((a, b) => a - b);
  const [way, r] = [one.diameter < next.diameter ? -1 : 1, k * one.fillet];
  const rise = Math.min(r, high - low);
  const reach = way * Math.sqrt(r * r - (r - rise) ** 2);
  return [1, -1].map((side) => svg("path.body", { d: `M${at + reach} ${side * low}A${r} ${r} 0 0 ${way * side > 0 ? 0 : 1} ${at} ${side * (low + rise)}V${side * low}` }));
}

function shapes(one, at, k, radius) {
  const [outer, half, root] = [(k * one.shaft_diameter) / 2, Math.max((k * one.length) / 2, 2), (k * one.diameter) / 2];
  const sides = [1, -1];
  if (one.item === "bearing") return svg(`path.bearing.${one.takes_thrust ? "held" : ""}`, { d: `M${at} ${outer}l7 12h-14z` });
  if (one.item === "station") return line(at, -outer - 6, at, outer + 6, "hidden");
  if (one.item === "load") return [one.length > 0 && box(at - half, -outer - 4, at + half, -outer, "hub"), svg("path.hub", { d: `M${at} ${-outer}l-6 -11h12z` })];
  if (one.item !== "notch") {
    const rim = Math.min(Math.max(root, outer + 4), radius + HUB);
    return [box(at - 5, -rim, at + 5, -outer, `hub.${one.item}`), box(at - 5, outer, at + 5, rim, `hub.${one.item}`)];
  }
  if (one.diameter < one.shaft_diameter) return [box(at - half, -outer, at + half, Math.max(-root, 2 - outer), "cut"), box(at - half, Math.min(root, outer - 2), at + half, outer, "cut")];
  if (one.kind === "hole") return box(at - half - 1, -outer, at + half + 1, outer, "cut");
  if (one.kind.includes("keyseat")) return box(at - Math.max(half, 7), -outer, at + Math.max(half, 7), -0.7 * outer, "cut");
  return sides.map((side) => line(at - half - 3, side * outer, at + half + 3, side * outer, "fit"));
}

function drawOutline(width) {
  const { segments, marks, length } = described.drawing;
  const axis = axisOf(described.drawing, width);
  const radius = (axis.k * Math.max(0, ...segments.map((one) => one.diameter))) / 2;
  // What lies off the shaft is drawn at the picture's edge.
  const placeOf = (one) => Math.min(Math.max(axis.x(one.at), 9), width - 9);
  const wordsOf = (one) => `${short(one.name)} at ${shown(one.at)}`;
  const above = marks.filter((one) => one.item !== "bearing");
  const places = inRows(above.map((one) => [placeOf(one), wordsOf(one)]), width);
  const yOf = (row) => -radius - HUB - 6 - ROW * row;
  const leaders = above.map((one, at) => line(placeOf(one), (-axis.k * one.shaft_diameter) / 2, placeOf(one), yOf(places[at].row) + 2, "faint"));
  const items = marks.map((one) => {
    const { middle, row } = places[above.indexOf(one)] ?? inRows([[placeOf(one), wordsOf(one)]], width)[0];
    const label = text(middle, one.item === "bearing" ? radius + 27 : yOf(row), wordsOf(one), marked.item === one.key && marked.column === "at" ? "typed" : "");
    return group(one.key, `${one.name}${one.takes_thrust ? ", which takes the thrust" : ""}`, shapes(one, placeOf(one), axis.k, radius), label);
  });
  const drawn = segments.map((one, at) => segment(one, segments[at + 1], axis, radius, marks));
  const top = yOf(Math.max(1, ...places.map((one) => one.row))) - ROW;
  picture.setAttribute("viewBox", `0 ${top} ${width} ${radius + 49 - top}`);
  picture.setAttribute("aria-label", `The shaft to scale: ${segments.length} segments, ${shown(length)} ${described.unit} long, with ${marks.map(wordsOf).join(", ") || "nothing on it"}`);
  picture.replaceChildren(...leaders, ...drawn.map(([body]) => body), line(axis.x(0) - 10, 0, axis.x(length) + 10, 0, "centre"), ...drawn.map(([, over]) => over), ...items);
  const faulty = [...faultyKeys()];
  for (const part of $$("[data-draws]", picture)) {
    part.classList.toggle("marked", !described.isRenumbered && part.dataset.draws === marked.item);
    part.classList.toggle("faulty", !described.isRenumbered && faulty.some((key) => `${key}.`.startsWith(`${part.dataset.draws}.`)));
  }
  return axis;
}

/** Places as near to these as keeps them `gap` apart and within the width. */
function spread(wanted, gap, width) {
  const runs = [];
  for (const at of wanted) {
    let run = { start: at, count: 1 };
    while (runs.length && runs.at(-1).start + runs.at(-1).count * gap > run.start) {
      const { start, count } = runs.pop();
      run = { start: (start * count + (run.start - count * gap) * run.count) / (count + run.count), count: count + run.count };
    }
    runs.push(run);
  }
  const places = runs.flatMap(({ start, count }) => Array.from({ length: count }, (_, at) => start + at * gap));
  return places.map((x, at) => Math.min(Math.max(x, PIN / 2 + at * gap), width - PIN / 2 - (places.length - 1 - at) * gap));
}

function drawPins({ x }, width) {
  const { sections, headings } = listed;
  const focused = pins.contains(document.activeElement) && document.activeElement.dataset.section;
  const places = spread(sections.map((one) => x(one.at)), Math.min(PIN + 3, (width - PIN) / sections.length), width);
  const stop = [focused, marked.section].find((name) => sections.some((one) => one.name === name)) ?? sections.find((one) => one.governs)?.name;
  const pin = (one, at) => {
    const figures = headings.map((heading, column) => one.cells[column] && `${heading} ${one.cells[column]}`);
    const words = `${one.name}: ${[one.standing, one.governs && "governs", ...figures].filter(Boolean).join(", ")}`;
    const about = { role: "button", tabindex: one.name === stop ? 0 : -1, "aria-label": words, "data-section": one.name };
    const kinds = [one.standing.toLowerCase().replace(" ", "-"), one.name === marked.section && "opened", one.governs && "governs"].filter(Boolean).join(".");
    const face = svg("rect", { x: places[at] - 9, y: 11, width: 18, height: 18, rx: one.standing === "FAIL" ? 2 : 9 });
    return svg(`g.pin.${kinds}`, about, svg("title", {}, words), face, text(places[at], 24, SIGNS[one.standing] ?? "–"));
  };
  const leader = (one, at) => svg("path.leader", { d: `M${x(one.at)} 0v3L${places[at]} 11` });
  const governing = sections.findIndex((one) => one.governs);
  const words = governing >= 0 && text(Math.min(Math.max(places[governing], 24), width - 24), 42, "governs", "strong");
  pins.setAttribute("viewBox", `0 0 ${width} 45`);
  pins.replaceChildren(...sections.map(leader), ...sections.map(pin), words || "");
  if (focused) $("[tabindex='0']", pins)?.focus();
}

function draw() {
  element.hidden = !isShaft() || !described;
  const width = element.clientWidth;
  if (element.hidden || !width) return;
  const axis = drawOutline(width);
  drawPins(axis, width);
  const { segments, length } = described.drawing;
  const count = described.sheets[0].rows.length;
  const lacking = segments.length < count ? `Segment ${segments.length + 1} needs a length and a diameter, so the drawing ends before it.` : "";
  const more = described.diameter_factor === 1 ? "A pin opens its section." : `Every diameter is ${described.diameter_factor} times that in the table.`;
  const usual = `${shown(length)} ${described.unit} long, to scale; wheels are cut short. ${more}`;
  setText(caption, described.isOld ? "Out of date: this is the shaft as it was last read." : lacking || (count ? usual : "Add the segments, from the left end."));
  element.classList.toggle("old", Boolean(described.isOld));
  $("#stage").style.setProperty("--drawing", `${element.offsetHeight}px`);
}

doc.on("sheets", (reply) => {
  // While a segment's size is being retyped, the rest of the shaft should not vanish.
  const isCut = reply && described && reply.drawing.segments.length < Math.min(reply.sheets[0].rows.length, described.drawing.segments.length);
  described = reply && !isCut ? reply : described && { ...described, isOld: true, isRenumbered: reply?.sheets[0].rows.length !== described.sheets[0].rows.length };
  doc.emit("drawing", described);
  draw();
});
for (const event of ["marked", "faults", "form"]) doc.on(event, draw);
new ResizeObserver(() => requestAnimationFrame(draw)).observe($("#drawing"));
followShaft("/api/shaft/pins", { element: pinned, show: (reply) => ((listed = reply), doc.emit("sections", reply.sections), draw()) });

picture.addEventListener("click", ({ target }) => {
  const key = target.closest("[data-draws]")?.dataset.draws;
  const section = listed.sections.find((one) => one.key === key && one.feature === "notch");
  if (section) doc.emit("open-section", section.name);
  if (key) goTo(key), mark({ item: key });
});

pins.addEventListener("keydown", (event) => {
  const all = $$(".pin", pins);
  const at = all.indexOf(event.target);
  const next = { ArrowRight: (at + 1) % all.length, ArrowLeft: at - 1, Home: 0, End: -1 }[event.key];
  if (next !== undefined) (event.target.tabIndex = -1), (all.at(next).tabIndex = 0), all.at(next).focus();
  else if (event.key === "Enter" || event.key === " ") doc.emit("open-section", event.target.dataset.section);
  else return;
  event.preventDefault();
});
