// Shortcuts. A control keeps the keys that it has a use for.

import { byId } from "../views/elements.js";

const MOVING = ["ArrowLeft", "ArrowRight", "Home"];

/** `actions` holds a function for each key, with letters in lower case. Ctrl+Z is "undo". */
export function setUpKeys(actions) {
  addEventListener("keydown", (event) => {
    const key = keyOf(event);
    if (!Object.hasOwn(actions, key) || isTaken(key, event.target)) return;
    if (byId("studio").hidden || document.querySelector("dialog[open]")) return;
    event.preventDefault();
    if (event.target.matches("[type=number]")) {
      event.target.blur(); // which hands in what was typed
      event.target.focus();
    }
    if (!event.repeat || MOVING.includes(key)) actions[key]();
  });
}

function keyOf(event) {
  const key = event.key?.length === 1 ? event.key.toLowerCase() : event.key;
  // Many keyboards need AltGr or Option for square brackets.
  if ("[]".includes(key) && (event.altKey || event.getModifierState("AltGraph"))) return key;
  if (event.metaKey || event.ctrlKey) return key === "z" && !event.shiftKey ? "undo" : null;
  return event.altKey ? null : key;
}

/** A number has no use for Space, and a menu also opens with the arrows or Alt+Down. */
function isTaken(key, control) {
  if (control.closest("dialog:not([open])")) return false; // it keeps the focus until the next frame
  if (key === " ") return control.matches("button, summary, [type=checkbox]");
  if (control.matches("select, [type=number]")) return true;
  return MOVING.includes(key) && control.matches("[type=radio], [type=range]:not(#seek)");
}

/**
 * After a click, Space should play: not press the same control again. This runs first, or a
 * dialog would give the focus back to the button that opened it.
 */
export function releaseFocusAfterClicks(area) {
  let byPointer = false; // a click on a label reaches its box as one that no pointer made
  area.addEventListener("pointerdown", () => (byPointer = true), true);
  area.addEventListener("keydown", () => (byPointer = false), true);
  const release = ({ target }) => {
    const control = target.closest("button, summary, [type=checkbox]");
    if (byPointer && !target.closest("dialog")) control?.blur();
  };
  area.addEventListener("click", release, true);
}
