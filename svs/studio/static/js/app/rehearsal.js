// What the studio and the exported player share: the score, the transport and the mixer.
//
// Event: change (of something that `state` holds).

import { Player } from "../audio/player.js";
import { setUpCredits } from "../panels/credits.js";
import { Loop } from "../panels/loop.js";
import { Parts } from "../panels/parts.js";
import { Practice } from "../panels/practice.js";
import { rewind, setUpTransport } from "../panels/transport.js";
import { byId } from "../views/elements.js";
import { ScoreView } from "../views/score-view.js";
import { Emitter } from "./emitter.js";
import { releaseFocusAfterClicks } from "./keys.js";

export class Rehearsal extends Emitter {
  #song;

  /** Models hear of a change in the order in which they are made here. */
  constructor(song, complain) {
    super();
    this.#song = song;
    const player = (this.player = new Player(song));
    this.loop = new Loop(song, player);
    this.parts = new Parts(song, player);
    this.practice = new Practice(song, player, this.parts);
    this.score = new ScoreView(song, player, this.loop, this.parts);
    setUpTransport(song, player, this.loop);
    setUpCredits(song);
    releaseFocusAfterClicks(document.body);

    song.on("opened", () => {
      byId("title").textContent = song.score.title;
      byId("makers").textContent = song.score.makers.join(" · ");
    });
    this.score.on("bar", (index) => this.playFrom(this.startOfBar(index)));
    this.score.on("passage", ([first, last]) => this.loop.set(first, last));
    player.on("failed", complain);
    player.on("state", () => player.playing || this.emit("change"));
    for (const model of [this.loop, this.parts, this.practice, this.score]) {
      model.on("change", () => this.emit("change"));
    }
    // A phone may close a page that is out of sight without a word.
    document.addEventListener("visibilitychange", () => song.sheet && this.emit("change"));
    byId("show-keys").addEventListener("click", () => byId("keys").showModal());
  }

  get bar() {
    return this.#song.bars.at(this.player.time);
  }

  /** How the song is listened to. Nothing in it changes what is sung. */
  get state() {
    return {
      ...this.parts.state,
      ...this.practice.state,
      loop: this.loop.state,
      zoom: this.score.zoom,
      place: this.#song.bars.nameOf(this.#song.bars.passAt(this.player.time)),
    };
  }

  /** What `state` lacks, or the score no longer has, is as in a score that is new. */
  restore({ loop, zoom, place, ...rest }) {
    const { bars } = this.#song;
    this.parts.restore(rest);
    this.practice.restore(rest);
    this.score.zoom = zoom ?? 1;
    this.player.seek(bars.startOf(place ? bars.passNamed(place) : 0));
    if (loop) this.loop.restore(loop);
  }

  get keys() {
    const { player, loop, parts, practice, score } = this;
    return {
      " ": () => player.toggle(),
      ArrowLeft: () => this.#step(-1),
      ArrowRight: () => this.#step(1),
      Home: () => rewind(this.#song, loop),
      "[": () => loop.beginAt(this.bar.index),
      "]": () => loop.endAt(this.bar.index),
      l: () => loop.toggle(),
      c: () => practice.toggleClick(),
      ",": () => practice.stepSpeed(-1),
      ".": () => practice.stepSpeed(1),
      "-": () => score.stepZoom(-1),
      "+": () => score.stepZoom(1),
      "=": () => score.stepZoom(1),
      ...Object.fromEntries([..."123456789"].map((digit, at) => [digit, () => parts.solo(at)])),
    };
  }

  startOfBar(index) {
    const { bars } = this.#song;
    return bars.startOf(bars.passThrough(index, this.player.time));
  }

  playFrom(time) {
    this.loop.goTo(time);
    this.player.play();
  }

  #step(by) {
    const { bars } = this.#song;
    this.loop.goTo(bars.startOf(bars.passAt(this.player.time) + by));
  }
}
