// A voice, and a number of singers, for each part.

import { byId, html, offer } from "../views/elements.js";
import { voiceOptions } from "../views/names.js";

/**
 * @param {Session} session
 * @param {Catalogue} catalogue
 * @param {Complain} complain
 */
export function setUpCasting(session, catalogue, complain) {
  const table = byId("casting");
  let rows = new Map(); // by part

  /**
   * @param {"voices" | "singers"} kind
   * @param {string} part
   */
  const change = (kind, part, value) => {
    /** @param {Choices} choices */
    const edit = ({ [kind]: { [part]: _, ...others }, vocoder }) => {
      const voice = kind === "voices" && catalogue.voices.find(({ name }) => name === value);
      return {
        [kind]: value ? { ...others, [part]: value } : others,
        vocoder: voice && !voice.vocoders.includes(vocoder) ? null : vocoder,
      };
    };
    session.change(edit).catch(complain);
  };
  const makeRow = (part) => {
    const voice = html("select", {
      "aria-label": `Voice of ${part}`,
      onchange: () => change("voices", part, voice.value),
    });
    const singers = html("select", {
      "aria-label": `Singers of ${part}`,
      onchange: () => change("singers", part, Number(singers.value)),
    });
    const name = html("th", { scope: "row", title: part }, part);
    return {
      voice,
      singers,
      row: html("tr", {}, name, html("td", {}, voice), html("td", {}, singers)),
    };
  };

  session.on("choices", () => {
    if (session.changes) return;
    const tracks = session.sheet.tracks.filter(({ sung }) => sung);
    // Putting a row back in its place would take the keyboard's focus from it.
    if (JSON.stringify([...rows.keys()]) !== JSON.stringify(tracks.map(({ name }) => name))) {
      rows = new Map(tracks.map(({ name }) => [name, makeRow(name)]));
      table.tBodies[0].replaceChildren(...[...rows.values()].map(({ row }) => row));
    }
    const sizes = Array.from({ length: catalogue.singers }, (_, at) => [at + 1, String(at + 1)]);
    const chosen = new Map(Object.entries(session.choices.voices));
    for (const track of tracks) {
      const { voice, singers } = rows.get(track.name);
      const automatic = chosen.has(track.name) ? "Automatic" : `${track.voice} (auto)`;
      offer(voice, chosen.get(track.name), [["", automatic], ...voiceOptions(catalogue)]);
      offer(singers, track.singers, sizes);
    }
  });
}
