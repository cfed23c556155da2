// The safety factor, loads and deflection along a shaft, on the axis of its drawing.

import * as doc from "../lib/doc.js";
import { $, $$, el, setText } from "../lib/dom.js";
import { addPanel, openPanel } from "../lib/panels.js";
import { axisOf, figure, followShaft, isShaft, line, marked, svg, text } from "../lib/shaft.js";
import { diagrams } from "./pictures.js";

const [TALL, LOW, EDGE] = [132, 62, 7];
let [reply, described, drawn] = [null, null, null];
// The lines of the first diagram take the longest, so they come after the rest.
let lines = { x: [], answers: [], revision: "" };
const hasLines = () => lines.revision === doc.state.revision;
const withLines = (plot) => (plot.span ? { ...plot, x: lines.x, traces: plot.traces.map((one, at) => ({ ...one, y: lines.answers[at] ?? [] })) } : plot);
const content = el("div.live.along");
const panel = addPanel({ id: "along", title: "Diagrams", order: 11, opened: () => (again(), linesAgain(), draw()) });
panel.tab.hidden = true;
panel.element.append(content);

const finite = (values) => values.filter((value) => value !== null);

function scaleOf({ span, traces }, height) {
  const all = traces.flatMap((one) => finite(one.y));
  const [low, high] = span ?? [Math.min(0, ...all), Math.max(0, ...all)];
  const along = span ? (value) => Math.log(Math.max(value, low / 10) / low) / Math.log(high / low) : (value) => (value - low) / (high - low || 1);
  const decades = Array.from({ length: 14 }, (_, power) => 10 ** (power - 4));
  const ticks = span ? decades.flatMap((one) => (high < 300 * low ? [one, 2 * one, 5 * one] : [one])).filter((one) => one >= low && one <= high) : [high, low, 0];
  const y = (value) => height - EDGE - along(value) * (height - 2 * EDGE);
  return { y, ticks: ticks.filter((one, at) => ticks.slice(0, at).every((other) => Math.abs(y(one) - y(other)) > 11)) };
}

function marker(one, kind, x, y, width) {
  const words = `${one.name}: ${one.text}`;
  const sign = kind % 2 ? svg("rect", { x: x - 3.5, y: y - 3.5, width: 7, height: 7 }) : svg("circle", { cx: x, cy: y, r: 4 });
  const isLate = x > width / 2;
  const named = one.governs && [svg("circle.ring", { cx: x, cy: y, r: 8 }), text(x + (isLate ? -11 : 11), y + 13, words, `strong.${isLate ? "end" : "start"}`)];
  return svg(`g.point.trace-${kind % 3}`, { "data-section": one.name }, svg("title", {}, words), svg("circle.reach", { cx: x, cy: y, r: 8 }), sign, named);
}

