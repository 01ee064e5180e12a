"""Plays a model: one continuous run of the reservoir, under each grain's conceptors in turn.

A logic rule such as ``a or a[1] or random`` combines conceptors into a new one for each grain.
"""

import ast
import functools
import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from cantilena_plugins.instruments.conceptular.model import Model
from cantilena_plugins.reservoir.algebra import Conceptor
from cantilena_plugins.reservoir.reservoir import Packed, Reservoir
from svs.plugin import SvsError
from svs.plugin.command import Message, Option

Lookup = Callable[[str, int], Conceptor]  # by name, and by how many grains later
Rule = Callable[[Lookup], Conceptor]
_NAMES = ("a", "b", "random")
_LONGEST = 200  # characters


def parse_rule(text: str) -> Rule:
    try:
        if len(text) > _LONGEST:
            raise ValueError(text)
        return _rule(ast.parse(text.lower().strip(), mode="eval").body)
    except (SyntaxError, TypeError, ValueError) as error:
        raise SvsError(
            Message(Option("logic"))
            + f": '{text[:_LONGEST]}' is not a rule. Join a, b, a[1] (the next grain) and "
            'random with and, or, not and brackets, as in "a and not (b or a[-1])".'
        ) from error


def _rule(node: ast.expr) -> Rule:
    match node:
        case ast.Name(name) if name in _NAMES:
            return lambda lookup: lookup(name, 0)
        case ast.Subscript(ast.Name(name), index) if name in _NAMES:
            later = operator.index(ast.literal_eval(index))
            return lambda lookup: lookup(name, later)
        case ast.UnaryOp(ast.Not(), operand):
            inner = _rule(operand)
            return lambda lookup: ~inner(lookup)
        case ast.BoolOp(word, operands):
            join = operator.and_ if isinstance(word, ast.And) else operator.or_
            rules = [_rule(operand) for operand in operands]
            return lambda lookup: functools.reduce(join, (rule(lookup) for rule in rules))
    raise ValueError(ast.dump(node))


_PACKED = 128  # conceptors kept ready, for grains that repeat


@dataclass(frozen=True, slots=True)
class Controls:
    speed: float = 1.0  # 0.5 plays each grain twice; below zero, the grains come last to first
    crossfade: float = 0.0  # the share of a grain that is cross-faded with the previous conceptor
    leak_scale: float = 1.0
    weight_scale: float = 1.0
    morph: float = 0.0  # 0 is the first sound and 1 the second; beyond them it extrapolates
    morph_to: float | None = None  # the morph at the end of a sweep
    logic: str | None = None
    seed: int = 0  # for `random` in the logic


def _sequence(bounds: np.ndarray, speed: float, length: int) -> Iterator[tuple[int, int]]:
    """(first sample, grain). Grains are played whole, and so keep their pitch."""
    at = 0
    while at < length:
        place = at * speed if speed > 0 else bounds[-1] - 1 + at * speed
        grain = int(np.searchsorted(bounds[1:-1], place, "right"))
        yield at, grain
        at += bounds[grain + 1] - bounds[grain]


def _check(model: Model, controls: Controls) -> None:
    morphs = bool(controls.morph or controls.morph_to)
    if morphs and controls.logic is not None:
        raise SvsError(
            Message(
                Option("morph"),
                " and ",
                Option("logic"),
                " both combine the conceptors. Give one of them.",
            )
        )
    if morphs and len(model.sounds) < 2:
        raise _one_sound(Message(Option("morph")))


def _one_sound(what: Message) -> SvsError:
    return SvsError(
        what + " needs a second sound, and the model holds one. "
        "Fit two with `svs conceptor fit FIRST SECOND -o MODEL`."
    )


def _combined(model: Model, rule: Rule, grain: int, part: int, seed: int) -> Conceptor:
    rng = np.random.default_rng((seed, grain))  # the same choice for every part of the grain

    def lookup(name: str, later: int) -> Conceptor:
        if name == "b" and len(model.sounds) < 2:
            raise _one_sound(Message("'b' in ", Option("logic")))
        grains = model.sounds[name == "b"]
        at = int(rng.integers(len(grains))) if name == "random" else grain
        parts = grains[min(max(at + later, 0), len(grains) - 1)]
        return parts[part % len(parts)]

    return rule(lookup)


def play(model: Model, controls: Controls) -> np.ndarray:
    """Samples at the model's rate. Some controls make them far louder than full scale."""
    _check(model, controls)
    rule = None if controls.logic is None else parse_rule(controls.logic)
    leak = min(model.leak * controls.leak_scale, 1)
    reservoir = Reservoir(model.recurrent * controls.weight_scale, model.drive, leak)

    @functools.lru_cache(_PACKED)
    def packed(sound: int, grain: int, part: int) -> Packed:
        if rule:
            return reservoir.pack(_combined(model, rule, grain, part, controls.seed))
        parts = model.sounds[sound][grain]
        return reservoir.pack(parts[part % len(parts)])

    out = np.empty(max(round(model.bounds[-1] / abs(controls.speed)), 1), np.float32)
    sweep = 0 if controls.morph_to is None else (controls.morph_to - controls.morph) / len(out)
    blend = min(max(controls.morph, 0), 1)
    state = reservoir.start((1 - blend) * model.cues[0] + blend * model.cues[-1])
    before = None
    for start, grain in _sequence(model.bounds, controls.speed, len(out)):
        length = model.bounds[grain + 1] - model.bounds[grain]
        end = min(length, len(out) - start)
        for part, first in enumerate(range(0, end, model.span)):
            steps = np.arange(first, min(first + model.span, end))
            morph = controls.morph + sweep * (start + steps)
            fade = np.minimum((steps + 1) / (controls.crossfade * length + 1), 1)
            grains = {grain: 1} if before in (None, grain) else {grain: fade, before: 1 - fade}
            # Equation 17, for the incoming and the outgoing grain.
            mix = {
                (sound, which, part): weight
                for sound, share in enumerate((1 - morph, morph))
                for which, portion in grains.items()
                if (weight := share * portion).any()
            }
            conceptors = [packed(*key) for key in mix]
            states = reservoir.run(state, conceptors, np.column_stack(list(mix.values())))
            gain = np.interp(morph, (0, 1), model.gains[[0, -1]])
            out[start + steps] = states @ model.readout * gain
        before = grain
    return out
