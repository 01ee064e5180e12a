"""The reservoir kernel beside the same network in eager torch and ONNX Runtime, on one core.

python benchmarks/conceptor_speed.py [--voice NAME] [--runs N]

All three get the factored conceptors, and apply the readout outside the loop. ONNX Runtime runs
the whole loop inside one graph, both with all the conceptors and with only the three in the mix.
"""

import argparse
import os
from collections.abc import Callable

import numpy as np
import onnx
import onnxruntime
import torch
from measures.timing import add_runs, median_and_range, processor_seconds

from cantilena_plugins.vocoders.conceptor.source import GlottalSource
from svs import native
from svs.plugin import HOP, RATE, Acoustics, Weights
from svs.voice.manifest import open_voice
from svs.voice.recipe import from_keys

STEPS = 4000
F0_HZ = 262  # C4, at which the speeds are given


class Factored:
    """The arrays of a run, as torch and ONNX Runtime take them."""

    def __init__(self, weights: Weights, leak: float, mix: np.ndarray) -> None:
        patterns, rank, self.units = weights["bases"].shape
        self.leak, self.readout = leak, np.ascontiguousarray(weights["readout"].T)
        self.down = weights["bases"].reshape(-1, self.units)
        self.up = np.hstack([self.down, self.down @ weights["recurrent"].T])
        chosen = np.argsort(-mix, axis=1)[:, : min(3, patterns)]
        self.rows = (chosen[:, :, None] * rank + np.arange(rank)).reshape(len(mix), -1)
        self.all_gains = (mix[:, :, None] * weights["values"]).reshape(len(mix), -1)
        self.gains = np.take_along_axis(self.all_gains, self.rows, 1)
        self.drive = np.resize(weights["drive"], (len(mix), self.units))
        self.x, self.z = weights["cue"], weights["recurrent"] @ weights["cue"]


def eager(net: Factored) -> Callable[[], np.ndarray]:
    down, up, readout = map(torch.tensor, (net.down, net.up, net.readout))
    steps = list(zip(*map(torch.tensor, (net.drive, net.rows, net.gains)), strict=True))

    @torch.inference_mode()
    def run() -> np.ndarray:
        x, z, states = torch.tensor(net.x), torch.tensor(net.z), []
        for drive, rows, gains in steps:
            r = x.lerp(torch.tanh(z + drive), net.leak)
            x, z = (down.index_select(0, rows) @ r * gains @ up.index_select(0, rows)).chunk(2)
            states.append(x)
        return (torch.stack(states) @ readout).numpy()

    return run


def scanned(net: Factored, *, gather: bool) -> Callable[[], np.ndarray]:
    gains = net.gains if gather else net.all_gains
    n, r, g = net.units, net.rows.shape[1], gains.shape[1]
    gathered = """
        narrow = Gather(down, rows)
        wide = Gather(up, rows)
        along = MatMul(narrow, before)
        shares = Mul(along, gains)
        both = MatMul(shares, wide)"""
    whole = """
        along = MatMul(before, down)
        shares = Mul(along, gains)
        both = MatMul(shares, up)"""
    model = onnx.parser.parse_model(f"""
        <ir_version: 9, opset_import: ["": 17]>
        run (float[{n}] x0, float[{n}] z0, float[T, {n}] D, int64[T, {r}] R, float[T, {g}] G)
            => (float[T, P] samples) {{
            x9, z9, states = Scan <num_scan_inputs = 3, body = step (
                float[{n}] x, float[{n}] z, float[{n}] drive, int64[{r}] rows, float[{g}] gains
            ) => (float[{n}] x1, float[{n}] z1, float[{n}] state) {{
                driven = Add(z, drive)
                squashed = Tanh(driven)
                fresh = Mul(squashed, leak)
                old = Mul(x, keep)
                before = Add(fresh, old)
                {gathered if gather else whole}
                x1, z1 = Split(both)
                state = Identity(x1)
            }}> (x0, z0, D, R, G)
            samples = MatMul(states, readout)
        }}""")
    matrices = {"down": net.down if gather else net.down.T, "up": net.up, "readout": net.readout}
    for name, value in (matrices | {"leak": net.leak, "keep": 1 - net.leak}).items():
        model.graph.initializer.append(onnx.numpy_helper.from_array(np.float32(value), name))
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    session = onnxruntime.InferenceSession(model.SerializeToString(), options)
    feed = {"x0": net.x, "z0": net.z, "D": net.drive, "R": net.rows, "G": gains}
    return lambda: session.run(None, feed)[0]


def kernel(source: GlottalSource, mix: np.ndarray, path: str) -> Callable[[], np.ndarray]:
    def run() -> np.ndarray:
        os.environ["SVS_KERNELS"] = path
        state = source.reservoir.start(source.cue)
        return source.readout(source.reservoir.run(state, source.conceptors, mix))

    return run


def note(hz: float, seconds: float) -> Acoustics:
    frames = round(seconds * RATE / HOP)
    cepstra = np.tile(np.float32([-5, 2, *[0] * 78]), (frames, 1))
    return Acoustics(np.full(frames, hz), np.ones(frames, bool), cepstra, np.full((frames, 5), -20))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--voice", default="pjs")
    add_runs(parser)
    args = parser.parse_args()
    voice = open_voice(args.voice)
    torch.set_num_threads(1)
    vocoder = voice.stage("vocoder", from_keys({"vocoder.name": "conceptor"}), [])
    weights = voice.weights(voice.manifest.models["vocoder.conceptor"])
    source, rng = vocoder.source, np.random.default_rng(0)
    # Three conceptors at a time, changing every 50 ms.
    held = [
        rng.permuted(np.pad([0.5, 0.3, 0.2], (0, len(source.conceptors) - 3))) for _ in range(40)
    ]
    mix = np.repeat(held, STEPS // 40, axis=0).astype(np.float32)
    net = Factored(weights, vocoder.options.leak, mix)
    rivals = {
        "eager torch": eager(net),
        "ONNX Runtime, three conceptors": scanned(net, gather=True),
        "ONNX Runtime, all conceptors": scanned(net, gather=False),
    }
    runs = rivals | {
        f"kernel, {path}": kernel(source, mix, path) for path in reversed(native.paths())
    }
    wanted = runs["eager torch"]()
    differences = {name: np.std(run() - wanted) / wanted.std() for name, run in runs.items()}
    seconds = {name: np.array(processor_seconds(run, args.runs)) for name, run in runs.items()}
    rival = min(np.median(seconds[name]) for name in rivals)
    print("| Loop | µs a step | Times real time at C4 | Times the fastest library | Difference |")
    print("|---|---|---|---|---|")
    for name, taken in seconds.items():
        speed = STEPS / (np.median(taken) * source.steps * F0_HZ)
        print(
            f"| {name} | {median_and_range(taken / STEPS * 1e6)} | {speed:.0f} "
            f"| {rival / np.median(taken):.1f} | {differences[name]:.0e} |"
        )
    print()
    for name, hz in {"C2": 65.4, "C4": F0_HZ, "C6": 1046.5}.items():
        taken = processor_seconds(lambda hz=hz: vocoder.synthesize(note(hz, 2), rng), args.runs)
        speeds = median_and_range((2 / each for each in taken), 0)
        print(f"The whole vocoder at {name}: {speeds} times real time")


if __name__ == "__main__":
    main()
