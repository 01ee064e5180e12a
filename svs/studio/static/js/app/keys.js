// Shortcuts. A control keeps the keys that it has a use for.

import { byId } from "../views/elements.js";

const MOVING = ["ArrowLeft", "ArrowRight", "Home"];

let pointedAt = null; // the control that was last used with the mouse or a finger

/**
 * `actions` holds a function for each key, with letters in lower case. Ctrl+Z is "undo".
 * @param {Record<string, () => unknown>} actions
 */
export function setUpKeys(actions) {
  addEventListener("pointerdown", (event) => {
    const target = /** @type {Element} */ (event.target);
    pointedAt = target.closest("label")?.control ?? target.closest("select, input");
  });
  addEventListener("keydown", (event) => {
    const [key, control] = [keyOf(event), /** @type {HTMLElement} */ (event.target)];
    if (key === "Tab") pointedAt = null;
    if (!Object.hasOwn(actions, key) || isTaken(key, control)) return;
    if (byId("studio").hidden || document.querySelector("dialog[open]")) return;
    event.preventDefault();
    if (control.matches("[type=number]")) {
      control.blur(); // which hands in what was typed
      control.focus();
    } else if (control === pointedAt) {
      control.blur(); // Firefox changes a menu by its keys even if the event is cancelled
    }
    if (!event.repeat || MOVING.includes(key)) actions[key]();
  });
}

/** @param {KeyboardEvent} event */
function keyOf(event) {
  const key = event.key?.length === 1 ? event.key.toLowerCase() : event.key;
  // Many keyboards need AltGr or Option for square brackets.
  if ("[]".includes(key) && (event.altKey || event.getModifierState("AltGraph"))) return key;
  if (event.metaKey || event.ctrlKey) return key === "z" && !event.shiftKey ? "undo" : null;
  return event.altKey ? null : key;
}

/**
 * A number has no use for Space, and a menu also opens with the arrows or Alt+Down. A control that
 * was used with the mouse still has the focus, but its user does not expect it to take keys.
 * @param {HTMLElement} control
 */
function isTaken(key, control) {
  if (control.closest("dialog:not([open])")) return false; // it keeps the focus until the next frame
  if (key === " ") return control.matches("button, summary, [type=checkbox]");
  if (control.matches("[type=number]")) return true;
  if (control === pointedAt) return false;
  if (control.matches("select")) return true;
  return MOVING.includes(key) && control.matches("[type=radio], [type=range]:not(#seek)");
}

/**
 * After a click, Space should play: not press the same control again. This runs first, or a
 * dialog would give the focus back to the button that opened it.
 */
export function releaseFocusAfterClicks(area) {
  let byPointer = false; // a click on a label reaches its box as one that no pointer made
  for (const name of ["pointerdown", "keydown"]) {
    const note = () => {
      byPointer = name === "pointerdown";
    };
    area.addEventListener(name, note, true);
  }
  const release = ({ target }) => {
    const control = target.closest("button, summary, [type=checkbox]");
    if (byPointer && !target.closest("dialog")) control?.blur();
  };
  area.addEventListener("click", release, true);
}
