// Making elements. Strings become text nodes, so a score's words are never read as markup.

export const byId = (id) => document.getElementById(id);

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

/** Fills a menu with [value, text] pairs. */
export function offer(select, chosen, options) {
  select.replaceChildren(...options.map(([value, text]) => html("option", { value }, text)));
  select.value = chosen ?? "";
}
