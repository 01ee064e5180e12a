// Keeps the work on the server, and brings it back: after a reload, and when a file is saved anew.
//
// The address ends in the recent score's name, or in "follow" for the file of `svs studio SCORE`.

import { json, request } from "./api.js";

const FOLLOW = "#follow";
const POLL_MS = 500;

export class Memory {
  #session;
  #rehearsal;
  #complain;
  #id = null; // of the score whose state has been restored
  #saved = {};
  #timer = 0;
  #queue = Promise.resolve();

  constructor(session, rehearsal, complain) {
    this.#session = session;
    this.#rehearsal = rehearsal;
    this.#complain = complain;
    session.on("leaving", () => {
      this.#save();
      this.#id = null;
    });
    session.on("settled", (listening) => this.#restore(listening));
    session.on("choices", () => this.#save());
    rehearsal.on("change", () => (this.#timer ||= setTimeout(() => this.#save())));
    addEventListener("pagehide", () => this.#save(true));
  }

  /** `open` runs a job that opens a score, and shows that it does. */
  resume(open) {
    const id = location.hash.slice(1);
    if (location.hash === FOLLOW) this.#follow(open);
    else if (/^[0-9a-f]+$/.test(id)) open("the score", () => this.#session.open(`recent/${id}`));
  }

  #restore(listening) {
    const { score, choices } = this.#session;
    this.#rehearsal.restore(listening);
    this.#id = score.recent;
    // Choices that had to be given up stay stored until others are made.
    this.#saved = { choices: JSON.stringify(choices) };
    const ending = score.followed ? FOLLOW : `#${score.recent ?? ""}`;
    history.replaceState(null, "", ending);
  }

  #save(isLeaving) {
    clearTimeout(this.#timer);
    this.#timer = 0;
    if (!this.#id) return;
    const state = { choices: this.#session.choices, listening: this.#rehearsal.state };
    const body = {};
    for (const [name, value] of Object.entries(state)) {
      const text = JSON.stringify(value);
      if (text !== this.#saved[name]) [body[name], this.#saved[name]] = [value, text];
    }
    if (!Object.keys(body).length) return;
    const path = `recent/${this.#id}`;
    if (isLeaving) {
      request("PATCH", path, { body, keepalive: true }).catch(() => {});
      return;
    }
    this.#queue = this.#queue
      .then(() => request("PATCH", path, { body }))
      .catch((error) => {
        this.#saved = {};
        this.#complain(error);
      });
  }

  /** A save that cannot be read leaves the score, and all else, as it was. */
  async #follow(open) {
    const session = this.#session;
    let seen = null;
    while (location.hash === FOLLOW) {
      const file = await json("GET", "followed").catch(() => undefined);
      if (file === null) return; // the studio was started again, on no file
      if (file?.revision && file.revision !== seen) {
        seen = file.revision;
        await open(file.name, async () => {
          const kept = session.score && (() => this.#rehearsal.state);
          await session.open("followed", undefined, kept).catch(async (error) => {
            if (!session.score) await session.open(`recent/${file.recent}`).catch(() => {});
            history.replaceState(null, "", FOLLOW);
            throw error;
          });
        });
      }
      await new Promise((go) => setTimeout(go, POLL_MS));
    }
  }
}
