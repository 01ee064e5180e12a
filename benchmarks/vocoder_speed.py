"""The WaveRNN and SampleRNN kernels beside the same networks in eager torch and ONNX Runtime.

python benchmarks/vocoder_speed.py [--voice NAME] [--runs N]

All run on one core, with a voice's weights and the same random numbers. The libraries are spared
the conditioning stack, and ONNX Runtime gets a graph of 24 steps, so that it is seldom called.
"Difference" is the median distance from the portable 32-bit kernel's samples.
"""

import argparse
import io
import os
import warnings
from collections.abc import Callable

import numpy as np
import onnxruntime
import torch
from measures.timing import add_runs, median_and_range, processor_seconds
from torch import Tensor, nn

from cantilena_plugins.vocoders.autoregressive.features import CHANNELS
from cantilena_plugins.vocoders.autoregressive.network import SampleNetwork, quantize
from cantilena_plugins.vocoders.autoregressive.options import AHEAD, GUIDE_SCALE, LEVELS, PEAK
from cantilena_plugins.vocoders.framing import LOW_HOP, LOW_RATE
from cantilena_plugins.vocoders.plain.guide import de_emphasize, pulse_train
from cantilena_plugins.vocoders.samplernn.network import NormalizedLinear, SampleRnn
from cantilena_plugins.vocoders.wavernn.network import WaveRnn
from svs import native
from svs.voice.manifest import Voice, open_voice
from svs.voice.recipe import from_keys

UNROLLED = 24
LIBRARY_FRAMES, KERNEL_FRAMES = 8, 200


class Steps(nn.Module):
    """``UNROLLED`` free-running steps of a network."""

    def __init__(self, network: SampleNetwork) -> None:
        super().__init__()
        self.network, self.history, self.reach = network, network.sizes.history, network.sizes.reach

    def taps(self, past: Tensor, guide: Tensor, step: int) -> Tensor:
        at = self.reach + step
        return torch.cat(
            [past[:, -self.history :], guide[:, at - self.history : at + 1 + AHEAD]], 1
        )


class WaveRnnSteps(Steps):
    def forward(
        self, past: Tensor, state: Tensor, guide: Tensor, random_numbers: Tensor, drive: Tensor,
        path: Tensor, scale: Tensor,
    ) -> tuple[Tensor, Tensor, Tensor]:  # fmt: skip
        net, hidden, made = self.network, state[0], []
        weights = net.taps.weight, net.recurrent.weight, drive[0], net.recurrent.bias
        head = net.heads[0]
        for step, noise in enumerate(random_numbers.split(1, 1)):
            taps = self.taps(past, guide, step)
            hidden = torch.gru_cell(taps, hidden, *weights)
            mean, log_spread = head(hidden).split(1, 1)
            made.append(taps @ path + scale * (mean + log_spread.exp() * noise))
            past = torch.cat([past[:, 1:], made[-1]], 1)
        return torch.cat(made, 1), past, hidden[None]


class SampleRnnSteps(Steps):
    def forward(
        self, past: Tensor, state: Tensor, guide: Tensor, random_numbers: Tensor, drive: Tensor,
        path: Tensor, scale: Tensor,
    ) -> tuple[Tensor, Tensor, Tensor]:  # fmt: skip
        net, mlp, states, made = self.network, self.network.mlp, list(state.unbind()), []
        waiting: list[list[Tensor]] = [[drive] * UNROLLED, *([] for _ in net.tiers)]
        for step, uniform in enumerate(random_numbers.split(1, 1)):
            for k, tier in enumerate(net.tiers):
                if step % tier.frame == 0:
                    coming = guide[:, self.reach + step : self.reach + step + tier.frame]
                    x = tier.entry(torch.cat([past[:, -tier.frame :], coming], 1))
                    x = x + waiting[k].pop(0)
                    states[k] = torch.gru_cell(x, states[k], *tier.gru.all_weights[0])
                    waiting[k + 1] = list(tier.upsample(states[k]).split(net.sizes.units, 1))
            taps = self.taps(past, guide, step)
            embedded = mlp.embedding[quantize(past[:, -self.history :])].flatten(1)
            x = mlp.taps(taps) + mlp.embedded(embedded) + waiting[-1].pop(0)
            odds = mlp.output(mlp.hidden(x.relu()).relu()).softmax(1)
            level = (odds.cumsum(1) < uniform).float().sum(1, keepdim=True)
            made.append(taps @ path + scale * (level * (2 * PEAK / LEVELS) + PEAK / LEVELS - PEAK))
            past = torch.cat([past[:, 1:], made[-1]], 1)
        return torch.cat(made, 1), past, torch.stack(states)


def fold_normalization(module: nn.Module) -> None:
    for name, child in module.named_children():
        if isinstance(child, NormalizedLinear):
            plain = nn.Linear(*child.direction.shape[::-1])
            plain.weight.copy_(nn.functional.normalize(child.direction) * child.gain[:, None])
            plain.bias.copy_(child.bias)
            setattr(module, name, plain)
        else:
            fold_normalization(child)


