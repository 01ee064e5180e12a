// Opens the file of `svs studio SCORE` again each time it is saved, and shows whether it does.
//
// The page's address ends in "#follow" while it does, with "-2" for the second tune of the file.
// Otherwise it ends in the id of the recent score, so that a reload brings that back.

import { byId } from "../views/elements.js";
import { json } from "./api.js";

const POLL_MS = 500;

export class Following {
  #session;
  #open;
  #button = byId("following");
  /** @type {{ name: string, revision: string | null, recent: string } | null} */
  #file = null;
  #tune = 0; // 0 while the file is not followed
  #seen = null;
  #isLost = false;

  /**
   * @param {Session} session
   * @param {Opener} open
   */
  constructor(session, open) {
    this.#session = session;
    this.#open = open;
    this.#button.addEventListener("click", () => {
      if (this.#tune) this.#set(0);
      else if (session.score?.followed) this.start(session.score.tune, this.#title);
      else this.start(1);
    });
    session.on("opened", () => this.#set(session.score.followed ? session.score.tune : 0));
    session.on("choices", () => this.#show());
  }

  get isOn() {
    return this.#tune > 0;
  }

  /** Of the open tune, if its file has several. */
  get #title() {
    const { score } = this.#session;
    return score?.tunes[score.tune - 1] ?? "";
  }

  /** Opens what the address names. */
  resume() {
    const id = location.hash.slice(1);
    const followed = /^follow(?:-(\d+))?$/.exec(id);
    if (followed) this.#tune = Number(followed[1] ?? 1);
    if (/^[0-9a-f]+$/.test(id)) this.#open("the score", () => this.#session.open(`recent/${id}`));
    this.#watch();
  }

  /** Opens that tune of the file as it is now, and follows it. A title outweighs the number. */
  start(tune, title = "") {
    return this.#open(this.#file.name, () => this.#load(tune, title, false));
  }

  #set(tune) {
    this.#tune = tune;
    this.#show();
  }

  #show() {
    const { score } = this.#session;
    const followed = this.#tune > 1 ? `follow-${this.#tune}` : "follow";
    if (score) history.replaceState(null, "", `#${this.#tune ? followed : (score.recent ?? "")}`);
    this.#button.hidden = !this.#file;
    const state = this.#tune ? "Following" : "Not following";
    this.#button.textContent = `${this.#isLost ? "No connection to" : state} ${this.#file?.name}`;
    this.#button.setAttribute("aria-pressed", String(this.isOn && !this.#isLost));
  }

  async #watch() {
    for (;;) {
      const file = await json("GET", "followed").catch(() => undefined);
      this.#isLost = file === undefined;
      if (!this.#isLost) this.#file = file;
      if (file === null) return this.#set(0); // the studio was started on no file
      this.#show();
      if (this.#tune && file?.revision && file.revision !== this.#seen) {
        const isNewVersion = Boolean(this.#session.score);
        await this.#open(file.name, () => this.#load(this.#tune, this.#title, isNewVersion));
      }
      await new Promise((go) => setTimeout(go, POLL_MS));
    }
  }

  /** A save that cannot be read leaves the score, and all else, as it was. */
  async #load(tune, title, isNewVersion) {
    const session = this.#session;
    this.#seen = this.#file.revision;
    try {
      await session.open(`followed?${new URLSearchParams({ tune, title })}`, { isNewVersion });
    } catch (error) {
      if (!session.score) {
        await session.open(`recent/${this.#file.recent}`).catch(() => {});
        this.#set(tune);
      }
      throw error;
    }
  }
}
