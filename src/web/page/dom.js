// Builds elements. Text goes in only as text: nothing on this page parses markup.

/** @typedef {Node | string | null | undefined | false} Child */
/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: Event) => unknown)>} Attributes */

/**
 * An attribute whose value is a function, such as `onclick`, becomes a listener.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : String(value));
  }
  fill(element, ...children);
  return element;
}

/**
 * @param {Element} element
 * @param {...Child} children
 */
export function fill(element, ...children) {
  element.replaceChildren(...children.flatMap((child) => (child ? [child] : [])));
}

/**
 * Leaves an element alone if it says so already, which spares a screen reader the repetition.
 * @param {Element} element
 * @param {string} text
 */
export function say(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * Makes these the children, moving as few as it can, so that the one in focus keeps it.
 * @param {Element} parent
 * @param {Element[]} children
 */
export function arrange(parent, children) {
  const wanted = new Set(children);
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  children.forEach((child, index) => {
    if (parent.children[index] !== child) parent.insertBefore(child, parent.children[index] ?? null);
  });
}

/**
 * An element of index.html.
 * @param {string} selector
 * @returns {HTMLElement}
 */
export function part(selector) {
  return /** @type {HTMLElement} */ (document.querySelector(selector));
}

/** Paths in a square of 24, drawn with a round pen. */
export const ICONS = {
  play: "M8 5.5v13l10.5-6.5z",
  pause: "M8.5 6v12M15.5 6v12",
  next: "M6 6v12l9-6zM18 6v12",
  again: "M4 5v5h5M4.6 10a8 8 0 1 1 .4 5.5",
  queue: "M4 6h16M4 12h8M4 18h8M16 11.5v7l5.5-3.5z",
  scan: "M12 12h.01M8.5 8.5a5 5 0 0 0 0 7M15.5 8.5a5 5 0 0 1 0 7M5.5 5.5a9 9 0 0 0 0 13M18.5 5.5a9 9 0 0 1 0 13",
  speaker: "M4 10v4h3l5 4V6l-5 4zM16 9a4.5 4.5 0 0 1 0 6",
  close: "M6 6l12 12M18 6L6 18",
  check: "M5 12.5l4.5 4.5L19 7.5",
  plus: "M12 6v12M6 12h12",
  minus: "M6 12h12",
  whole: "M3 6v12M21 6v12M7 12h10M9.5 9.5L7 12l2.5 2.5M14.5 9.5L17 12l-2.5 2.5",
  download: "M12 4v11M7.5 11l4.5 4.5 4.5-4.5M5 19.5h14",
  theme: "M12 4a8 8 0 1 0 0 16 8 8 0 0 0 0-16zv16M12 8l4.5-2.5M12 12l7-4M12 16l8-4.5",
  keys: "M9.2 9a3 3 0 1 1 4.3 2.7c-1 .5-1.5 1.2-1.5 2.3M12 18h.01",
};

/**
 * @param {string} path one of `ICONS`, or the like
 * @returns {SVGElement}
 */
export function icon(path) {
  const space = "http://www.w3.org/2000/svg";
  const [svg, line] = [document.createElementNS(space, "svg"), document.createElementNS(space, "path")];
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("class", "icon");
  svg.setAttribute("aria-hidden", "true");
  line.setAttribute("d", path);
  svg.append(line);
  return svg;
}

/**
 * @param {string} path
 * @param {string} label
 * @param {() => unknown} onclick
 * @returns {HTMLButtonElement}
 */
export function iconButton(path, label, onclick) {
  return h("button", { type: "button", class: "bare", title: label, "aria-label": label, onclick }, icon(path));
}

/**
 * @param {string} label
 * @param {[value: string, text: string][]} choices
 * @param {() => unknown} onchange
 * @returns {HTMLSelectElement}
 */
export function choice(label, choices, onchange) {
  return h(
    "select",
    { "aria-label": label, onchange },
    ...choices.map(([value, text]) => h("option", { value }, text)),
  );
}

/**
 * Terms with what there is to say of them; one with nothing is left out.
 * @param {[term: string, text: Child][]} pairs
 * @returns {HTMLDListElement}
 */
export function facts(pairs) {
  const said = pairs.filter(([, text]) => text);
  return h("dl", {}, ...said.map(([term, text]) => h("div", {}, h("dt", {}, term), h("dd", {}, text))));
}

const TOAST_MS = 7000;

/**
 * Shows a sentence, or an error, for a few seconds.
 * @param {unknown} what
 */
export function toast(what) {
  const line = h("p", {}, what instanceof Error ? what.message : String(what));
  const tray = part("#toast");
  arrange(tray, [...[...tray.children].slice(-1), line]);
  setTimeout(() => line.remove(), TOAST_MS);
}

/**
 * What this browser remembers. Storage may be forbidden, and the page works without it.
 * @param {string} key
 * @param {string} [value] is stored if it is given
 * @returns {string}
 */
export function remembered(key, value) {
  try {
    if (value !== undefined) localStorage.setItem(key, value);
    return localStorage.getItem(key) ?? "";
  } catch {
    return value ?? "";
  }
}
