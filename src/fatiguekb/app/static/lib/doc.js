// The case being edited. Every change goes through `edit`, and whoever shows the case listens with `on`.
// A key is dotted, with items counted from 1 as in a fault: "shaft.segment.2.diameter". A list of its parts will do too.

export const file = document.getElementById("file").textContent;

/** `text` is what the edits will be made in, and `data` is null while that is not TOML. Only this module sets them. */
export const state = { text: "", data: null, slips: [], revision: "" };

const MOST_UNDONE = 200;
const session = Math.random().toString(36).slice(2);
const listeners = {};
const past = [];
const future = [];
let count = 0;
let lastEdited = null;

/** Events: "change" of the case, "form" with its form, "answer" with its answer, "faults" with a list, perhaps empty. */
export function on(event, listener) {
  (listeners[event] ??= []).push(listener);
}

export function emit(event, detail) {
  for (const listener of listeners[event] ?? []) listener(detail);
}

export const partsOf = (key) => (Array.isArray(key) ? key : key.split("."));
export const isTable = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
export const same = (one, other) => JSON.stringify(sorted(one)) === JSON.stringify(sorted(other));

function sorted(value) {
  if (Array.isArray(value)) return value.map(sorted);
  return isTable(value) ? { keys: Object.keys(value).sort().map((key) => [key, sorted(value[key])]) } : value;
}

function child(holder, part) {
  if (Array.isArray(holder)) return holder[part - 1];
  return isTable(holder) && Object.hasOwn(holder, part) ? holder[part] : undefined;
}

/** The value of a key, or undefined. Do not change what it gives. */
export const get = (key, data = state.data) => partsOf(key).reduce(child, data);

function changed(holder, [part, ...rest], value, isItem = false) {
  const inner = rest.length ? changed(child(holder, part), rest, value, Array.isArray(holder)) : value;
  if (Array.isArray(holder) && /^\d+$/.test(part)) {
    const list = holder.toSpliced(part - 1, 1, ...(inner === undefined ? [] : [inner]));
    return list.length ? list : undefined;
  }
  const table = { ...(isTable(holder) ? holder : {}), [part]: inner };
  if (inner === undefined) delete table[part];
  return Object.keys(table).length ? table : isItem ? {} : undefined;
}

/** Other data, with these changes: `[[key, value], ...]`. Undefined removes a key, and a table that it empties. */
export function withChanges(data, changes) {
  for (const [key, value] of changes) {
    if (value !== undefined || get(key, data) !== undefined) data = changed(data, partsOf(key), value) ?? {};
  }
  return data;
}

/** Makes changes to the case as one step to undo, which edits in a row with one `name` share. */
export function edit(changes, name = null) {
  if (!state.data) return;
  const data = withChanges(state.data, changes);
  if (same(data, state.data)) return;
  const isTyping = changes.length === 1 && document.activeElement.matches("input, textarea");
  replace({ data }, name ?? (isTyping ? String(changes[0][0]) : null));
}

export const set = (key, value) => edit([[key, value]]);

/** Takes another text or data. Changes in a row with one `name` are undone together. */
export function replace(next, name = null) {
  if (state.revision && (name === null || name !== lastEdited)) past.push({ ...state });
  past.splice(0, past.length - MOST_UNDONE);
  future.length = 0;
  lastEdited = name;
  Object.assign(state, next);
  refresh();
}

/** The same data in another text, as after saving. */
export function rebase(text) {
  state.text = text;
}

/** Has everything worked out again, as when a file that the case names has changed. */
export function refresh() {
  state.revision = `${session}-${++count}`;
  emit("change");
}

function travel(from, to) {
  if (!from.length) return;
  to.push({ ...state });
  Object.assign(state, from.pop());
  lastEdited = null;
  refresh();
}

export const undo = () => travel(past, future);
export const redo = () => travel(future, past);
export const canUndo = () => past.length > 0;
export const canRedo = () => future.length > 0;

/** What a request about the case sends. */
export const asEdit = () => ({ file, data: state.data, revision: state.revision });
