"""The timing model's network."""

import torch
from torch import Tensor, nn


class TimingNetwork(nn.Module):
    """Gives each phoneme's log length and its lag."""

    def __init__(self, inputs: int, units: int) -> None:
        super().__init__()
        self.first, self.second = nn.Linear(inputs, units), nn.Linear(units, units)
        self.output = nn.Linear(units, 2)
        self.dropout = nn.Dropout(0.15)
        # Without a score there are no lags to learn from, and the lag stays at zero.
        nn.init.zeros_(self.output.weight)
        nn.init.zeros_(self.output.bias)

    def forward(self, x: Tensor) -> Tensor:
        return self.output(torch.relu(self.second(self.dropout(torch.relu(self.first(x))))))
