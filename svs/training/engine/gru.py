"""The GRU recurrence with a hand-written backward pass.

On a CPU it is several times faster than ``torch.nn.GRU`` for small networks. It also takes the
input's contribution to the gates from outside, so that conditioning can be added to them.
"""

from typing import Any

import torch
from torch import Tensor


def gru_states(gates: Tensor, initial: Tensor, weight: Tensor, bias: Tensor) -> Tensor:
    """Several GRUs side by side, by the equations of ``torch.nn.GRU``.

    gates: (time, grus, batch, 3 * units), for the reset, update and candidate gates in that order.
    initial: (grus, batch, units). weight: (grus, 3 * units, units). bias: (grus, 3 * units).
    Returns (time, grus, batch, units).
    """
    return _Recurrence.apply(gates, initial, weight, bias)


class _Recurrence(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, gates: Tensor, initial: Tensor, weight: Tensor, bias: Tensor) -> Tensor:
        units = weight.shape[2]
        states = gates.new_empty(len(gates) + 1, *initial.shape)
        states[0] = initial
        candidates = torch.empty_like(states[1:])
        # For each step: the reset gate, the update gate, and the state's part of the candidate.
        sums = (
            torch.cat([gates[..., : 2 * units], torch.zeros_like(candidates)], -1) + bias[:, None]
        )
        transposed = weight.transpose(1, 2).contiguous()
        gates_rz, hidden_n = sums[..., : 2 * units], sums[..., 2 * units :]
        steps = zip(
            sums, gates_rz, *gates_rz.chunk(2, -1), hidden_n, gates[..., 2 * units :], candidates,
            states[:-1], states[1:], strict=True,
        )  # fmt: skip
        for step_sums, rz, r, z, h_n, x_n, n, before, after in steps:
            step_sums.baddbmm_(before, transposed)
            rz.sigmoid_()
            torch.addcmul(x_n, r, h_n, out=n).tanh_()
            torch.lerp(n, before, z, out=after)
        ctx.save_for_backward(weight, states, sums, candidates)
        return states[1:]

    @staticmethod
    def backward(ctx: Any, grad: Tensor) -> tuple[Tensor, ...]:  # type: ignore[override]
        weight, states, sums, candidates = ctx.saved_tensors
        reset, update, hidden_n = sums.chunk(3, -1)
        # The derivatives of each state by the pre-activations. The loop scales them in place.
        by_candidate = (1 - update) * (1 - candidates * candidates)
        by_hidden_n = by_candidate * reset
        by_update = (states[:-1] - candidates) * update * (1 - update)
        local = torch.stack([by_hidden_n * hidden_n * (1 - reset), by_update, by_hidden_n], -2)
        grad_states, grad_sums = torch.cat([torch.zeros_like(grad[:1]), grad]), local.flatten(-2)
        steps = zip(local, grad_sums, update, grad_states[:-1], grad_states[1:], strict=True)
        for factors, flat, z, before, after in reversed(list(steps)):
            factors.mul_(after.unsqueeze(-2))
            before.addcmul_(after, z).baddbmm_(flat, weight)
        grad_weight = torch.einsum("tgbo,tgbi->goi", grad_sums, states[:-1])
        grad_bias = grad_sums.sum((0, 2))
        local[..., 2, :] = grad_states[1:] * by_candidate  # now the gradient of `gates`
        return grad_sums, grad_states[0], grad_weight, grad_bias
