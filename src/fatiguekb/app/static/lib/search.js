// A list of what a search finds, under the input that is typed in.

import * as doc from "./doc.js";
import { el, newId } from "./dom.js";
import { post } from "./server.js";

/** Makes the input a search for values of `key()`, which is now `chosen()`. `choose` also learns if it was found. */
export function searchable(input, holder, key, choose, chosen) {
  const list = el("ul.found", { id: newId(), role: "listbox", "aria-label": "Matches", hidden: true, tabindex: -1 });
  let [found, foundFor, active, asked] = [[], "", -1, 0];
  holder.append(list);
  const roles = { role: "combobox", "aria-autocomplete": "list", "aria-controls": list.id, "aria-expanded": "false" };
  for (const [name, value] of Object.entries(roles)) input.setAttribute(name, value);

  function open(isOpen) {
    if (!isOpen) asked++;
    list.hidden = !isOpen;
    input.setAttribute("aria-expanded", isOpen);
    highlight(-1);
  }

  function highlight(at) {
    active = at;
    [...list.children].forEach((item, place) => item.setAttribute("aria-selected", place === at));
    if (at < 0) return input.removeAttribute("aria-activedescendant");
    input.setAttribute("aria-activedescendant", list.children[at].id);
    list.children[at].scrollIntoView({ block: "nearest" });
  }

  function pick(at) {
    open(false);
    choose(found[at].value, true);
  }

  function takeAsTyped() {
    const text = input.value.trim();
    open(false);
    if (input.value !== chosen()) choose(text || undefined, found.some((one) => one.value === text));
  }

  async function search(words) {
    const mine = ++asked;
    const reply = await post("/api/search", { ...doc.asEdit(), key: key(), words }).catch(() => []);
    if (mine !== asked) return;
    [found, foundFor] = [reply, words];
    const item = ({ value, about }, at) =>
      el("li", { id: newId(), role: "option", onclick: () => pick(at) }, el("b", {}, value), " ", el("span.quiet.small", {}, about));
    list.replaceChildren(...found.map(item));
    if (!found.length) list.append(el("li.quiet", { role: "option", "aria-disabled": "true" }, "Nothing matches. Try fewer words."));
    open(true);
    list.scrollTop = 0;
    list.scrollIntoView({ block: "nearest" });
  }

  list.addEventListener("mousedown", (event) => event.preventDefault()); // the input keeps the focus
  input.addEventListener("input", () => search(input.value));
  input.addEventListener("click", () => list.hidden && search(""));
  input.addEventListener("focus", () => input.select());
  input.addEventListener("blur", takeAsTyped);
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && list.hidden) search("");
    else if (step && found.length) highlight((Math.max(active, step > 0 ? -1 : 0) + step + found.length) % found.length);
    else if (event.key === "Enter" && !list.hidden && (active >= 0 || (found.length === 1 && foundFor === input.value))) pick(Math.max(active, 0));
    else if (event.key === "Enter") takeAsTyped();
    else if (event.key === "Escape") open(false), (input.value = chosen());
    else return event.key === "s" && (event.ctrlKey || event.metaKey) && takeAsTyped();
    event.preventDefault();
  });
}
