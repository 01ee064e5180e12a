// Whose voice is singing, and on what terms: beside the score, and again before a download.

import { html } from "../views/elements.js";

/** @param {Song} song */
export function setUpCredits(song) {
  song.on("sheet", () => {
    for (const place of document.querySelectorAll(".credits")) {
      place.replaceChildren(
        ...song.sheet.voices.flatMap(({ credit, terms }) => [
          html("p", { class: "hint" }, html("b", {}, "Credit "), credit),
          html("p", { class: "hint" }, html("b", {}, "Terms "), terms),
        ]),
      );
    }
  });
}
