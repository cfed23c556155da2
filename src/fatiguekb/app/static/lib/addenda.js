// What only a few of a shaft's items state, such as limits: a row for each that is stated, and a way to add one.

import * as doc from "./doc.js";
import { $, el, newId, place, setText } from "./dom.js";
import { elementOf, faultyKeys } from "./faults.js";
import { rowKeeper } from "./fields.js";

function fill(select, prompt, options) {
  const [chosen, signature] = [select.value, JSON.stringify(options)];
  if (select.dataset.offers === signature) return;
  select.dataset.offers = signature;
  select.replaceChildren(...[["", prompt], ...options].map(([value, title]) => el("option", { value }, title)));
  select.value = options.some(([value]) => value === chosen) ? chosen : "";
}

/** `update(owners, offers)` follows the case. Each owner may state the fields of its offer, and waivers if `waives`. */
export function addenda({ title, noun, about, waives = false }, redraw) {
  let [isOpen, fresh] = [false, ""];
  const rowsOf = rowKeeper();
  const [heading, help, body] = [el("h2", { id: newId() }, title), el("p.help"), el("div")];
  const where = el("select", { "aria-label": `Where the new ${noun} is`, onchange: redraw });
  const what = el("select", { "aria-label": `The new ${noun}` });
  const confirm = el("button", { onclick: addOne }, "Add it");
  const tools = el("div.adding", {}, where, what, confirm);
  const toggle = el("button.toggle", { onclick: () => ((isOpen = !isOpen), redraw(), isOpen && where.focus()) });
  const element = el("section.table.addenda", { "aria-labelledby": heading.id }, el("header", {}, heading, toggle), help, body, tools);

  function addOne() {
    if (!what.value) return (where.value ? what : where).focus();
    [fresh, isOpen] = [`${where.value}.${what.value}`, false];
    where.value = "";
    redraw();
    $("input, select", elementOf(fresh)).focus();
    fresh = "";
  }

  function fieldsOf(owner, offered, faulty) {
    const named = (field, key) => ({ ...field, key, title: `${owner.name}: ${field.title}`, is_removable: true, wants_reason: field.key.startsWith("given.") });
    const isShown = (one) => doc.get(one.key) !== undefined || one.key === fresh || faulty.has(one.key) || rowsOf.hasFocus(one);
    const waived = waives && doc.get(`${owner.key}.waive`);
    // A reason that is being retyped keeps its row.
    const focused = (document.activeElement.matches("input") && document.activeElement.closest("[data-key]")?.dataset.key) || "";
    const retyped = waives && focused.startsWith(`${owner.key}.waive.`) ? [focused.slice(`${owner.key}.waive.`.length)] : [];
    const waivers = [...new Set([...Object.keys(doc.isTable(waived) ? waived : {}), ...retyped])].sort().map((id) => named({ key: id, title: `why ${id} is waived`, kind: "text" }, [...owner.key.split("."), "waive", id]));
    const isWanted = (one) => isShown({ kind: one.kind, key: `${owner.key}.${one.key}` });
    return [...offered.filter(isWanted).map((one) => named(one, `${owner.key}.${one.key}`)), ...waivers];
  }

  function update(owners, offers) {
    const faulty = faultyKeys();
    const fields = owners.flatMap((owner) => fieldsOf(owner, offers[owner.offer], faulty));
    place(body, rowsOf(fields));
    fill(where, "Where…", owners.filter((one) => offers[one.offer].length).map((one) => [one.key, one.name]));
    const offered = offers[owners.find((one) => one.key === where.value)?.offer] ?? [];
    fill(what, "What…", offered.map((one) => [one.key, one.title]).sort((one, other) => one[1].localeCompare(other[1])));
    tools.hidden = !isOpen;
    setText(toggle, isOpen ? "Cancel" : "Add");
    toggle.setAttribute("aria-label", `${toggle.textContent} ${/^[aeiou]/.test(noun) ? "an" : "a"} ${noun}`);
    toggle.classList.toggle("cancels", isOpen);
    element.classList.toggle("closed", !isOpen && !fields.length);
    setText(help, isOpen || fields.length ? about : "");
  }

  return { element, update };
}
