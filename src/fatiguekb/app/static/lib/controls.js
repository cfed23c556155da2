// The control of one field of a form: a number with its unit, a choice, a flag, a text or a search.

import * as doc from "./doc.js";
import { el } from "./dom.js";
import { searchable } from "./search.js";

const WITH_UNIT = /^\s*([-+−]?[\d.,' ]*\d\.?(?:[eE][-+]?\d+)?(?:\s?\/\s?\d+)?)\s*((?![xeE×*]\s?[-+\d])[\p{L}°%].*)$/u;
const BARE = /^[-+−\d.,'\s/]*(?:\d\s?(?:[eE]|[x×*]\s?10\s?\^)[-+]?\d*)?$|^10\^\d*$/;
// Three decimals may be meant as thousands, so they stay text and the program judges them.
const PLAIN_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.(?:\d{1,2}|\d{4,}))?(?:e[-+]?\d{1,2})?$|^-?0\.\d{3}$/i;

export const prettyUnit = (unit) =>
  unit.replace(/\bdeg([CF])\b/, "°$1").replace(/(\w+)\^0\.5/, "√$1").replace(/\^([234])$/, (_, n) => "²³⁴"[n - 2]).replaceAll("*", "·");

export function asText(value) {
  if (typeof value !== "number") return value === undefined ? "" : typeof value === "object" ? JSON.stringify(value) : String(value);
  const short = value.toExponential().replace("e+", "e");
  return Math.abs(value) >= 1e5 && short.length < String(value).length ? short : String(value);
}

/** What a case states for this text, where `unit` stands beside it. */
export function typedValue(typed, unit = "") {
  const text = typed.trim();
  if (!text) return undefined;
  if (unit) return BARE.test(text) ? `${text} ${unit}` : text;
  return PLAIN_NUMBER.test(text) ? Number(text) : text;
}

/** A value as its number and its unit. */
export function split(value) {
  const [, number, unit] = WITH_UNIT.exec(typeof value === "string" ? value : "") ?? [];
  return number ? [number.trim(), unit.trim()] : [asText(value), ""];
}

/** How a number such as 1.200 is read, since many write twelve hundred so. Nothing for others, or for inches. */
export function pointNote(value) {
  const [number, unit] = split(value);
  const isDoubtful = typeof value === "string" && /^-?[1-9]\d{0,2}\.\d\d0$/.test(number) && unit !== "in";
  return isDoubtful ? `Read as ${Number(number)}, not ${number.replace(".", "")}` : "";
}

function setOptions(select, options, chosen) {
  const all = options.some(([value]) => value === chosen) ? options : [...options, [chosen, chosen || "none"]];
  if (select.dataset.options !== JSON.stringify(all)) {
    select.dataset.options = JSON.stringify(all);
    select.replaceChildren(...all.map(([value, label]) => el("option", { value }, label)));
  }
  select.value = chosen;
}

function textControl(write, read = (text) => (text.trim() ? text : undefined), shown = asText, tag = "input") {
  const input = el(tag, { autocomplete: "off", spellcheck: "false", oninput: () => write(read(input.value)) });
  const hint = (field) => (input.placeholder = field.default || (field.example && `e.g. ${field.example}`) || "");
  return { input, parts: [input], hint, show: (value) => (input.value = shown(value)) };
}

function numberControl(write) {
  const read = () => write(typedValue(input.value, unit.value));
  const input = el("input.number", { autocomplete: "off", spellcheck: "false", oninput: read });
  // A unit can be typed after the number, so the list need not slow the Tab key.
  const unit = el("select.unit", { tabindex: -1, onchange: () => ((isPicked = true), read()) });
  let [units, bare, isPicked] = [[], "", false];
  const offer = (chosen) => {
    setOptions(unit, units.map((one) => [one, prettyUnit(one) || bare || "–"]), chosen);
    unit.classList.toggle("blank", unit.length === 1 && !chosen);
  };
  return {
    input,
    parts: [input, unit],
    hint(field) {
      [units, bare] = [field.units?.length ? field.units : [""], field.bare];
      unit.setAttribute("aria-label", `Unit of ${field.title}`);
      offer(input.value || isPicked || document.activeElement === input ? unit.value : units[0]);
      const [number, itsUnit] = split(field.default || field.example || "");
      const text = prettyUnit(itsUnit) === prettyUnit(unit.value) ? number : `${number} ${prettyUnit(itsUnit)}`.trim();
      input.placeholder = field.default || !text ? text : `e.g. ${text}`;
    },
    show(value) {
      const [number, itsUnit] = split(value);
      input.value = number;
      offer(value === undefined ? (isPicked ? unit.value : units[0]) : itsUnit);
    },
  };
}

function choiceControl(write, isFlag) {
  const read = (text) => (text === "" ? undefined : isFlag && /^(true|false)$/.test(text) ? text === "true" : text);
  const input = el("select", { onchange: () => write(read(input.value)) });
  let options = [];
  return {
    input,
    parts: [input],
    hint(field) {
      const named = isFlag ? [["true", "yes"], ["false", "no"]] : field.choices;
      const usual = named.find(([value]) => value === field.default)?.[1] ?? field.default;
      options = [...(field.is_required ? [] : [["", usual ? `(${usual})` : "–"]]), ...named];
      setOptions(input, options, input.value);
    },
    show: (value) => setOptions(input, options, asText(value)),
  };
}

const listOf = (text) => (text.trim() ? text.trim().split(/,?\s+|;\s*/).map((one) => (/^[-+.\de]+$/i.test(one) && isFinite(one) ? Number(one) : one)) : undefined);

function controlOfKind(kind, write) {
  if (kind === "number") return numberControl(write);
  if (kind === "choice" || kind === "flag") return choiceControl(write, kind === "flag");
  if (kind === "name-or-number") return textControl(write, (text) => (/^\d+$/.test(text) ? Number(text) : text || undefined));
  if (kind === "any") return textControl(write, (text) => (/^(true|false)$/.test(text) ? text === "true" : typedValue(text)));
  if (kind === "numbers") return textControl(write, listOf, (value) => (Array.isArray(value) ? value.join(" ") : asText(value)));
  return textControl(write, undefined, undefined, kind === "prose" ? "textarea" : "input");
}

/**
 * The control of a field as the server describes it, bound to its key unless `store` has another `read` and `write`.
 * Put `element` on the page and label `input`. Call `update(field)` after each change: it never disturbs typing.
 * Where the case has `{ value, reason }`, the control is of the value.
 */
export function control(first, store = {}) {
  let field = first;
  let last = Symbol("nothing shown yet");
  const stored = () => doc.get(field.key);
  const read = store.read ?? (() => (doc.isTable(stored()) && field.kind !== "fixed" ? stored().value : stored()));
  const put = store.write ?? ((value) => doc.set(doc.isTable(stored()) ? [...doc.partsOf(field.key), "value"] : field.key, value));
  const write = (value) => put((last = value));
  // The words of a search are no value until they are chosen, or left in the box.
  const made = controlOfKind(field.kind, field.kind === "search" ? () => {} : write);
  const element = el(`span.control.${field.kind}`, {}, made.parts);
  made.input.readOnly = field.kind === "fixed";
  if (field.kind === "search") {
    const choose = (value, isFound) => {
      made.show(value);
      write(value);
      if (isFound) doc.edit((field.replaces ?? []).map((key) => [key, undefined]));
    };
    searchable(made.input, element, () => field.key, choose, () => asText(last));
  }
  if (field.kind === "number") made.input.addEventListener("blur", () => made.input.isConnected && doc.same(read(), last) && made.show(last));

  function update(next = field) {
    field = next;
    made.hint(field);
    if (typeof last === "symbol" || !doc.same(read(), last)) made.show((last = read())), made.hint(field);
    element.classList.toggle("unset", last === undefined);
  }

  update();
  return { element, input: made.input, update };
}
