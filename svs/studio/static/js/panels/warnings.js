// The list of warnings beside the score. One that has a bar leads there, and one that advises a
// setting has a button which makes it.

import { combined } from "../app/changes.js";
import { byId, html } from "../views/elements.js";

/**
 * @param {Session} session
 * @param {(index: number) => void} visit
 * @param {Complain} complain
 */
export function setUpWarnings(session, visit, complain) {
  /** @param {Warning["offers"][number]} offer */
  const accept = ({ choices, dialog }) => {
    if (dialog) byId(`show-${dialog}`).click();
    else session.change((now) => combined(now, choices)).catch(complain);
  };
  session.on("sheet", () => {
    const { warnings } = session.sheet;
    const rows = warnings.map(({ message, parts, bar, index, offers }) => {
      const name = bar && `Bar ${bar}`;
      const link =
        index === null
          ? name
          : html("button", { class: "link", onclick: () => visit(index) }, name);
      const place = html(
        "div",
        { class: "hint" },
        link,
        bar && parts.length > 0 && " · ",
        parts.join(", "),
      );
      const buttons = offers.map((offer) =>
        html("button", { onclick: () => accept(offer) }, offer.label),
      );
      const advice = buttons.length > 0 && html("div", { class: "offers" }, buttons);
      return html("li", { class: "warning" }, place, message, advice);
    });
    byId("warnings").hidden = !warnings.length;
    byId("warnings")
      .querySelector("ul")
      .replaceChildren(...rows);
  });
}
