// What the studio and the exported player share: the score, the transport and the mixer.
//
// Event: edit (with what the user has changed of `state`, as a JSON merge patch).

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
  #place = null; // as it was last stored or restored, in JSON

  /**
   * Models hear of a change in the order in which they are made here.
   * @param {Song} song
   * @param {Complain} complain
   */
  constructor(song, complain) {
    super();
    this.#song = song;
    const player = new Player(song);
    this.player = player;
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
    player.on("state", () => player.playing || queueMicrotask(() => this.notePlace()));
    song.on("opened sheet", () => {
      this.#place = song.bars && JSON.stringify(this.#placeNow); // the user has not moved
    });
    for (const model of [this.loop, this.parts, this.practice, this.score]) {
      model.on("edit", (changes) => this.emit("edit", changes));
    }
    // A phone may close a page that is out of sight without a word.
    document.addEventListener("visibilitychange", () => this.notePlace());
    addEventListener("pagehide", () => this.notePlace());
    byId("show-keys").addEventListener("click", () => byId("keys").showModal());
  }

  get bar() {
    return this.#song.bars.at(this.player.time);
  }

  get #placeNow() {
    return this.#song.bars.nameOf(this.#song.bars.passAt(this.player.time));
  }

  /** Has the place stored, if the user has moved. */
  notePlace() {
    if (!this.#song.sheet || this.#place === JSON.stringify(this.#placeNow)) return;
    this.#place = JSON.stringify(this.#placeNow);
    this.emit("edit", { place: this.#placeNow });
  }

  /**
   * How the song is listened to. Nothing in it changes what is sung.
   * @returns {Listening}
   */
  get state() {
    return {
      ...this.parts.state,
      ...this.practice.state,
      loop: this.loop.state,
      zoom: this.score.zoom,
      place: this.#placeNow,
    };
  }

  /**
   * What `state` lacks is as in a score that is new. What the score lacks waits until it is there.
   * @param {Listening} state
   */
  restore({ loop, zoom, place, ...rest }) {
    const { bars } = this.#song;
    this.parts.restore(rest);
    this.practice.restore(rest);
    this.score.zoom = zoom ?? 1;
    this.player.seek(bars.startOf(place ? bars.passNamed(place) : 0));
    this.loop.restore(loop);
    this.#place = JSON.stringify(this.#placeNow);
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
