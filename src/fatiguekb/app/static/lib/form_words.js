// The program's messages speak of a case as a file, and of commands. Here they speak of the form.

import * as doc from "./doc.js";
import { $$ } from "./dom.js";

export const UNKNOWN = "This key is not known";

let tables = [];
doc.on("form", (form) => (tables = form.tables));

const words = (key) => key.split(".").at(-1).replaceAll("_", " ");
const titleOf = (key) => tables.find((table) => table.key === key)?.title;

function fieldTitle(key) {
  const titles = new Set(tables.flatMap((table) => table.fields).filter((one) => `.${one.key}`.endsWith(`.${key}`)).map((one) => one.title));
  return titles.size === 1 ? [...titles][0] : words(key);
}

const chosen = (value) => value.replace(/\btrue\b/g, "yes").replace(/\bfalse\b/g, "no").replace(/"([^"]*)"/g, "“$1”");
const VALUE = String.raw`("[^"]*"|true(?: or false)?|false|\d+(?:\.\d+)?)`;

const CHANGES = [
  [new RegExp(`^${UNKNOWN}\\. Use one of: .*`), "This method has no such input. Remove it, and type it in another field if one fits."],
  [/^This key is missing/, "This is needed"],
  [/Add it, like \w+ = "([^"]*)"/, "Fill it in, such as $1"],
  [/Add each, like \{.*\}/, "Press Add for each"],
  [/See `fatiguekb (?:materials list|details)[^`]*`/, "Search for it by fewer words"],
  [/,? or see `fatiguekb materials list[^`]*`/, ""],
  [/`fatiguekb materials list ([^`-]+)` shows/, "A search for “$1” shows"],
  [/`fatiguekb materials fit` takes test results/, "Drop test results on the page to fit them"],
  [/Add your own with --kb DIR/, "A company's own are listed in the folder's fatiguekb.toml"],
  [/let one item say torque = "balance"/, "type “balance” as one item's torque"],
  [/or torque = "balance"/, "or type “balance” as its torque"],
  [new RegExp(String.raw`Add (\w+) = ${VALUE} to\b`), (_, key, value) => `Set “${words(key)}” to ${chosen(value)} for`],
  // The form has no place for a choice of rule, so that stays as it is to be written.
  [/([Uu])nder \[rules\] write/g, (_, first) => `${first === "U" ? "In" : "in"} the File tab, under [rules], write`],
  [new RegExp(String.raw`(?<!\[rules\], )\b([Ww]rite|[Aa]dd|[Ss]et|[Uu]se) ([a-z_]+) = ${VALUE}`, "g"), (_, verb, key, value) => `${/^[A-Z]/.test(verb) ? "Set" : "set"} “${fieldTitle(key)}” to ${chosen(value)}`],
  [/\b([Ss]tate|[Aa]dd|[Gg]ive) ([a-z]+(?:[_.][a-z0-9]+)+)\b(?! =)(?: \(([^)]*)\))?/g, (all, verb, key, about) => `${verb} “${fieldTitle(key)}”${about && about.toLowerCase() !== fieldTitle(key).toLowerCase() ? ` (${about})` : ""}`],
  [/\[([a-z_.]+)\]/g, (all, table) => (titleOf(table) ? `“${titleOf(table)}”` : all)],
];

export const inFormWords = (text) => CHANGES.reduce((said, [from, to]) => said.replace(from, to), text);

/** Rewords the messages of the findings in an element. The reasons are the user's own words, and stay. */
export function rewordFindings(element) {
  if (!tables.length) return;
  for (const node of $$(".finding > p:first-child", element).flatMap((one) => [...one.childNodes])) {
    if (node.nodeType === Node.TEXT_NODE) node.data = inFormWords(node.data);
  }
}
