// Builds elements. A string always becomes text, never markup.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<Omit<HTMLElementTagNameMap[Tag], "style" | "innerHTML" | "outerHTML">>} properties
 * @param {(Child | Child[])[]} children
 */
export function el(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  fill(element, ...children);
  return /** @type {HTMLElementTagNameMap[Tag]} */ (element);
}

/** Replaces an element's content. @param {Element} element @param {(Child | Child[])[]} children */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat().filter((child) => typeof child === "string" || child instanceof Node));
}

/** @param {string} className @param {(Child | Child[])[]} children */
export const box = (className, ...children) => el("div", { className }, ...children);

/** @param {(Child | Child[])[]} children */
export const note = (...children) => el("p", { className: "note" }, ...children);

/** @param {string} href @param {string} text */
export const link = (href, text, className = "") => el("a", { href, className }, text);

/**
 * Acts on an event of the window until an element has left the page.
 * @param {Element} element @param {string} name @param {() => unknown} act
 */
export function listen(element, name, act) {
  const listener = () => (element.isConnected ? act() : removeEventListener(name, listener));
  addEventListener(name, listener);
}

/**
 * Repeats a task for as long as an element is on the page.
 * @param {Element} element @param {() => number} delay In milliseconds. @param {() => Promise<void>} task
 */
export function poll(element, delay, task) {
  setTimeout(async () => {
    if (!element.isConnected) return;
    await task();
    poll(element, delay, task);
  }, delay());
}
