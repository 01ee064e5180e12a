// Shortcuts. A control keeps the keys that it has a use for.

import { byId } from "./elements.js";

const MOVING = ["ArrowLeft", "ArrowRight", "Home"];

/** `actions` holds a function for each key, with letters in lower case. */
export function setUpKeys(actions) {
  addEventListener("keydown", (event) => {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    // Many keyboards need AltGr or Option for square brackets.
    const isTyped = "[]".includes(key) && (event.altKey || event.getModifierState("AltGraph"));
    const isCommand = event.metaKey || ((event.ctrlKey || event.altKey) && !isTyped);
    if (isCommand || !Object.hasOwn(actions, key) || isTaken(key, event.target)) return;
    if (byId("studio").hidden || document.querySelector("dialog[open]")) return;
    event.preventDefault();
    if (!event.repeat || MOVING.includes(key)) actions[key]();
  });
}

function isTaken(key, control) {
  if (control.matches("select, [type=number]")) return true;
  if (key === " ") return control.matches("button, [type=checkbox]");
  return MOVING.includes(key) && control.matches("[type=radio], [type=range]:not(#seek)");
}

/** After a click, Space should play: not press the same button again. */
export function releaseFocusAfterClicks(area) {
  area.addEventListener("click", ({ detail, target }) => {
    if (detail) target.closest("button")?.blur();
  });
}
