"""A GRU over gates that are already summed, with its gradient written out.

``torch.nn.GRU`` takes no gates from outside, and on a CPU it spends most of a small network's time
on bookkeeping for each step.
"""

from typing import Any

import torch
from torch import Tensor, nn


def run_gru(gates: Tensor, state: Tensor, recurrent: nn.Linear) -> Tensor:
    """(steps, batch, 3 * units) -> (steps, batch, units), by ``torch.nn.GRU``'s equations."""
    return _Gru.apply(gates, state, recurrent.weight, recurrent.bias)


class _Gru(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, gates: Tensor, state: Tensor, weight: Tensor, bias: Tensor) -> Tensor:
        steps, batch, units = len(gates), *state.shape
        states = gates.new_empty(steps + 1, batch, units)
        states[0] = state
        switches = gates.new_empty(steps, batch, 2 * units)  # reset, then update
        echoes, news = gates.new_empty(2, steps, batch, units)
        to_switch, to_echo = (part.T.contiguous() for part in weight.split(2 * units))
        switch_gates, new_gates = gates[..., : 2 * units] + bias[: 2 * units], gates[..., -units:]
        echo_bias = bias[-units:]
        for switch_gate, new_gate, switch, reset, update, echo, new, old, out in zip(
            switch_gates, new_gates, switches, *switches.chunk(2, -1), echoes, news,
            states[:-1], states[1:], strict=True,
        ):  # fmt: skip
            torch.addmm(switch_gate, old, to_switch, out=switch).sigmoid_()
            torch.addmm(echo_bias, old, to_echo, out=echo)
            # tanh, by way of the sigmoid, which is several times faster on a CPU
            torch.addcmul(new_gate, reset, echo, out=new).mul_(2).sigmoid_().mul_(2).sub_(1)
            torch.lerp(new, old, update, out=out)
        ctx.save_for_backward(states, switches, echoes, news, weight)
        return states[1:]

    @staticmethod
    def backward(ctx: Any, *given: Tensor) -> tuple[Tensor, ...]:
        states, switches, echoes, news, weight = ctx.saved_tensors
        (reset, update), olds = switches.chunk(2, -1), states[:-1]
        # How each state moves with the sums inside its gates; the loop scales these in place.
        by_new = (1 - update) * (1 - news * news)
        by_echo = by_new * reset
        by_reset = by_echo * echoes * (1 - reset)
        sums = torch.stack([by_reset, (olds - news) * update * (1 - update), by_echo], 2)
        totals = given[0].clone(memory_format=torch.contiguous_format)
        carried = torch.zeros_like(states[0])
        for total, step_sums, kept in reversed(list(zip(totals, sums, update, strict=True))):
            step_sums *= total.add_(carried)[:, None]
            carried = (total * kept).addmm_(step_sums.flatten(1), weight)
        flat = sums.view(-1, len(weight))
        by_weight, by_bias = flat.T @ olds.flatten(0, 1), flat.sum(0)
        sums[:, :, 2] = by_new * totals
        return sums.flatten(2), carried, by_weight, by_bias
