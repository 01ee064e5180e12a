// The dialog in which a user types words to sing in place of the score's.

import { byId, offer } from "../views/elements.js";

/**
 * @param {Session} session
 * @param {Catalogue} catalogue
 */
export function setUpOwnWords(session, catalogue) {
  const [dialog, form] = [byId("own-words"), byId("own-words-form")];
  const [part, text] = [byId("own-words-part"), byId("own-words-text")];
  const refusal = form.querySelector(".refusal");
  let drafts = new Map(); // by part: what was typed and is not sung yet. Closing does not lose it.

  const wordsInUse = () => new Map(Object.entries(session.choices.lyrics)).get(part.value) ?? "";
  const show = () => {
    text.value = drafts.get(part.value) ?? wordsInUse();
    byId("own-words-undo").hidden = !wordsInUse();
    refusal.textContent = "";
  };
  const sing = async (words) => {
    const name = part.value;
    drafts.set(name, text.value);
    try {
      await session.change(({ lyrics: { [name]: _, ...others } }) => ({
        lyrics: words ? { ...others, [name]: words } : others,
        verses: null,
      }));
      dialog.close();
    } catch (error) {
      refusal.textContent = error.message;
    }
  };

  text.maxLength = catalogue.letters;
  text.addEventListener("input", () => drafts.set(part.value, text.value));
  part.addEventListener("change", show);
  byId("own-words-undo").addEventListener("click", () => sing(""));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    sing(text.value.trim());
  });
  byId("show-own-words").addEventListener("click", () => {
    const names = session.sheet.tracks.filter(({ sung }) => sung).map(({ name }) => name);
    const parts = [...new Set([...names, ...Object.keys(session.choices.lyrics)])].filter(Boolean);
    offer(part, "", [["", "All parts"], ...parts.map((name) => [name, name])]);
    part.parentElement.hidden = parts.length < 2;
    show();
    dialog.showModal();
    text.focus();
  });
  session.on("opened", (isNewVersion) => {
    if (!isNewVersion) drafts = new Map();
  });
}
