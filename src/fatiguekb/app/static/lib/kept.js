// Unsaved edits, kept in the browser by folder and file.

const name = (file) => `draft:${document.body.dataset.folder}:${file}`;

export function keptDraft(file) {
  try {
    return JSON.parse(localStorage.getItem(name(file)));
  } catch {
    return null;
  }
}

/** Keeps the draft, or forgets it if it is null. False if the browser has no room or forbids it. */
export function keepDraft(file, draft) {
  try {
    if (draft) localStorage.setItem(name(file), JSON.stringify(draft));
    else localStorage.removeItem(name(file));
    return true;
  } catch {
    return false;
  }
}
