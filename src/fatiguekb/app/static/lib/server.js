// Requests to the workbench's own server.

import { ask, el } from "./dom.js";

// The cookie holds the token from here on, so it need not stay in the address bar.
const address = new URL(location);
if (address.searchParams.has("token")) {
  address.searchParams.delete("token");
  history.replaceState(null, "", address);
}

const GONE = "The workbench does not answer. Start it again with fatiguekb app: your edits are kept in this browser";
const RESTARTED = "The workbench was started again. Open the address that it printed, and then load this page again";

/** Refused input, or a request that failed. Each of `faults` has a file, key, problem and mend. */
export class Refusal extends Error {
  constructor(faults) {
    super(faults.map(faultText).join(" "));
    this.faults = faults;
  }
}

export function faultText({ problem, mend }) {
  return [problem, mend].filter(Boolean).map((text) => (/[.?]$/.test(text) ? text : `${text}.`)).join(" ");
}

/** Posts JSON. Resolves to the reply, which is a Blob unless it is JSON, or throws a Refusal. */
export async function post(path, body, options = {}) {
  const failure = (problem) => new Refusal([{ file: "", key: "", problem, mend: "" }]);
  let response, reply;
  try {
    const headers = { "Content-Type": "application/json", ...options.headers };
    response = await fetch(path, { method: "POST", body: JSON.stringify(body), ...options, headers });
    reply = await (response.headers.get("Content-Type")?.includes("json") ? response.json() : response.blob());
  } catch (error) {
    throw error.name === "AbortError" ? error : failure(GONE);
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
    const lines = error.faults.map((fault) => [fault.file, fault.key, faultText(fault)].filter(Boolean).join(": "));
    await ask(title, lines.map((line) => el("p.fault", {}, line)), []);
  }
}

export const caseAddress = (file) => `/case?file=${encodeURIComponent(file)}`;
