// Requests to the workbench's own server.

import { ask, el, tell } from "./dom.js";
import { page, watched } from "./progress.js";

// The cookie holds the token from here on, so it need not stay in the address bar.
const address = new URL(location);
if (address.searchParams.has("token")) {
  address.searchParams.delete("token");
  history.replaceState(null, "", address);
}

const GONE = "The workbench does not answer. Start it again with fatiguekb app: your edits are kept in this browser";
const CANCELLED = "You cancelled this";
const RESTARTED = "The workbench was started again. Open the address that it printed, and then load this page again";

/** Refused input, or a request that failed. Each of `faults` has a file, key, problem and mend. */
export class Refusal extends Error {
  constructor(faults) {
    super(faults.map(faultText).join(" "));
    this.faults = faults;
  }
}

export const failure = (problem, mend = "") => new Refusal([{ file: "", key: "", problem, mend }]);
export const isCancelled = (faults) => faults[0]?.problem === CANCELLED;

export function faultText({ problem, mend }) {
  return [problem, mend].filter(Boolean).map((text) => (/[.?]$/.test(text) ? text : `${text}.`)).join(" ");
}

/** Posts JSON. Resolves to the reply, which is a Blob unless it is JSON, or throws a Refusal. */
export function post(path, body, options = {}) {
  const headers = { "Content-Type": "application/json", "X-Page": page, ...options.headers };
  return watched({}, replyTo(fetch(path, { method: "POST", body: JSON.stringify(body), ...options, headers })));
}

/** Posts a file's bytes, and answers as `post` does. Unlike `fetch`, this tells how much has been sent. */
export function postFile(path, file) {
  const request = new XMLHttpRequest();
  const work = { sending: { description: `Copying ${file.name}`, done: 0, total: file.size }, abort: () => request.abort() };
  request.upload.onprogress = ({ loaded }) => (work.sending.done = loaded);
  request.upload.onload = () => (work.sending = work.abort = null);
  const response = new Promise((resolve, reject) => {
    request.onload = () => resolve(new Response(request.response, { status: request.status, headers: { "Content-Type": request.getResponseHeader("Content-Type") } }));
    request.onerror = () => reject(failure("It could not be sent. It may be a folder, or locked by another program; or the workbench has stopped"));
    request.onabort = () => reject(failure(CANCELLED));
  });
  request.open("POST", path);
  request.setRequestHeader("X-Page", page);
  request.send(file);
  return watched(work, replyTo(response));
}

async function replyTo(request) {
  let response, reply;
  try {
    response = await request;
    reply = await (response.headers.get("Content-Type")?.includes("json") ? response.json() : response.blob());
  } catch (error) {
    throw error.name === "AbortError" || error instanceof Refusal ? error : failure(GONE);
  }
  if (reply?.faults) throw new Refusal(reply.faults);
  if (response.status === 403) throw failure(RESTARTED);
  if (response.status >= 500) throw failure("The program met a fault of its own. Its window has the details");
  if (!response.ok) throw failure(await reply.text());
  return reply;
}

/** Runs what a click asked for, and shows a refusal in a dialog. */
export async function attempt(title, work) {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (isCancelled(error.faults)) return tell("Cancelled.");
    const lines = error.faults.map((fault) => [fault.file, fault.key, faultText(fault)].filter(Boolean).join(": "));
    await ask(title, lines.map((line) => el("p.fault", {}, line)), []);
  }
}

export const caseAddress = (file) => `/case?file=${encodeURIComponent(file)}`;
