// Taking files in: by a drop anywhere on the page or from the system's chooser, and on to what each is for.

import { $, ask, el, tell } from "./dom.js";
import { inDialogWords } from "./option_words.js";
import { Refusal, attempt, caseAddress, failure, faultText, isCancelled, post, postFile } from "./server.js";
import { openTable } from "./table_dialog.js";

const isReport = (name) => /\.(pdf|html?|json)$/i.test(name);
const isCase = (name) => /\.toml$/i.test(name);
export const sizeText = (bytes) => (bytes >= 1e9 ? `${+(bytes / 1e9).toFixed(2)} GB` : `${Math.ceil(bytes / 1e6)} MB`);

/**
 * A `host` is the page: `case` is its case or "", `data()` what that now holds, `take(result)` goes on from a table's
 * dialog, and `changed()` is told that the folder has. `aim` may fix a table's `use` and `key`.
 */
export function acceptDrops(host, aimAt = () => ({})) {
  const veil = el("div", { id: "veil" }, el("p", {}, "Drop a table to read it, or a report to verify it"));
  const hasFiles = (event) => event.dataTransfer?.types.includes("Files");
  let fading;
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    if ($("dialog[open]")) return (event.dataTransfer.dropEffect = "none");
    if (!veil.isConnected) document.body.append(veil);
    clearTimeout(fading);
    fading = setTimeout(() => veil.remove(), 400);
  });
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault(); // or the browser would leave the page for the file
    veil.remove();
    if (!$("dialog[open]")) takeFiles([...event.dataTransfer.files], host, aimAt(event.target));
  });
}

export function chooseFiles(host, aim = {}) {
  const input = el("input", { type: "file", multiple: true, onchange: () => takeFiles([...input.files], host, aim) });
  input.click();
}

/** Opens a file that is in the folder already. */
export function openFile(name, host, aim = {}) {
  if (isCase(name)) return location.assign(caseAddress(name));
  if (host.case && !aim.use && /\.(png|jpe?g)$/i.test(name)) return attach(name, host);
  return isReport(name) ? verify(name, () => post("/api/verify", { name })) : openTable({ name, ...aim }, host);
}

async function attach(name, host) {
  const caption = el("input", { autocomplete: "off" });
  if (!(await ask(`Show ${name} in the report?`, el("label.stacked", {}, "Caption", caption), ["Attach it"]))) return;
  const picture = { file: name.split("/").at(-1), ...(caption.value.trim() && { caption: caption.value.trim() }) };
  host.take({ edits: [["attach", [host.data().attach ?? [], picture].flat()]] });
}

// All are copied first, since a report or a case may need the tables that came with it.
async function takeFiles(files, host, aim) {
  const names = [];
  for (const file of files.filter((one) => !isReport(one.name))) {
    const name = await attempt(`${file.name} was not copied`, () => copyIn(file, host));
    if (!name) return;
    names.push(name);
    host.changed();
  }
  const reports = files.filter((one) => isReport(one.name));
  for (const file of reports) await verify(file.name, () => send("report", file, host));
  if (names.length > 1) tell(`${names.length} files are now in the folder.`);
  if (names.length && !reports.length) openFile(names.find(isCase) ?? names[0], host, aim);
}

async function send(kind, file, host, choice = "") {
  const { limit } = await post("/api/files", { case: host.case });
  if (file.size > limit) throw failure(`It has ${sizeText(file.size)}, and the limit is ${sizeText(limit)}`, "Copy it into the folder yourself, and choose it there");
  return postFile(`/api/upload/${kind}?${new URLSearchParams({ name: file.name, case: host.case, if_taken: choice })}`, file);
}

async function copyIn(file, host) {
  const { name, taken } = await send("table", file, host);
  if (!taken) return name;
  const words = el("p", {}, `The folder has a ${taken} that differs from this one. If you replace it, every case that names it gets the new data, and its old reports can no longer be verified.`);
  const choice = await ask("A file of this name is here already", words, ["Keep both", "Replace it"]);
  return choice && (await send("table", file, host, choice === "Keep both" ? "both" : "replace")).name;
}

async function verify(name, request) {
  const box = (kind, word, rest) => el(`div.verdict.${kind}`, {}, el("strong", {}, word), rest);
  let content;
  try {
    const { verified, has_doubts: hasDoubts, lines } = await request();
    const line = ({ text, colour, bold, indent }) => el(`p.told${colour ? `.${colour}` : ""}${bold ? ".strong" : ""}${indent ? ".inset" : ""}`, {}, inDialogWords(text));
    const [kind, word] = !verified ? ["fail", "NOT VERIFIED"] : hasDoubts ? ["refused", "Pages not checked"] : ["pass", "VERIFIED"];
    content = [box(kind, word, "This says whether the report follows from its own record, not whether the part passes."), ...lines.map(line)];
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (isCancelled(error.faults)) return tell("Cancelled.");
    content = [box("refused", "It could not be checked"), ...error.faults.map((fault) => el("p.fault", {}, inDialogWords(faultText(fault))))];
  }
  await ask(`Verifying ${name}`, el("div.verification", { tabindex: 0 }, content), []);
}
