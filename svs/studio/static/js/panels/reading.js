// How the score is read: which staves are sung or played, and in which octave each part sings.

import { byId, html, offer } from "../views/elements.js";

const ROLES = [
  ["", "Automatic"],
  ["sing", "Sung"],
  ["play", "Played"],
];
const OCTAVES = [
  ["", "Automatic"],
  [2, "Two higher"],
  [1, "One higher"],
  [0, "As in the file"],
  [-1, "One lower"],
  [-2, "Two lower"],
];

/**
 * @param {Session} session
 * @param {Complain} complain
 */
export function setUpReading(session, complain) {
  /**
   * Gives the function that fills a table with a menu for each [key, name].
   * @param {"roles" | "octaves"} kind
   */
  const table = (kind, title, options, typed) => {
    let menus = new Map();
    let listed = "";
    const change = (key, value) =>
      session
        .change(({ [kind]: { [key]: _, ...others } }) => ({
          [kind]: value ? { ...others, [key]: typed(value) } : others,
        }))
        .catch(complain);
    const row = ([key, name]) => {
      const onchange = () => change(key, menus.get(key).value);
      menus.set(key, html("select", { "aria-label": `${title} of ${name}`, onchange }));
      const heading = html("th", { scope: "row", title: name }, name);
      return html("tr", {}, heading, html("td", {}, menus.get(key)));
    };
    return (rows) => {
      // Putting a row back in its place would take the keyboard's focus from it.
      if (listed !== JSON.stringify(rows)) {
        [menus, listed] = [new Map(), JSON.stringify(rows)];
        byId(kind).tBodies[0].replaceChildren(...rows.map(row));
      }
      const chosen = new Map(Object.entries(session.choices[kind]));
      for (const [key, menu] of menus) offer(menu, chosen.get(key), options);
    };
  };

  const showRoles = table("roles", "Role", ROLES, String);
  const showOctaves = table("octaves", "Octave", OCTAVES, Number);
  session.on("choices", () => {
    if (session.changes) return;
    showRoles(session.score.staves.map(({ key, name }) => [key, name]));
    showOctaves(session.sheet.tracks.filter(({ sung }) => sung).map(({ name }) => [name, name]));
  });
}
