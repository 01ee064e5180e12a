// The expression controls. One that has not been touched leaves the matter to the voice.

import { isEmpty } from "../app/changes.js";
import { byId, html } from "../views/elements.js";

/**
 * @param {Session} session
 * @param {Catalogue} catalogue
 * @param {Complain} complain
 */
export function setUpExpression(session, catalogue, complain) {
  const change = (edit) =>
    session.change(({ expression }) => ({ expression: edit(expression) })).catch(complain);

  const controls = catalogue.expression.map(({ key, label, unit, min, max, step }) => {
    const id = `expression-${key}`;
    const set = (value) => change((expression) => ({ ...expression, [key]: value }));
    const reading = html("span", { class: "hint", "aria-hidden": true });
    const say = (value) => {
      reading.textContent = value === null ? "Automatic" : `${value} ${unit}`.trim();
      slider.setAttribute("aria-valuetext", reading.textContent);
    };
    const slider = html("input", {
      ...{ id, type: "range", min, max, step },
      oninput: () => say(slider.valueAsNumber),
      onchange: () => set(slider.valueAsNumber),
      ondblclick: () => change(({ [key]: _, ...others }) => others),
    });
    const show = (value) => {
      slider.value = String(value ?? 0);
      say(value);
    };
    return { key, show, row: html("div", {}, html("label", { for: id }, label), reading, slider) };
  });

  byId("expression").replaceChildren(...controls.map(({ row }) => row));
  byId("expression-reset").addEventListener("click", () => {
    session.change(() => ({ expression: {}, mode: null })).catch(complain);
  });
  session.on("choices", () => {
    if (session.changes) return;
    for (const { key, show } of controls) show(session.sheet.expression[key]);
    byId("expression-reset").disabled =
      isEmpty(session.choices.expression) && !session.choices.mode;
  });
}
