"""GRUs with their backward pass written out, which on a CPU is several times torch's speed."""

from typing import Any

import torch
from torch import Tensor, nn


class _Recurrence(torch.autograd.Function):
    """``torch.nn.GRU``'s recurrence, for several GRUs side by side.

    gates: (time, grus, batch, 3 * units); weight: (grus, 3 * units, units); bias likewise.
    """

    @staticmethod
    def forward(ctx: Any, gates: Tensor, weight: Tensor, bias: Tensor) -> Tensor:
        units = weight.shape[2]
        states = gates.new_zeros(len(gates) + 1, *gates.shape[1:3], units)
        fresh = torch.empty_like(states[1:])
        kept = torch.cat([gates[..., : 2 * units], torch.zeros_like(fresh)], -1) + bias[:, None]
        turned = weight.transpose(1, 2).contiguous()
        both, own = kept[..., : 2 * units], kept[..., 2 * units :]
        reset, update = both.chunk(2, -1)
        rows = zip(kept, both, reset, update, own, gates[..., 2 * units :], fresh, states[:-1],
                   states[1:], strict=True)  # fmt: skip
        for row, squashed, r, z, h_new, x_new, n, before, after in rows:
            row.baddbmm_(before, turned)
            squashed.sigmoid_()
            torch.addcmul(x_new, r, h_new, out=n).tanh_()
            torch.lerp(n, before, z, out=after)
        ctx.save_for_backward(weight, states, kept, fresh)
        return states[1:]

    @staticmethod
    def backward(ctx: Any, grad: Tensor) -> tuple[Tensor, Tensor, Tensor]:  # type: ignore[override]
        weight, states, kept, fresh = ctx.saved_tensors
        reset, update, own = kept.chunk(3, -1)
        to_new = (1 - update) * (1 - fresh * fresh)
        to_own = to_new * reset
        to_update = (states[:-1] - fresh) * update * (1 - update)
        inner = torch.stack([to_own * own * (1 - reset), to_update, to_own], -2)
        total = torch.cat([torch.zeros_like(grad[:1]), grad])
        rows = zip(inner, inner.flatten(-2), update, total[:-1], total[1:], strict=True)
        for factors, flat, z, before, after in reversed(list(rows)):
            factors.mul_(after.unsqueeze(-2))
            before.addcmul_(after, z).baddbmm_(flat, weight)
        flat = inner.flatten(-2)
        to_weight = torch.einsum("tgbo,tgbi->goi", flat, states[:-1])
        to_bias = flat.sum((0, 2))
        inner[..., 2, :] = total[1:] * to_new
        return flat, to_weight, to_bias


def _run(gates: list[Tensor], weights: list[Tensor], biases: list[Tensor]) -> Tensor:
    """Each of gates is (batch, time, 3 * units); gives (grus, batch, time, units)."""
    with torch.autocast(gates[0].device.type, enabled=False):
        stacked = torch.stack([each.transpose(0, 1) for each in gates], 1).float()
        states = _Recurrence.apply(stacked, torch.stack(weights), torch.stack(biases))
    return states.permute(1, 2, 0, 3)


class Gru(nn.Module):
    """A GRU that is given its gates' inputs ready made."""

    def __init__(self, units: int) -> None:
        super().__init__()
        self.recurrent = nn.Linear(units, 3 * units)

    def forward(self, gates: Tensor) -> Tensor:
        return _run([gates], [self.recurrent.weight], [self.recurrent.bias])[0]


def bidirectional(gru: nn.GRU, x: Tensor, layer: int = 0) -> Tensor:
    """One layer of a bidirectional ``gru`` over (batch, time, inputs)."""

    def both(name: str) -> list[Tensor]:
        return [getattr(gru, f"{name}_l{layer}{way}") for way in ("", "_reverse")]

    incoming = zip((x, x.flip(1)), both("weight_ih"), both("bias_ih"), strict=True)
    gates = [nn.functional.linear(*each) for each in incoming]
    forwards, backwards = _run(gates, both("weight_hh"), both("bias_hh"))
    return torch.cat([forwards, backwards.flip(1)], -1)