function picture(plot, { x }, width) {
  const height = plot.span ? TALL : LOW;
  const { y, ticks } = scaleOf(plot, height);
  const [left, right] = [x(0), x(described.drawing.length)];
  const path = (values) => values.map((value, at) => (value === null ? "" : `${at && values[at - 1] !== null ? "L" : "M"}${x(plot.x[at]).toFixed(1)} ${y(value).toFixed(1)}`)).join("");
  const places = described.drawing.marks.map((one) => svg("line.faint", { x1: x(one.at), x2: x(one.at), y1: 0, y2: height, "data-draws": one.key }));
  const parts = [
    !plot.span && svg("path.area", { d: `${path(plot.traces[0].y)}V${y(0)}H${left}z` }),
    ticks.map((one) => [line(left, y(one), right, y(one), "faint"), text(left - 7, y(one) + 4, figure(one, one >= 1e3 || one <= -1e3 ? 4 : 3), "end")]),
    places,
    !plot.span && line(left, y(0), right, y(0)),
    plot.limits.map((one) => line(left, y(one), right, y(one), "limit")),
    plot.traces.map((one, kind) => svg(`path.curve.trace-${kind % 3}.${plot.span && !hasLines() ? "old" : ""}`, { d: path(one.y) })),
    plot.traces.flatMap((trace, kind) => trace.marks.map((one) => [one, kind])).sort(([a], [b]) => a.governs - b.governs).map(([one, kind]) => marker(one, kind, x(one.at), y(one.value), width)),
    svg("line.cursor", { x1: -9, x2: -9, y1: 0, y2: height }),
  ];
  const largest = Math.max(...finite(plot.traces[0].y).map(Math.abs));
  const about = plot.span ? "The table under Sections has its figures" : `The largest is ${figure(largest)} ${plot.unit}`;
  const keys = plot.traces.map((one, kind) => el(`span.key.${one.label ? `trace-${kind % 3}` : "alone"}`, {}, one.label, " ", el("b")));
  const limits = plot.limits.map((one) => el("span.key.limit", {}, `required ${figure(one)}`));
  const legend = el("figcaption", {}, el("span.strong", {}, plot.unit ? `${plot.title} [${plot.unit}]` : plot.title, plot.span && !hasLines() && el("span.pending", {}, " lines to follow…")), keys, limits);
  return el("figure", {}, legend, svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${plot.title} along the shaft. ${about}` }, parts));
}

function draw() {
  const width = content.clientWidth;
  // Curves that are out of date stay as they were drawn: the shaft may have another length by now.
  if (!reply || !described || !width || (content.dataset.status !== "current" && content.firstChild)) return;
  drawn = { ...axisOf(described.drawing, width), plots: reply.plots.map(withLines) };
  const words = `The lines of the first diagram are the shaft without its notches. Its marks are the checked sections: click one to open it. One at the top edge lies beyond it.${reply.during && ` The loads shown are those${reply.during}.`}`;
  content.replaceChildren(...drawn.plots.map((plot) => picture(plot, drawn, width)), el("p.small.quiet", {}, words), el("span.reading"));
  showMarked();
}

function showMarked() {
  for (const one of $$("[data-draws]", content)) one.classList.toggle("marked", one.dataset.draws === marked.item);
}

/** Puts the curves' values at the pointer into their legends. */
function readAt(pixel) {
  if (!drawn) return;
  const mm = drawn.mm(pixel);
  const isOn = mm >= 0 && mm <= described.drawing.length;
  $$("figure", content).forEach((one, number) => {
    const { x, traces, span } = drawn.plots[number];
    const isCurrent = content.dataset.status === "current" && (!span || hasLines());
    const at = Math.max(x.findIndex((place) => place > mm), 1);
    const share = (mm - x[at - 1]) / (x[at] - x[at - 1]);
    const valueOf = ({ y }) => (isOn && isCurrent && y[at] != null && y[at - 1] != null ? `≈ ${figure(y[at - 1] + share * (y[at] - y[at - 1]), 3)}` : "");
    $$(".key b", one).forEach((figures, kind) => setText(figures, valueOf(traces[kind])));
    for (const end of ["x1", "x2"]) $(".cursor", one).setAttribute(end, isOn ? pixel : -9);
  });
  setText($(".reading", content), isOn ? `x = ${figure(mm * described.scale)} ${described.unit}` : "");
}

const refused = () => content.firstChild || content.append(el("p.empty", {}, "The diagrams come as soon as the shaft has an answer."));
const again = followShaft("/api/shaft/plots", { element: content, active: panel.isOpen, delay: 30, show: (next) => ((reply = next), draw()), refused });
const linesAgain = followShaft("/api/shaft/lines", { active: panel.isOpen, delay: 450, show: (next) => ((lines = { ...next, revision: doc.state.revision }), draw()) });
content.addEventListener("pointermove", (event) => readAt(event.clientX - content.getBoundingClientRect().left));
content.addEventListener("pointerleave", () => readAt(-1));
new ResizeObserver(() => requestAnimationFrame(draw)).observe(panel.element);
doc.on("drawing", (next) => ((described = next), draw()));
doc.on("marked", showMarked);

// This tab stands in for the one that a single section has.
function chooseTab() {
  const [wanted, other] = isShaft() ? [panel, diagrams] : [diagrams, panel];
  [wanted.tab.hidden, other.tab.hidden] = [false, true];
  if (other.isOpen()) openPanel(wanted.id);
}
for (const event of ["change", "form"]) doc.on(event, chooseTab);
