"""The fusion network in PyTorch. `rrcore.auto.network` runs the same layers in NumPy."""

import torch
from torch import Tensor, nn

from rrcore.auto.network import ACROSS_MINUTES, WITHIN_MINUTE

WIDTH = 32


class Block(nn.Module):
    """Looks `reach` bins up and down the rate axis, or at the neighbouring minutes, and at all rates."""

    def __init__(self, reach: int) -> None:
        super().__init__()
        self.reach = reach
        self.near = nn.Parameter(torch.empty(3, WIDTH, WIDTH).uniform_(-1, 1) / (3 * WIDTH) ** 0.5)
        self.whole = nn.Linear(WIDTH, WIDTH)
        self.out = nn.Linear(WIDTH, WIDTH, bias=False)
        nn.init.normal_(self.out.weight, std=0.05)

    def forward(self, x: Tensor, present: Tensor) -> Tensor:
        kernel = self.near.permute(1, 2, 0)
        if self.reach:
            kernel, spacing, seen = kernel[:, :, None], (0, self.reach), x
        else:
            kernel, spacing, seen = kernel[..., None], (1, 0), x * present
        dilation = (1, max(self.reach, 1))
        near = nn.functional.conv2d(seen.permute(0, 3, 1, 2), kernel, None, 1, spacing, dilation)
        whole = self.whole(x.mean(dim=2, keepdim=True))
        return x + self.out(torch.relu_(near.permute(0, 2, 3, 1) + whole))


class Fusion(nn.Module):
    def __init__(self, channels: int, numbers: int) -> None:
        super().__init__()
        self.spectra = nn.Linear(channels, WIDTH, bias=False)
        self.summary = nn.Linear(numbers, WIDTH)
        self.blocks = nn.ModuleList(Block(reach) for reach in (*WITHIN_MINUTE, *ACROSS_MINUTES))
        self.alone = nn.Linear(WIDTH, 1, bias=False)
        self.head = nn.Linear(WIDTH, 1, bias=False)

    def forward(self, spectra: Tensor, summary: Tensor, present: Tensor) -> tuple[Tensor, Tensor]:
        """Log-probabilities of shape (batch, minutes, rates): before tracking, and after it."""
        x = self.spectra(spectra) + self.summary(summary)[:, :, None]
        for number, block in enumerate(self.blocks):
            if number == len(WITHIN_MINUTE):
                alone = self.alone(x)
            x = block(x, present[:, :, None, None])
        return alone[..., 0].log_softmax(dim=2), self.head(x)[..., 0].log_softmax(dim=2)
