// One table of the case as a section of the form.

import * as doc from "./doc.js";
import { $, el, newId, place, setText } from "./dom.js";
import { faultyKeys } from "./faults.js";
import { notes, rowKeeper } from "./fields.js";
import { inFormWords } from "./form_words.js";
import { listingEditor } from "./listings.js";

const MOST_BEHIND_A_BUTTON = 25;

/** `update(table)` follows the case, `isOpen()` says whether its fields show, and `reveal(key)` shows one. */
export function section(first, redraw) {
  let table = first;
  let [isAdded, showsAll, chosenMode] = [false, false, null];
  const { key } = table;
  const [rowsOf, editors, revealed, applied, setAside] = [rowKeeper(), new Map(), new Set(), new Map(), new Map()];
  const [title, help, body] = [el("h2", { id: newId() }), el("p.help"), el("div")];
  const toggle = el("button.toggle", { onclick: addOrRemove });
  const modes = el("span.switch", { role: "group" });
  const more = el("button.more", { onclick: () => ((showsAll = !showsAll), redraw()) });
  const picker = el("select.picker", { onchange: () => (reveal(picker.value), redraw(), $(`[data-key="${picker.value}"] :is(input, select)`, body).focus()) });
  const parts = [el("header", {}, title, modes, toggle), help, el("div.faults"), body];
  const element = el("section.table", { "data-key": key, "data-depth": key.split(".").length, "aria-labelledby": title.id }, parts);

  const isStated = (name) => doc.get(name) !== undefined;
  const isAsked = () => [...faultyKeys()].some((name) => name.startsWith(`${key}.`) && name.split(".").length === key.split(".").length + 1);
  const isOpen = () => !table.is_optional || isAdded || isStated(key) || isAsked();
  const mode = () => table.listings.find((one) => isStated(one.key))?.key ?? (table.listings.some((one) => one.replaces.some(isStated)) ? "" : (chosenMode ?? ""));

  function addOrRemove() {
    isAdded = !isOpen();
    if (!isAdded) doc.set(key, undefined);
    redraw();
    if (isAdded) $("input, select", body)?.focus();
  }

  // What the other way stated is set aside, and comes back with it.
  function chooseMode(next) {
    const keysOf = (one) => (one ? [one] : table.listings.flatMap((listing) => listing.replaces));
    const blank = table.listings.filter((one) => one.key === next).map((one) => [next, one.columns.length ? [{}] : {}]);
    const [gone, back] = [keysOf(mode()).filter(isStated), setAside.get(next)?.length ? setAside.get(next) : blank];
    if (next === mode()) return;
    setAside.set(mode(), gone.map((name) => [name, doc.get(name)]));
    [chosenMode, isAdded] = [next, true];
    doc.edit([...gone.map((name) => [name, undefined]), ...back]);
    redraw();
  }

  function showModes() {
    const all = table.listings.length && isOpen() ? [{ key: "", title: table.listings.length > 1 ? "Constant" : "Values" }, ...table.listings] : [];
    if (modes.childElementCount !== all.length) {
      modes.replaceChildren(...all.map((one) => el("button", { value: one.key, onclick: () => chooseMode(one.key) }, one.title)));
    }
    for (const button of modes.children) button.setAttribute("aria-pressed", button.value === mode());
    modes.hidden = !all.length;
    modes.setAttribute("aria-label", `How ${table.title} is stated`);
  }

  function editor(listing) {
    if (!editors.has(listing.key)) editors.set(listing.key, listingEditor(listing));
    editors.get(listing.key).update(listing);
    return editors.get(listing.key).element;
  }

  function update(next = table) {
    table = next;
    if (element.contains(document.activeElement) && isStated(key)) [isAdded, chosenMode] = [true, mode()];
    setText(title, table.title);
    setText(help, isOpen() && !/^remove this table/.test(table.help) ? inFormWords(table.help) : "");
    element.classList.toggle("closed", !isOpen());
    toggle.hidden = !table.is_optional;
    setText(toggle, isOpen() ? "Remove" : "Add");
    toggle.setAttribute("aria-label", `${toggle.textContent} ${table.title}`);
    showModes();
    if (!isOpen()) return place(body, []);

    const faulty = faultyKeys();
    const listings = table.listings.filter((one) => one.key === mode() || isStated(one.key));
    const replaced = new Set(listings.flatMap((one) => one.replaces));
    for (const one of table.fields) if (one.applies !== null) applied.set(one.key, one.applies);
    const applies = (one) => (applied.get(one.key) ?? one.is_main) && !replaced.has(one.key);
    const isWanted = (one) => !replaced.has(one.key) && (faulty.has(one.key) || one.key in notes.lacking || revealed.has(one.key));
    const isShown = (one) => isStated(one.key) || rowsOf.hasFocus(one) || isWanted(one) || (one.is_main && applies(one));
    // A row that has been shown for a value stays, so that the form does not jump when the value is cleared.
    for (const one of table.fields) if (rowsOf.hasFocus(one) && applies(one) && !one.is_removable) revealed.add(one.key);
    for (const one of table.fields) if (applied.get(one.key) === false && rowsOf.hasFocus(one) === false) revealed.delete(one.key);
    const offered = table.fields.filter((one) => applies(one) && !isShown(one));
    const usesPicker = table.fields.length > MOST_BEHIND_A_BUTTON && offered.length > MOST_BEHIND_A_BUTTON;
    const shown = table.fields.filter((one) => isShown(one) || (showsAll && offered.includes(one)));
    if (usesPicker) showPicker(offered);
    setText(more, showsAll ? "Fewer" : `More: ${offered.map((one) => one.key.split(".").at(-1).replaceAll("_", " ")).join(", ")}`);
    more.setAttribute("aria-expanded", showsAll);
    place(body, [...listings.map(editor), ...rowsOf(shown), usesPicker ? picker : offered.length > 0 && more]);
  }

  function showPicker(offered) {
    const signature = offered.map((one) => one.key).join();
    if (picker.dataset.offers === signature) return;
    picker.dataset.offers = signature;
    picker.setAttribute("aria-label", `Add to ${table.title}`);
    const options = offered.toSorted((one, other) => one.title.localeCompare(other.title)).map((one) => el("option", { value: one.key }, one.title));
    picker.replaceChildren(el("option", { value: "" }, "Add one…"), ...options);
  }

  function reveal(name) {
    if (table.fields.some((one) => one.key === name)) revealed.add(name), (isAdded = true);
  }

  return { element, update, isOpen, reveal };
}
