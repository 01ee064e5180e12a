// Starts the studio: a rehearsal, and all that needs the server.

import { setUpCasting } from "../panels/casting.js";
import { ChoicesPanel } from "../panels/choices.js";
import { setUpCorrections } from "../panels/corrections.js";
import { setUpDownload } from "../panels/download.js";
import { setUpExpression } from "../panels/expression.js";
import { opener, setUpLibrary } from "../panels/library.js";
import { setUpOwnWords } from "../panels/own-words.js";
import { setUpProblem } from "../panels/problem.js";
import { setUpProgress } from "../panels/progress.js";
import { setUpReading } from "../panels/reading.js";
import { setUpWarnings } from "../panels/warnings.js";
import { Words } from "../panels/words.js";
import { byId, controlOf } from "../views/elements.js";
import { PitchPen } from "../views/pitch-pen.js";
import { PitchView } from "../views/pitch-view.js";
import { json } from "./api.js";
import { Following } from "./following.js";
import { setUpKeys } from "./keys.js";
import { Rehearsal } from "./rehearsal.js";
import { Session } from "./session.js";

/**
 * @param {Catalogue} catalogue
 * @param {Complain} complain
 */
function start(catalogue, complain) {
  const session = new Session(complain);
  const open = opener(complain);
  const following = new Following(session, open);
  setUpLibrary(session, catalogue, open, following, complain);
  const rehearsal = new Rehearsal(session, complain);
  const { player, loop, parts, score } = rehearsal;
  const choices = new ChoicesPanel(session, catalogue, complain);
  const pitch = new PitchView(session, player, parts, complain);
  const pen = new PitchPen(session, player, pitch, complain);
  const words = new Words(session, complain);

  const correctHere = () => {
    player.pause();
    words.open(rehearsal.bar.index);
  };
  const visit = (index) => {
    loop.goTo(rehearsal.startOfBar(index));
    correctHere();
  };
  const showView = (name) => {
    for (const radio of byId("views").querySelectorAll("input"))
      radio.checked = radio.value === name;
    for (const view of ["score", "pitch"]) byId(`${view}-view`).hidden = view !== name;
    byId("zoom").hidden = name !== "score";
  };

  setUpProgress(session, player);
  setUpCasting(session, catalogue, complain);
  setUpExpression(session, catalogue, complain);
  setUpReading(session, complain);
  setUpOwnWords(session, catalogue);
  setUpWarnings(session, visit, complain);
  setUpCorrections(session, complain);
  setUpDownload(session, rehearsal);
  setUpKeys({
    ...rehearsal.keys,
    p: () => showView(byId("pitch-view").hidden ? "pitch" : "score"),
    v: () => choices.nextVocoder(),
    w: correctHere,
    undo: () => byId("pitch-view").hidden || pen.undo(),
  });

  score.on("warning", visit);
  pitch.on("time", (time) => rehearsal.playFrom(time));
  session.on("failed", complain);
  session.on("sheet", () => {
    complain(null);
    session.singFrom(player.time);
  });
  byId("views").addEventListener("change", (event) => showView(controlOf(event).value));
  byId("show-words").addEventListener("click", correctHere);
  session.listeningNow = () => rehearsal.state;
  session.on("leaving", () => rehearsal.notePlace());
  session.on("settled", (listening) => rehearsal.restore(listening));
  rehearsal.on("edit", (listening) => session.keep({ listening }));
  addEventListener("focus", () => session.refresh().catch(complain));
  addEventListener("pagehide", () => session.close());
  addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
  showView("score");
  following.resume();
}

const complain = setUpProblem();
json("GET", "catalogue").then((catalogue) => start(catalogue, complain), complain);
