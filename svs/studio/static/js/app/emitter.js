// The models tell the panels when they change.

export class Emitter {
  #listeners = new Map();

  /** `names` may hold several events, parted by spaces. */
  on(names, listener) {
    for (const name of names.split(" ")) {
      this.#listeners.set(name, [...(this.#listeners.get(name) ?? []), listener]);
    }
  }

  emit(name, detail) {
    for (const listener of this.#listeners.get(name) ?? []) listener(detail);
  }
}
