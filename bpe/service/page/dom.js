// Text enters the page only as text nodes, never as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

export function onSubmit(id, action) {
  byId(id).addEventListener("submit", (event) => {
    event.preventDefault();
    action();
  });
}

/** Runs `change`. If that takes away what had the focus, `heir` gets it. */
export function keepingFocus(heir, change) {
  const focused = document.activeElement;
  change();
  if (focused !== document.body && focused.getClientRects().length === 0) {
    heir.focus({ preventScroll: true });
  }
}

/** For screen readers. */
export function announce(text) {
  const spoken = byId("spoken");
  spoken.append(element("span", `${text} `));
  if (spoken.childElementCount > 4) spoken.firstElementChild.remove();
}

export function save(blob, name) {
  const link = element("a", "", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
