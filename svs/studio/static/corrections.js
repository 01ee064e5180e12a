// The words that have been corrected, each of which can be put back.

import { byId, html } from "./elements.js";

export function setUpCorrections(session, complain) {
  const undo = (word) => {
    const without = ({ lexicon: { [word]: _, ...lexicon } }) => ({ lexicon });
    session.change(without).then(() => byId("show-words").focus(), complain);
  };
  session.on("sheet", () => {
    const rows = Object.entries(session.choices.lexicon).map(([word, phonemes]) =>
      html(
        "li",
        {},
        html("b", {}, word),
        html("span", {}, phonemes),
        html(
          "button",
          { class: "link", "aria-label": `Undo ${word}`, onclick: () => undo(word) },
          "Undo",
        ),
      ),
    );
    byId("corrections").hidden = !rows.length;
    byId("corrections")
      .querySelector("ul")
      .replaceChildren(...rows);
  });
}
