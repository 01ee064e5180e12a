// Joins the parts of the page. Models hear of a change in the order in which they are made here.

import { json } from "./api.js";
import { Choices } from "./choices.js";
import { setUpCorrections } from "./corrections.js";
import { setUpCredits } from "./credits.js";
import { setUpDownload } from "./download.js";
import { byId } from "./elements.js";
import { releaseFocusAfterClicks, setUpKeys } from "./keys.js";
import { setUpLibrary } from "./library.js";
import { Loop } from "./loop.js";
import { Parts } from "./parts.js";
import { PitchView } from "./pitch-view.js";
import { Player } from "./player.js";
import { setUpProblem } from "./problem.js";
import { setUpProgress } from "./progress.js";
import { ScoreView } from "./score-view.js";
import { Session } from "./session.js";
import { rewind, setUpTransport } from "./transport.js";
import { setUpWarnings } from "./warnings.js";
import { Words } from "./words.js";

function start(catalogue, complain) {
  const session = new Session();
  setUpLibrary(session, catalogue, complain);
  const player = new Player(session);
  const loop = new Loop(session, player);
  const parts = new Parts(session, player);
  const choices = new Choices(session, catalogue, complain);
  const score = new ScoreView(session, player, loop);
  const pitch = new PitchView(session, player, parts, complain);
  const words = new Words(session);

  const here = () => session.bars.at(player.time);
  const step = (by) => loop.goTo(session.bars.startOf(session.bars.passAt(player.time) + by));
  const startOfBar = (index) => session.bars.startOf(session.bars.passThrough(index, player.time));
  const playFrom = (time) => {
    loop.goTo(time);
    player.play();
  };
  const correctHere = () => {
    player.pause();
    words.open(here()).catch(complain);
  };
  const visit = (index) => {
    loop.goTo(startOfBar(index));
    correctHere();
  };
  const showView = (name) => {
    byId("views").querySelector(`[value=${name}]`).checked = true;
    for (const view of ["score", "pitch"]) byId(`${view}-view`).hidden = view !== name;
  };

  setUpTransport(session, player, loop);
  setUpProgress(session, player);
  setUpWarnings(session, visit);
  setUpCorrections(session, complain);
  setUpCredits(session);
  setUpDownload(session, parts);
  releaseFocusAfterClicks(byId("studio"));
  setUpKeys({
    " ": () => player.toggle(),
    ArrowLeft: () => step(-1),
    ArrowRight: () => step(1),
    Home: () => rewind(session, loop),
    "[": () => loop.beginAt(here().index),
    "]": () => loop.endAt(here().index),
    l: () => loop.toggle(),
    p: () => showView(byId("pitch-view").hidden ? "pitch" : "score"),
    v: () => choices.nextVocoder(),
    w: correctHere,
    ...Object.fromEntries([..."123456789"].map((digit, at) => [digit, () => parts.solo(at)])),
  });

  score.on("bar", (index) => playFrom(startOfBar(index)));
  score.on("passage", ([first, last]) => loop.set(first, last));
  score.on("warning", visit);
  pitch.on("time", playFrom);
  session.on("failed", complain);
  session.on("sheet", () => complain(null));
  player.on("failed", complain);
  byId("views").addEventListener("change", ({ target }) => showView(target.value));
  byId("show-words").addEventListener("click", correctHere);
  byId("show-keys").addEventListener("click", () => byId("keys").showModal());
  addEventListener("pagehide", () => session.close());
  addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
  showView("score");
}

const complain = setUpProblem();
json("GET", "catalogue").then((catalogue) => start(catalogue, complain), complain);
