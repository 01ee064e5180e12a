// The opening page: recent scores, example songs, and a file that is chosen or dropped anywhere.

import { json, request } from "../app/api.js";
import { byId, html, offer } from "../views/elements.js";
import { languageName } from "../views/names.js";

/**
 * @param {Complain} complain
 * @returns {Opener}
 */
export function opener(complain) {
  const invitation = byId("drop-text").textContent;
  return async (name, load) => {
    complain(null);
    byId("drop-text").textContent = `Reading ${name}…`;
    document.body.classList.add("reading");
    await load().catch(complain);
    document.body.classList.remove("reading");
    byId("drop-text").textContent = invitation;
  };
}

/**
 * @param {Session} session
 * @param {Catalogue} catalogue
 * @param {Opener} open
 * @param {import("../app/following.js").Following} following
 * @param {Complain} complain
 */
export function setUpLibrary(session, catalogue, open, following, complain) {
  const openFile = (file) =>
    open(file.name, async () => {
      if (file.size > catalogue.upload.bytes) throw new Error(catalogue.upload.refusal);
      const data = await file.arrayBuffer().catch(() => {
        throw new Error(
          `“${file.name}” cannot be read. If it is a folder, choose the score in it.`,
        );
      });
      await session.open(`scores?name=${encodeURIComponent(file.name)}`, { body: data });
    });

  byId("examples").replaceChildren(
    ...catalogue.examples.map((example) => {
      const onclick = () => open(example.title, () => session.open(`examples/${example.name}`));
      const card = [
        html("b", {}, example.title),
        html("span", { class: "hint" }, describe(example)),
      ];
      return html("li", {}, html("button", { onclick }, card));
    }),
  );
  byId("choose").addEventListener("click", () => byId("file").click());
  byId("file").addEventListener("change", () => {
    const target = byId("file");
    if (target.files.length) openFile(target.files[0]);
    target.value = ""; // or the same file, once mended, could not be chosen again
  });
  acceptDrops(openFile);
  byId("formats").textContent = catalogue.suffixes.join(" ");

  const listRecent = async () => {
    const recent = await json("GET", "recent");
    byId("recent").hidden = !recent.length;
    byId("recent-list").replaceChildren(...recent.map(recentRow));
  };
  const recentRow = ({ id, title, name, tune, opened, edited, followed }) => {
    const onclick = () =>
      followed
        ? following.start(tune ?? 1, title)
        : open(title, () => session.open(`recent/${id}`));
    const forget = async () => {
      if (edited && !confirm(`Forget “${title}”, with your words and drawn pitch?`)) return;
      await request("DELETE", `recent/${id}`)
        .then(listRecent)
        .then(() => id === session.score?.recent && session.forget())
        .catch(complain);
      byId("choose").focus();
    };
    const day = new Date(1000 * opened).toLocaleDateString(undefined, { dateStyle: "medium" });
    const about = [name, tune && `tune ${tune}`, day].filter(Boolean).join(" · ");
    const card = [html("b", {}, title), html("span", { class: "hint" }, about)];
    const remove = { class: "quiet", "aria-label": `Forget ${title}`, onclick: forget };
    return html("li", {}, html("button", { onclick }, card), html("button", remove, "Forget"));
  };
  listRecent().catch(complain);

  byId("tune").addEventListener("change", async () => {
    const menu = byId("tune");
    const source = `${session.path}/tunes/${menu.value}`;
    if (following.isOn) await following.start(Number(menu.value));
    else await open(menu.selectedOptions[0].text, () => session.open(source));
    menu.value = String(session.score.tune);
  });
  byId("show-library").addEventListener("click", () => {
    showLibrary(true);
    listRecent().catch(complain);
  });
  byId("back").addEventListener("click", () => showLibrary(false));
  session.on("opened", (isNewVersion) => {
    const { title, tune, tunes } = session.score;
    document.title = `${title} – Cantilena`;
    offer(
      byId("tune"),
      tune,
      tunes.map((name, at) => [at + 1, name || `Tune ${at + 1}`]),
    );
    byId("tune").parentElement.hidden = tunes.length < 2;
    byId("back").textContent = `← Back to ${title}`;
    byId("back").hidden = false;
    if (isNewVersion) return;
    for (const dialog of document.querySelectorAll("dialog")) dialog.close();
    showLibrary(false);
  });
}

function showLibrary(shown) {
  byId("library").hidden = !shown;
  for (const id of ["studio", "show-library", "show-download"]) byId(id).hidden = shown;
  byId(shown ? "choose" : "title").focus();
  scrollTo(0, 0);
}

function describe({ singers, piano, language, verses }) {
  const cast = `${singers > 1 ? `${singers} parts` : "Solo"}${piano ? " with piano" : ""}`;
  return [cast, languageName(language), verses > 1 && `${verses}\u00a0verses`]
    .filter(Boolean)
    .join(" · ");
}

function acceptDrops(take) {
  const hover = (on) => document.body.classList.toggle("dropping", on);
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    hover(true);
  });
  addEventListener("dragleave", (event) => event.relatedTarget || hover(false));
  addEventListener("drop", (event) => {
    hover(false);
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    take(event.dataTransfer.files[0]);
  });
}
