// The words that have been corrected. Each can be put back, and all can be saved as a lexicon.

import { saveAs } from "../app/api.js";
import { byId, html } from "../views/elements.js";

/**
 * @param {Session} session
 * @param {Complain} complain
 */
export function setUpCorrections(session, complain) {
  const undo = (word) => {
    const without = ({ lexicon: { [word]: _, ...lexicon } }) => ({ lexicon });
    session.change(without).then(() => byId("show-words").focus(), complain);
  };
  byId("save-lexicon").addEventListener("click", () => {
    const words = session.choices.lexicon;
    saveAs(`${session.score.file}-lexicon.txt`, "lexicon", { words }).catch(complain);
  });
  session.on("sheet", () => {
    const rows = Object.entries(session.choices.lexicon).map(([word, sound]) =>
      html(
        "li",
        {},
        html("b", {}, word),
        html("span", {}, sound),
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
