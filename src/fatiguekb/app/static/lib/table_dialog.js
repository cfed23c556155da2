// The dialog of a table, be it a file or pasted cells: what was read, the user's choices, and the way on.

import { $, $$, ask, el, newId, place, setText } from "./dom.js";
import { inDialogWords } from "./option_words.js";
import { Refusal, attempt, faultText, post } from "./server.js";

const MOST_FAULTS = 6;
const MOST_COLUMNS = 200;
const NEW = "new:";
const isMaterial = (use) => use === "tests" || use === "materials";
const options = (pairs) => pairs.map(([value, title]) => el("option", { value }, title));
const labelled = (title, control, help) => el("div.choice", {}, el("label", { for: (control.id ||= newId()) }, title), control, help && el("p.help", {}, help));

function fill(select, pairs, chosen = select.value) {
  select.replaceChildren(...options(pairs));
  if (pairs.some(([value]) => value === chosen)) select.value = chosen;
}

/**
 * `table` has the `name` of a file in the folder, or `pasted` text. It may fix the `use` and `key`, and bring earlier
 * `choices`, or for pasted columns without headings the keys that they stand `under`. `host` is as in dropping.js.
 */
export async function openTable(table, host) {
  const offered = await attempt("The file cannot be opened", () => post("/api/table/uses", {}));
  if (!offered || $("dialog[open]")) return;
  const { uses, families } = offered;
  const isPasted = table.pasted !== undefined;
  const choices = structuredClone({ options: {}, columns: {}, ...table.choices });
  let [use, look, places, preview, asked, timer] = [table.use ?? "", null, [], null, 0, 0];

  const [kinds, target, key] = [el("fieldset.kinds"), el("select", { onchange: () => update() }), el("select", { onchange: () => update() })];
  const [targetRow, keyRow] = [labelled("Use it in", target), labelled("As the load", key)];
  const output = el("input", { autocomplete: "off", spellcheck: "false" });
  const outputRow = labelled("Save as", output, "a material file in the folder");
  const [main, rest] = [el("div"), el("div")];
  const more = el("details", {}, el("summary", {}, "More"), rest);
  const text = el("textarea.source", { rows: 5, wrap: "off", spellcheck: "false", oninput: () => ((choices.columns = {}), update(300)) }, table.pasted);
  const [read, columns, outcome, plot] = [el("div.read"), el("tbody"), el("div.outcome"), el("div.plot")];
  const head = el("tr", {}, ["Column", "Unit", "Holds", "Read as"].map((one) => el("th", { scope: "col" }, one)));
  const grid = el("table.grid.columns", {}, el("thead", {}, head), columns);
  const [problems, lists] = [el("div.problems", { role: "status", tabindex: -1 }), el("div", { hidden: true })];
  const go = el("button.primary", { type: "submit" });
  const title = el("h2", { id: newId() }, isPasted ? "Paste from a spreadsheet" : table.name);
  const side = el("div.side", {}, !table.use && kinds, targetRow, keyRow, main, outputRow, more);
  const pasteRow = isPasted && labelled("Copy the cells, with their headings if they have any, and paste them here", text);
  const seen = el("div.seen", { tabindex: 0, role: "region", "aria-label": "What was read" }, pasteRow, read, grid, outcome, plot);
  const foot = el("footer", {}, problems, go, el("button", { type: "button", onclick: () => dialog.close() }, "Close"));
  const dialog = el(`dialog.table-dialog${isPasted ? ".pasted" : ""}`, { "aria-labelledby": title.id }, el("form", { onsubmit }, title, side, seen, foot, lists));

  const where = () => (host.case ? { case: host.case, data: host.data() } : target.value.startsWith(NEW) ? { method: target.value.slice(NEW.length) } : { case: target.value });
  const chosenPlace = () => places.find((one) => one.key === key.value);
  const request = () => ({ name: table.name ?? "", pasted: isPasted ? text.value : null, use, key: table.key ?? key.value, choices, ...(isMaterial(use) ? { case: host.case } : where()) });

  // An answer is asked for once for each state of what it depends on.
  const answers = new Map();
  function once(path, dependsOn) {
    const name = JSON.stringify([path, dependsOn]);
    if (!answers.has(name)) answers.set(name, post(path, request()).catch((error) => (answers.delete(name), Promise.reject(error))));
    return answers.get(name);
  }

  function setStatus(status) {
    dialog.dataset.status = status;
    go.ariaDisabled = status !== "current";
  }

  function update(wait = 0) {
    const turn = ++asked;
    setStatus("waiting");
    clearTimeout(timer);
    timer = setTimeout(async () => {
      const latest = async (reply) => {
        const value = await reply;
        if (turn !== asked || !dialog.open) throw new DOMException("", "AbortError");
        return value;
      };
      try {
        await work(latest);
      } catch (error) {
        if (error.name === "AbortError" || turn !== asked) return;
        if (!(error instanceof Refusal)) throw error;
        showFaults(error.faults);
      }
      if (turn === asked) drawPlot();
    }, wait);
  }

  async function work(latest) {
    const { sheet, encoding, first_row: firstRow } = choices.options;
    if (isPasted && !text.value.trim()) return (look = null), draw(), wanted("Paste the cells.");
    try {
      look = await latest(once("/api/table/look", [sheet, encoding, firstRow, text.value]));
    } catch (error) {
      if (error instanceof Refusal) (look = look?.sheets.length ? { ...look, columns: [], lines: [], warnings: [] } : null), draw();
      throw error;
    }
    use ||= look.use;
    if (look.sheets.length > 1) choices.options.sheet ||= look.sheet;
    draw();
    if (!use) return wanted("Choose what the file holds.");
    if (!host.case && !isMaterial(use)) {
      const methods = await latest(once("/api/table/methods", use));
      const cases = host.cases().map((file) => [file, file]);
      fill(target, [["", "Choose…"], ...methods.map((one) => [NEW + one.name, `A new case: ${one.title}`]), ...cases]);
      if (!target.value) return (places = []), draw(), wanted("Choose a method for a new case, or a case of this folder.");
    }
    places = await latest(once("/api/table/places", [use, target.value]));
    fill(key, places.map((one) => [one.key, one.title]), table.key ?? key.value);
    draw();
    if (!places.length) return wanted("This case has no place for such a table. Use it in a case of another method.");
    if (use === "history" && !choices.options.column) return wanted("Choose the column of the load.");
    preview = await latest(post("/api/table/preview", request()));
    outcome.innerHTML = preview.html;
    outcome.prepend(...[outcome.textContent.trim() && el("h3", {}, "As it will be used")].filter(Boolean), ...preview.warnings.map(warning));
    problems.replaceChildren(el("p.quiet", {}, preview.gone.length ? `It takes the place of ${preview.gone.join(", ")}.` : ""));
    setStatus("current");
  }

  const warning = (words) => el("p.caution", {}, inDialogWords(words));

  function wanted(words) {
    outcome.replaceChildren();
    problems.replaceChildren(warning(words));
    setStatus("refused");
  }

  function showFaults(faults) {
    const line = (fault) => el("p.fault", {}, inDialogWords([/^(load|curve)\.[\w.]+$/.test(fault.key) ? "" : fault.key, faultText(fault)].filter(Boolean).join(": ")));
    const others = faults.length > MOST_FAULTS ? [el("p.quiet", {}, `And ${faults.length - MOST_FAULTS} more.`)] : [];
    outcome.replaceChildren();
    problems.replaceChildren(...faults.slice(0, MOST_FAULTS).map(line), ...others);
    const its = use === "history" && look?.columns.find((one) => one.reference === choices.options.column)?.unit;
    if (its && /unit of/.test(faults[0].problem)) problems.append(el("p.quiet", {}, `To turn ${its} into another quantity, give its “Unit”, and as the “Scale” how much of it one ${its} makes.`));
    problems.tabIndex = 0;
    setStatus("refused");
  }

  async function drawPlot() {
    const turn = asked;
    const isWanted = look?.columns.length && !isPasted && !$("img", outcome);
    const { sheet, encoding, first_row: firstRow, column, unit, scale } = choices.options;
    const reply = isWanted ? await once("/api/table/plot", [sheet, encoding, firstRow, column, column && !scale && unit]).catch(() => null) : null;
    if (turn === asked) plot.innerHTML = reply?.html ?? "";
  }

  function chooseUse(next) {
    const { sheet, encoding } = choices.options;
    [use, places, choices.columns, choices.options] = [next, [], {}, { ...(sheet && { sheet }), ...(encoding && { encoding }) }];
    controls.clear();
    update();
  }

  function offer(name, values) {
    const list = $(`[data-name="${name}"]`, lists) ?? lists.appendChild(el("datalist", { id: newId(), "data-name": name }));
    Promise.resolve(values).then((all) => list.dataset.all === String(all) || (fill(list, all.filter(Boolean).map((one) => [one, ""])), (list.dataset.all = all)), () => {});
    return list.id;
  }

  const controls = new Map();
  function control(option) {
    const channels = look?.columns.filter((one) => one.is_channel) ?? [];
    const pairs = option.takes === "column" ? [["", "Choose…"], ...(look?.columns ?? []).map((one) => [one.reference, one.name])] : option.choices;
    if (option.takes === "column" && channels.length === 1) choices.options.column ||= channels[0].reference;
    if (!controls.has(option.key)) {
      const oninput = () => {
        choices.options[option.key] = input.value;
        if (option.key === "sheet") (choices.columns = {}), delete choices.options.column;
        update(input.matches("select") ? 0 : 350);
      };
      const input = el(pairs?.length ? "select" : "input", { name: option.key, autocomplete: "off", spellcheck: "false", oninput });
      controls.set(option.key, { input, row: labelled(option.title, input, option.help) });
    }
    const { input, row } = controls.get(option.key);
    const value = choices.options[option.key] ?? "";
    if (input.matches("select")) fill(input, pairs, value);
    else if (input.value !== value) input.value = value;
    const values = {
      unit: () => chosenPlace()?.units ?? [],
      family: () => families,
      material: () => once("/api/table/materials"),
      file: () => once("/api/files").then((reply) => reply.files),
    }[option.takes];
    if (values) input.setAttribute("list", offer(option.takes, values()));
    return row;
  }

  function columnRow(column, keys) {
    const stated = () => choices.columns[column.reference] ?? { key: "", unit: "" };
    const state = (change) => {
      choices.columns[column.reference] = { ...stated(), ...change };
      unit.hidden = !stated().key || stated().key === "-";
      update("unit" in change ? 350 : 0);
    };
    const usual = column.key || (column.name === `column ${column.reference}` && table.under?.length === look.columns.length && table.under[look.columns.indexOf(column)]);
    if (isPasted && usual) choices.columns[column.reference] ??= { key: usual, unit: "" };
    const select = el("select", { "aria-label": `Read ${column.name} as`, onchange: () => state({ key: select.value }) });
    fill(select, [["", isPasted ? "Choose…" : "by its heading"], ...keys.map((one) => [one.key, one.title.toLowerCase()]), ["-", "not used"]], stated().key);
    const unit = el("input", { "aria-label": `Unit of ${column.name}`, placeholder: "none", value: stated().unit, hidden: !stated().key || stated().key === "-", oninput: () => state({ unit: unit.value }) });
    const unitCell = column.unit ?? (isPasted || !keys.length ? el("span.quiet", {}, "none") : [unit, el("span.quiet", {}, "none")]);
    return el("tr", {}, el("th", { scope: "row" }, column.name), el("td.its-unit", {}, unitCell), el("td", {}, column.holds), keys.length > 0 && el("td", {}, select));
  }

  function draw() {
    for (const one of $$("input", kinds)) one.checked = one.value === use;
    targetRow.hidden = Boolean(host.case) || !use || isMaterial(use);
    keyRow.hidden = places.length < 2 || Boolean(table.key);
    outputRow.hidden = !isMaterial(use);
    if (document.activeElement !== output && !output.value) output.value = `${table.name?.replace(/^.*\/|\.[^.]*$/g, "")}-materials.toml`;
    setText(go, isMaterial(use) ? (use === "tests" ? "Save the material" : "Import the materials") : use === "model" ? "Calculate its map" : host.case ? "Use it in this case" : "Go on to the case");

    const sheets = look?.sheets.length > 1 && { key: "sheet", title: "Sheet", choices: look.sheets.map((one) => [one, one]), is_main: true };
    const rows = table.hasRows && { key: "rows", title: "The rows that the case has", choices: [["", "are replaced"], ["below", "stay, and these go below"]], is_main: true };
    const own = (uses[use]?.option ?? []).filter((one) => !isPasted || one.takes === "unit");
    const all = [sheets, ...own, rows, !isPasted && { key: "encoding", title: "Encoding", help: "of a text file, such as cp1251" }].filter(Boolean);
    place(main, all.filter((one) => one.is_main).map(control));
    place(rest, all.filter((one) => !one.is_main).map(control));
    more.hidden = !rest.firstChild;

    const keys = use === "history" ? [] : (chosenPlace()?.columns ?? []);
    const shown = JSON.stringify([look, keys, use, text.value]);
    if (grid.dataset.shown === shown) return;
    grid.dataset.shown = shown;
    read.replaceChildren(...(look ? [el("h3", {}, "What was read"), el("p.quiet", {}, inDialogWords(look.lines.join(" "))), ...look.warnings.slice(0, MOST_FAULTS).map(warning)] : []));
    if (look?.warnings.length > MOST_FAULTS) read.append(el("details", {}, el("summary", {}, `${look.warnings.length - MOST_FAULTS} more`), look.warnings.slice(MOST_FAULTS).map(warning)));
    if (look?.columns.length > MOST_COLUMNS) read.append(el("p.quiet", {}, `The first ${MOST_COLUMNS} of ${look.columns.length} columns are listed.`));
    columns.replaceChildren(...(look?.columns ?? []).slice(0, MOST_COLUMNS).map((one) => columnRow(one, keys)));
    grid.hidden = !columns.firstChild;
    head.lastChild.hidden = !keys.length;
  }

  async function saveMaterials() {
    const save = (replace) => post("/api/table/save", { ...request(), output: output.value, replace });
    let saved = await save(false);
    if (saved.taken) {
      if (!(await ask("This file is here already", el("p", {}, `The folder has ${saved.taken}. Cases that use a material in it would get the new values.`), ["Replace it"]))) return;
      saved = await save(true);
    }
    dialog.close();
    host.changed();
    const what = saved.names.length > 1 ? `${saved.names.length} materials are` : `“${saved.names[0]}” is`;
    const found = saved.listed ? el("p", {}, `${saved.listed} Search for ${saved.names.length > 1 ? "them" : "it"} by name in any case.`) : warning("No case finds it yet: add it to “materials” in your team's fatiguekb.toml, which lies above this folder.");
    const buttons = host.case && saved.listed && saved.names.length === 1 ? ["Use it in this case"] : [];
    if (await ask(`${what} saved in ${saved.output}`, [found, ...saved.warnings.map(warning)], buttons)) host.take({ edits: [["material", { name: saved.names[0] }]] });
  }

  async function onsubmit(event) {
    event.preventDefault();
    if (dialog.dataset.status === "refused") problems.focus();
    if (dialog.dataset.status !== "current" || go.ariaBusy) return;
    go.ariaBusy = "true";
    await attempt("That did not work", async () => {
      if (isMaterial(use)) return saveMaterials();
      await host.take({ ...where(), name: table.name, key: request().key, edits: preview.edits, model: use === "model" && { name: table.name, choices } });
      dialog.close();
    });
    go.ariaBusy = null;
  }

  const radio = ([name, one]) => el("label", {}, el("input", { type: "radio", name: "use", value: name, onchange: () => chooseUse(name) }), el("span", {}, one.title, el("span.help", {}, one.about)));
  kinds.append(el("legend", {}, "The file holds"), ...Object.entries(uses).map(radio));
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  draw();
  dialog.showModal();
  if (isPasted && !table.pasted) text.focus();
  update();
}
