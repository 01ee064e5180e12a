// Making elements. Strings become text nodes, so a score's words are never read as markup.

/**
 * @template {string} Id
 * @param {Id} id
 * @returns {Id extends keyof ElementsById ? ElementsById[Id] : HTMLElement}
 */
export const byId = (id) => /** @type {any} */ (document.getElementById(id));

/** The input or the menu that an event came from. */
export const controlOf = (event) => /** @type {HTMLInputElement} */ (event.target);

/**
 * @param {HTMLFormElement} form
 * @returns {Record<string, any>} Its controls by name.
 */
export const fieldsOf = (form) => form.elements;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function html(tag, attributes, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function fill(element, { style = {}, ...attributes }, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice("on".length), value);
    else element.setAttribute(name, value);
  }
  for (const [name, value] of Object.entries(style)) element.style.setProperty(name, value);
  for (const child of children.flat()) if (child) element.append(child);
  return element;
}

/**
 * Fills a menu with [value, text] pairs.
 * @param {HTMLSelectElement} select
 */
export function offer(select, chosen, options) {
  select.replaceChildren(...options.map(([value, text]) => html("option", { value }, text)));
  select.value = chosen ?? "";
}
