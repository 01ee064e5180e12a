// The audio thread.

import { Mixdown } from "./mixdown.js";

class MixdownProcessor extends AudioWorkletProcessor {
  #mixdown = new Mixdown(sampleRate, (report) => this.port.postMessage(report));

  constructor() {
    super();
    this.port.onmessage = ({ data }) => this.#mixdown.take(data);
  }

  process(_inputs, [output]) {
    this.#mixdown.render(output);
    return true;
  }
}

registerProcessor("mixdown", MixdownProcessor);
