// The case's file as it would be saved, which can be edited too.

import * as doc from "../lib/doc.js";
import { el } from "../lib/dom.js";
import { follow } from "../lib/live.js";
import { addPanel } from "../lib/panels.js";
import { attempt, post } from "../lib/server.js";

let isReading = false;
let typed = null; // the revision that the text in the box made
const box = el("textarea.source", { "aria-label": "The case's file", spellcheck: "false", wrap: "off", oninput: read });
const panel = addPanel({ id: "file", title: "File", order: 90, opened: () => (showUnread(), again()) });
panel.element.append(el("p.quiet.small", {}, "The file as it will be saved. You need not edit it here, but you may."), box);

const again = follow("/api/text", {
  active: () => panel.isOpen() && typed !== doc.state.revision,
  more: () => ({ text: doc.state.text }),
  delay: 150,
  show: (reply) => Object.assign(box, { value: reply.text, readOnly: false }),
});

async function read() {
  const text = box.value;
  typed = doc.state.revision;
  const reply = await attempt("The text could not be read", () => post("/api/text", { file: doc.file, text }));
  if (!reply || text !== box.value) return;
  isReading = true;
  doc.replace({ text, data: reply.data, slips: reply.slips }, "the text");
  isReading = false;
  typed = doc.state.revision;
}

function showUnread() {
  if (!doc.state.data && box.value !== doc.state.text) box.value = doc.state.text;
}

// Until the text has caught up with an edit in the form, typing in it would take that edit back.
doc.on("change", () => ((box.readOnly = Boolean(doc.state.data) && !isReading), showUnread()));