def library_runs(
    steps: Steps, features: np.ndarray, guide: np.ndarray, random_numbers: np.ndarray
) -> dict[str, Callable[[], np.ndarray]]:
    net, reach = steps.network, steps.reach
    wide = np.pad(features, (net.sizes.margins, (0, 0)), mode="edge")
    conditioning = net.conditioning(torch.from_numpy(wide)[None])[0]
    drive, path = net.drive(conditioning).numpy(), net.linear_path(conditioning).numpy()
    guide = np.pad(guide * GUIDE_SCALE, (reach, AHEAD))
    start = [np.zeros((1, reach), np.float32), net.initial_state.numpy()]
    feeds = [
        [
            guide[None, at : at + reach + UNROLLED + AHEAD],
            random_numbers[None, at : at + UNROLLED],
            drive[None, at // LOW_HOP],
            path[at // LOW_HOP, :-1, None],
            np.exp(path[at // LOW_HOP, -1:]),
        ]
        for at in range(0, LIBRARY_FRAMES * LOW_HOP, UNROLLED)
    ]

    def loop(advance: Callable[[list[np.ndarray]], list[np.ndarray]]) -> np.ndarray:
        carried, made = start, []
        for feed in feeds:
            samples, *carried = advance([*carried, *feed])
            made.append(samples[0])
        return np.concatenate(made)

    @torch.inference_mode()
    def eager(arrays: list[np.ndarray]) -> list[np.ndarray]:
        return [x.numpy() for x in steps(*map(torch.from_numpy, arrays))]

    names, graph = ["past", "state", "guide", "chance", "drive", "path", "scale"], io.BytesIO()
    with warnings.catch_warnings(action="ignore"):
        example = tuple(map(torch.from_numpy, [*start, *feeds[0]]))
        torch.onnx.export(steps, example, graph, input_names=names, dynamo=False)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    session = onnxruntime.InferenceSession(graph.getvalue(), options)
    return {
        "eager torch": lambda: loop(eager),
        "ONNX Runtime": lambda: loop(
            lambda xs: session.run(None, dict(zip(names, xs, strict=True)))
        ),
    }


def timed(run: Callable[[], np.ndarray], runs: int) -> tuple[np.ndarray, np.ndarray]:
    """Each run's seconds a sample, and the first samples."""
    samples = run()
    seconds = np.array(processor_seconds(run, runs))
    return seconds / len(samples), samples[: LIBRARY_FRAMES * LOW_HOP]


def compare(voice: Voice, name: str, module: type, stepper: type[Steps], runs: int) -> None:
    def vocoder(precision: str):
        keys = {"vocoder.name": name, "vocoder.precision": precision}
        return voice.stage("vocoder", from_keys(keys), [])

    weights, shipped = voice.weights(voice.manifest.models[f"vocoder.{name}"]), vocoder("int8")
    network = module(shipped.options, CHANNELS, LOW_HOP).requires_grad_(False)
    network.load_state_dict({key: torch.tensor(value) for key, value in weights.items()})
    fold_normalization(network)
    features = np.tile(weights["conditioning.mean"], (KERNEL_FRAMES, 1))
    guide = de_emphasize(pulse_train(np.full(KERNEL_FRAMES, 220.0), np.ones(KERNEL_FRAMES, bool)))
    random_numbers = shipped.sampler.random_numbers(len(guide), np.random.default_rng(0))

    loops = library_runs(stepper(network), features, guide, random_numbers)
    results = {label: timed(run, runs) for label, run in loops.items()}
    rival = min(np.median(seconds) for seconds, _ in results.values())
    for path in reversed(native.paths()):
        os.environ["SVS_KERNELS"] = path
        for precision in ("float32", "int8"):
            make = vocoder(precision).sampler.generate
            results[f"kernel, {path}, {precision}"] = timed(
                lambda make=make: make(features, np.random.default_rng(0), guide=guide) - guide,
                runs,
            )
    wanted = results["kernel, portable, float32"][1]
    for label, (seconds, samples) in results.items():
        print(
            f"| {name} | {label} | {median_and_range(seconds * 1e6)} "
            f"| {1 / (np.median(seconds) * LOW_RATE):.1f} | {rival / np.median(seconds):.1f} "
            f"| {np.median(np.abs(samples - wanted)):.0e} |"
        )


@torch.no_grad()
def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--voice", default="pjs", help="with vocoders of the default shapes")
    add_runs(parser)
    args = parser.parse_args()
    voice = open_voice(args.voice)
    torch.set_num_threads(1)
    print(
        "| Network | Loop | µs a sample | Times real time | Times the faster library | Difference |"
    )
    print("|---|---|---|---|---|---|")
    compare(voice, "wavernn", WaveRnn, WaveRnnSteps, args.runs)
    compare(voice, "samplernn", SampleRnn, SampleRnnSteps, args.runs)


if __name__ == "__main__":
    main()
