// Clicks and starting notes. They are made as they are played, so a slow click is still short.

const CLICK = { strongHz: 1760, weakHz: 1320, level: 0.3, decay: 120, seconds: 0.06 };
const NOTE = { partials: [1, 0.5, 0.25, 0.12], level: 0.16, decay: 1.2 };
const ATTACK_S = 0.001;
const RELEASE_S = 0.03;

export class CueSounds {
  #rate;
  #sounding = [];

  constructor(rate) {
    this.#rate = rate;
  }

  /** A cue is `{ strong }`, or `{ midi, seconds, level }`. It starts after `delay` samples. */
  start({ strong, midi, seconds, level }, delay) {
    const sound =
      midi === undefined
        ? {
            ...CLICK,
            partials: [1],
            hz: strong ? CLICK.strongHz : CLICK.weakHz,
            level: CLICK.level * (strong ? 1 : 0.6),
          }
        : { ...NOTE, hz: 440 * 2 ** ((midi - 69) / 12), level: NOTE.level * level, seconds };
    this.#sounding.push({ ...sound, age: -delay });
  }

  silence() {
    this.#sounding = [];
  }

  addTo([left, right]) {
    if (!this.#sounding.length) return;
    for (const sound of this.#sounding) {
      const { hz, partials, level, decay, seconds } = sound;
      for (let i = 0; i < left.length; i++) {
        const time = sound.age++ / this.#rate;
        const edge = Math.min(time / ATTACK_S, (seconds - time) / RELEASE_S, 1);
        if (edge <= 0) continue;
        let sample = 0;
        for (let n = 0; n < partials.length; n++) {
          sample += partials[n] * Math.sin(2 * Math.PI * (n + 1) * hz * time);
        }
        sample *= level * edge * Math.exp(-decay * time);
        left[i] += sample;
        right[i] += sample;
      }
    }
    this.#sounding = this.#sounding.filter(({ age, seconds }) => age < seconds * this.#rate);
  }
}
