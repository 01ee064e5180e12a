"""GRU layers for training, on the fast recurrence of ``svs.training.engine.gru``."""

import torch
from torch import Tensor, nn

from svs.training.engine.gru import gru_states


def _run(gates: list[Tensor], weights: list[Tensor], biases: list[Tensor]) -> Tensor:
    """Each of gates is (batch, time, 3 * units); gives (grus, batch, time, units)."""
    with torch.autocast(gates[0].device.type, enabled=False):
        stacked = torch.stack([each.transpose(0, 1) for each in gates], 1).float()
        initial = stacked.new_zeros(*stacked.shape[1:3], weights[0].shape[1])
        states = gru_states(stacked, initial, torch.stack(weights), torch.stack(biases))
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

    def directions(name: str) -> list[Tensor]:
        return [getattr(gru, f"{name}_l{layer}{way}") for way in ("", "_reverse")]

    incoming = zip((x, x.flip(1)), directions("weight_ih"), directions("bias_ih"), strict=True)
    gates = [nn.functional.linear(*each) for each in incoming]
    forwards, backwards = _run(gates, directions("weight_hh"), directions("bias_hh"))
    return torch.cat([forwards, backwards.flip(1)], -1)
