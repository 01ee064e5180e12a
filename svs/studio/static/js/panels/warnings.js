// The list of warnings beside the score. One that has a bar leads there.

import { byId, html } from "../views/elements.js";

export function setUpWarnings(session, visit) {
  session.on("sheet", () => {
    const { warnings } = session.sheet;
    const rows = warnings.map(({ message, parts, bar, index }) => {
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
      return html("li", { class: "warning" }, place, message);
    });
    byId("warnings").hidden = !warnings.length;
    byId("warnings")
      .querySelector("ul")
      .replaceChildren(...rows);
  });
}
