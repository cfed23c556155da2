// What the browser keeps of a case, by folder and file: its unsaved edits, and the model that was last used with it.

const name = (kind, file) => `${kind}:${document.body.dataset.folder}:${file}`;

const reader = (kind) => (file) => {
  try {
    return JSON.parse(localStorage.getItem(name(kind, file)));
  } catch {
    return null;
  }
};

/** Keeps the value, or forgets it if it is null. False if the browser has no room or forbids it. */
const writer = (kind) => (file, value) => {
  try {
    if (value) localStorage.setItem(name(kind, file), JSON.stringify(value));
    else localStorage.removeItem(name(kind, file));
    return true;
  } catch {
    return false;
  }
};

export const [keptDraft, keepDraft] = [reader("draft"), writer("draft")];
export const [keptModel, keepModel] = [reader("model"), writer("model")];
