// Whose voice is singing, and on what terms: beside the score, and again before a download.

import { byId, html } from "../views/elements.js";

export function setUpCredits(session) {
  session.on("sheet", () => {
    for (const place of document.querySelectorAll(".credits")) {
      place.replaceChildren(
        ...session.sheet.voices.flatMap(({ credit, terms }) => [
          html("p", { class: "hint" }, html("b", {}, "Credit "), credit),
          html("p", { class: "hint" }, html("b", {}, "Terms "), terms),
        ]),
      );
    }
  });
}
