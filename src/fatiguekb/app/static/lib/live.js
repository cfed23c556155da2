// Requests that follow the case as it is edited.

import * as doc from "./doc.js";
import { Refusal, faultText, post } from "./server.js";
import { el } from "./dom.js";

// An answer that comes sooner than this, in ms, replaces the old one with no flicker between.
const LATE = 200;
const timers = new WeakMap();

// An element's `data-status` is "current", "waiting" for a reply, or "refused". Its classes follow, for the stylesheet.
new MutationObserver((changes) => {
  for (const { target, oldValue } of changes) {
    const { status } = target.dataset;
    if (status === "waiting" && oldValue === status) continue;
    clearTimeout(timers.get(target));
    if (status === "waiting") timers.set(target, setTimeout(() => target.classList.add("late"), LATE));
    else {
      target.classList.remove("late");
      target.classList.toggle("outdated", status === "refused" && Boolean(target.querySelector("table, img, svg, .subject, .finding")));
    }
  }
}).observe(document.body, { subtree: true, attributeFilter: ["data-status"], attributeOldValue: true });

/**
 * Posts the case to `path` after each edit, and gives the reply to `show`. Returns a function that asks again.
 *
 * One request is under way at a time, and its reply is dropped if the case has changed since: so a late one never
 * replaces a newer. Until the reply is shown, and after a refusal, `element` is marked out of date.
 * `more()` adds to the request, `active()` says whether anyone is looking, and `delay` waits for a pause in typing.
 */
export function follow(path, { show, refused = () => {}, element, more = () => ({}), active = () => true, delay = 0 }) {
  let timer;
  let isBusy = false;
  let shown = "";
  const wanted = () => doc.state.revision + JSON.stringify(more());
  const mark = (status) => element && (element.dataset.status = status);

  async function run() {
    const asked = wanted();
    if (isBusy || asked === shown || !doc.state.data || !active()) return;
    isBusy = true;
    const reply = await post(path, { ...doc.asEdit(), ...more() }).catch((error) => error);
    isBusy = false;
    if (asked !== wanted()) return timer ? undefined : run();
    if (reply instanceof Error && !(reply instanceof Refusal)) throw reply;
    shown = asked;
    mark(reply instanceof Refusal ? "refused" : "current");
    if (reply instanceof Refusal) refused(reply.faults);
    else show(reply);
  }

  function again(wait = 0) {
    if (wanted() === shown) return;
    shown = "";
    mark(doc.state.data ? "waiting" : "refused");
    clearTimeout(timer);
    timer = wait && setTimeout(() => ((timer = 0), run()), wait);
    if (!wait) run();
  }

  doc.on("change", () => again(delay));
  return () => again();
}

/** Faults as paragraphs, for a panel that has nothing else to show. */
export const faultLines = (faults) => faults.map((fault) => el("p.fault", {}, faultText(fault)));
