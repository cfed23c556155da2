// Making elements, asking and telling. Text always goes in as text.

export const $ = (selector, within = document) => within.querySelector(selector);
export const $$ = (selector, within = document) => [...within.querySelectorAll(selector)];

let ids = 0;
export const newId = () => `id-${++ids}`;

/** An element: `el("button.primary", { onclick, "aria-label": "Go" }, "Go")`. False and null leave a thing out. */
export function el(name, attributes = {}, ...children) {
  const [tag, ...classes] = name.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.className = classes.join(" ");
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(key, value === true ? "" : value);
  }
  element.append(...children.flat().filter((child) => child !== false && child != null));
  return element;
}

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Makes these the parent's children. Those that stay are not moved, so that the one being typed in keeps the focus. */
export function place(parent, children) {
  const wanted = children.filter(Boolean);
  const kept = new Set(wanted);
  for (const child of [...parent.children]) if (!kept.has(child)) child.remove();
  let next = parent.firstElementChild;
  for (const child of wanted) {
    if (child === next) next = next.nextElementSibling;
    else parent.insertBefore(child, next);
  }
}

/** Shows a fragment that the server made. The focus stays on the value that had it. */
export function setHtml(element, html) {
  const name = element.contains(document.activeElement) && document.activeElement.dataset.value;
  element.innerHTML = html;
  if (name) $$("[data-value]", element).find((one) => one.dataset.value === name)?.focus();
}

/** A dialog. Resolves to the label of the button that was pressed, or to null. The first is the one that Enter takes. */
export function ask(title, content, buttons) {
  const heading = el("h2", { id: newId() }, title);
  const choices = buttons.map((label, at) => el(at ? "button" : "button.primary", { value: label }, label));
  const cancel = el("button", { type: "button", onclick: () => dialog.close() }, buttons.length ? "Cancel" : "Close");
  const onsubmit = (event) => {
    event.preventDefault();
    dialog.close(event.submitter.value);
  };
  const form = el("form", { onsubmit }, heading, content, el("div.buttons", {}, choices, cancel));
  const dialog = el("dialog", { "aria-labelledby": heading.id }, form);
  document.body.append(dialog);
  dialog.showModal();
  document.activeElement.select?.();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue || null);
    });
  });
}

let fading;
/** A passing message at the foot of the page. */
export function tell(text) {
  const toast = $("#toast");
  toast.textContent = text;
  clearTimeout(fading);
  fading = setTimeout(() => toast.replaceChildren(), 5000);
}

export function download(blob, name) {
  const address = URL.createObjectURL(blob);
  el("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}
