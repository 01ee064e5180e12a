// The work that the server keeps for an open score. A tab sends only what its user has changed,
// so it never overwrites what another tab has done.

import { json, request } from "./api.js";
import { combined, difference, isEmpty } from "./changes.js";

const RETRY_MS = 2000;
const MOST_WHILE_CLOSING = 60_000; // bytes that a browser still sends for a page that has gone

export class StoredWork {
  #score;
  #everything;
  #complain;
  /** @type {Changes} Not yet confirmed by the server. */
  #unsent = {};
  #queue = Promise.resolve();
  #timer = 0;
  #hasFailed = false;
  #isReported = false; // a retry that fails is not reported again, but each new change is

  /**
   * @param {OpenedScore} score
   * @param {() => Changes} everything All that the tab shows, in case the stored work has gone.
   * @param {Complain} complain
   */
  constructor(score, everything, complain) {
    this.#score = score;
    this.#everything = everything;
    this.#complain = complain;
  }

  get #path() {
    return `scores/${this.#score.key}/work`;
  }

  /** @param {Changes} changes */
  send(changes) {
    this.#unsent = combined(this.#unsent, changes);
    this.#isReported = false;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.flush());
  }

  /** Resolves to whether all changes are stored. */
  async flush() {
    clearTimeout(this.#timer);
    this.#queue = this.#queue.then(() => this.#sendUnsent());
    await this.#queue;
    return isEmpty(this.#unsent) && Boolean(this.#score.recent);
  }

  /**
   * The stored choices, with those of other tabs, or null if they may lack this tab's.
   * @returns {Promise<Choices | null>}
   */
  async choices() {
    if (!(await this.flush())) return null;
    return (await json("GET", this.#path).catch(() => null))?.choices ?? null;
  }

  /** Sends what is left, and closes the score. If that fails, the server has gone. */
  close() {
    clearTimeout(this.#timer);
    const body = this.#unsent;
    const keepalive = JSON.stringify(body).length < MOST_WHILE_CLOSING;
    this.#unsent = {};
    const closing = isEmpty(body)
      ? request("DELETE", `scores/${this.#score.key}`, { keepalive })
      : request("PATCH", `${this.#path}?closing=true`, { body, keepalive });
    closing.catch(() => {});
  }

  async #sendUnsent() {
    const body = this.#unsent;
    if (isEmpty(body)) return;
    try {
      let answer = await json("PATCH", this.#path, { body });
      // Playing a score that was forgotten does not bring it back. Any other change does.
      if (!answer.recent && !isOnlyThePlace(body)) {
        answer = await json("PATCH", `${this.#path}?restore=true`, { body: this.#everything() });
      }
      this.#score.recent = answer.recent;
      if (this.#unsent === body) this.#unsent = {};
      if (answer.notice) this.#complain(new Error(`${answer.notice} What you see is kept.`));
      else if (this.#hasFailed) this.#complain(null);
      this.#hasFailed = false;
    } catch (error) {
      if (!this.#isReported) {
        this.#complain(new Error(`Your last changes are not saved. ${error.message}`));
      }
      this.#hasFailed = this.#isReported = true;
      if (!isEmpty(this.#unsent)) this.#timer = setTimeout(() => this.flush(), RETRY_MS);
    }
  }
}

/**
 * @param {Partial<Choices>} before
 * @param {Choices} after
 * @returns {Changes}
 */
export function changesBetween({ strokes: erased = [], ...before }, { strokes: drawn, ...after }) {
  const pieces = (strokes, id) => strokes.filter((stroke) => stroke.id === id);
  const strokes = [...erased, ...drawn]
    .filter(({ id }) => pieces(erased, id).length !== pieces(drawn, id).length)
    .map(({ id }) => [id, pieces(drawn, id).length ? pieces(drawn, id) : null]);
  const choices = difference(before, after);
  return {
    ...(isEmpty(choices) ? {} : { choices }),
    ...(strokes.length ? { strokes: Object.fromEntries(strokes) } : {}),
  };
}

/** @param {Changes} changes */
function isOnlyThePlace({ listening = {}, ...others }) {
  return isEmpty(others) && Object.keys(listening).every((key) => key === "place");
}
