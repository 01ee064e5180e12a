// Starts the studio: a rehearsal, and all that needs the server.

import { setUpCasting } from "../panels/casting.js";
import { Choices } from "../panels/choices.js";
import { setUpCorrections } from "../panels/corrections.js";
import { setUpDownload } from "../panels/download.js";
import { setUpExpression } from "../panels/expression.js";
import { setUpLibrary } from "../panels/library.js";
import { setUpProblem } from "../panels/problem.js";
import { setUpProgress } from "../panels/progress.js";
import { setUpWarnings } from "../panels/warnings.js";
import { Words } from "../panels/words.js";
import { byId } from "../views/elements.js";
import { PitchPen } from "../views/pitch-pen.js";
import { PitchView } from "../views/pitch-view.js";
import { json } from "./api.js";
import { setUpKeys } from "./keys.js";
import { Memory } from "./memory.js";
import { Rehearsal } from "./rehearsal.js";
import { Session } from "./session.js";

function start(catalogue, complain) {
  const session = new Session();
  const open = setUpLibrary(session, catalogue, complain);
  const rehearsal = new Rehearsal(session, complain);
  const { player, loop, parts, score } = rehearsal;
  const choices = new Choices(session, catalogue, complain);
  const pitch = new PitchView(session, player, parts, complain);
  const pen = new PitchPen(session, player, pitch, complain);
  const words = new Words(session);

  const correctHere = () => {
    player.pause();
    words.open(rehearsal.bar).catch(complain);
  };
  const visit = (index) => {
    loop.goTo(rehearsal.startOfBar(index));
    correctHere();
  };
  const showView = (name) => {
    byId("views").querySelector(`[value=${name}]`).checked = true;
    for (const view of ["score", "pitch"]) byId(`${view}-view`).hidden = view !== name;
    byId("zoom").hidden = name !== "score";
  };

  setUpProgress(session, player);
  setUpCasting(session, catalogue, complain);
  setUpExpression(session, catalogue, complain);
  setUpWarnings(session, visit);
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
  byId("views").addEventListener("change", ({ target }) => showView(target.value));
  byId("show-words").addEventListener("click", correctHere);
  addEventListener("pagehide", () => session.close());
  addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
  showView("score");
  new Memory(session, rehearsal, complain).resume(open);
}

const complain = setUpProblem();
json("GET", "catalogue").then((catalogue) => start(catalogue, complain), complain);
