// One bar for the page's requests that take long, with a button that cancels them all.

import { $$, el, setText } from "./dom.js";

/** The server knows this page's requests by this. */
export const page = Math.random().toString(36).slice(2);

const [QUIET_FOR, QUIET_IF_UNTOLD, EVERY] = [700, 2000, 350]; // ms
const pending = new Set();
const [words, meter, share] = [el("span", { role: "status" }), el("progress", { "aria-label": "Progress" }), el("span.share")];
const button = el("button", { type: "button", onclick: cancel, title: "Esc" }, "Cancel");
const bar = el("div", { id: "progress" }, words, meter, share, button);
let timer = 0;

const call = (path) => fetch(path, { method: "POST", headers: { "X-Page": page } }).then((reply) => reply.json()).catch(() => ({}));

/** Shows the bar if the promise takes long. While `work.sending` is set the page knows how far it is, and can `abort`. */
export function watched(work, promise) {
  pending.add(Object.assign(work, { since: performance.now() }));
  timer ||= setTimeout(poll, QUIET_FOR);
  return promise.finally(() => (pending.delete(work), pending.size || bar.remove()));
}

async function poll() {
  const waited = () => Math.max(0, ...[...pending].map((one) => performance.now() - one.since));
  const told = waited() < QUIET_FOR ? {} : ([...pending].find((one) => one.sending)?.sending ?? (await call("/api/progress")));
  if (waited() >= (told.description || bar.isConnected ? QUIET_FOR : QUIET_IF_UNTOLD)) show(told);
  else bar.remove();
  timer = pending.size && setTimeout(poll, EVERY);
}

function show({ description = "Working", done, total }) {
  setText(words, [...pending].some((one) => one.isCancelled) ? "Stopping…" : `${description}…`);
  setText(share, total ? `${Math.min(100, Math.floor((100 * done) / total))} %` : done ? done.toLocaleString("en") : "");
  if (total) meter.value = done / total;
  else meter.removeAttribute("value");
  // Nothing outside a dialog can be pressed while it is open.
  const holder = $$("dialog[open]").at(-1) ?? document.body;
  if (bar.parentElement !== holder) holder.append(bar);
}

function cancel() {
  for (const work of pending) (work.isCancelled = true), work.abort?.();
  setText(words, "Stopping…");
  call("/api/cancel");
}

addEventListener("keydown", (event) => {
  if (event.key === "Escape" && bar.isConnected && !event.defaultPrevented) event.preventDefault(), cancel();
});
