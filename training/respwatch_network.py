"""RespWatch's network in PyTorch, and its export for `rrcore.methods.respwatch_network`."""

import numpy as np
import torch
from torch import nn

from rrcore.methods.respwatch_network import BLOCKS_PER_STAGE, STEM_STRIDE
from rrcore.signals import Array

WIDTHS = (16, 16, 24, 32)
_STEM_TAPS = 41
# The dense layer works in these units, so that training starts near a normal rate.
_TYPICAL_RR, _SPREAD_RR = 17.0, 6.0


class Convolution(nn.Module):
    """A convolution and its batch normalisation."""

    def __init__(self, inputs: int, outputs: int, taps: int, stride: int = 1) -> None:
        super().__init__()
        self.convolve = nn.Conv1d(inputs, outputs, taps, stride, padding=taps // 2, bias=False)
        self.normalise = nn.BatchNorm1d(outputs)

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        return self.normalise(self.convolve(x))

    def folded(self) -> tuple[torch.Tensor, torch.Tensor | None]:
        fused = nn.utils.fuse_conv_bn_eval(self.convolve, self.normalise)
        return fused.weight, fused.bias


class Block(nn.Module):
    def __init__(self, inputs: int, outputs: int, stride: int) -> None:
        super().__init__()
        self.first = Convolution(inputs, outputs, 3, stride)
        self.second = Convolution(outputs, outputs, 3)
        self.bypass = Convolution(inputs, outputs, 1, stride) if stride > 1 else nn.Identity()
        # A deep stack trains faster when each block starts close to its bypass.
        nn.init.constant_(self.second.normalise.weight, 0.2)

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        return torch.relu(self.second(torch.relu(self.first(x))) + self.bypass(x))


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.stem = Convolution(1, WIDTHS[0], _STEM_TAPS, STEM_STRIDE)
        self.blocks = nn.Sequential()
        inputs = WIDTHS[0]
        for stage, (width, count) in enumerate(zip(WIDTHS, BLOCKS_PER_STAGE, strict=True)):
            for block in range(count):
                self.blocks.append(Block(inputs, width, stride=2 if stage and not block else 1))
                inputs = width
        self.dense = nn.Linear(inputs, 1)

    def forward(self, windows: torch.Tensor) -> torch.Tensor:
        features = self.blocks(torch.relu(self.stem(windows[:, None])))
        return _TYPICAL_RR + _SPREAD_RR * self.dense(features.mean(dim=-1))[:, 0]


def export(network: Network) -> dict[str, Array]:
    tensors: dict[str, torch.Tensor | None] = {
        "dense.weight": _SPREAD_RR * network.dense.weight[0],
        "dense.bias": _TYPICAL_RR + _SPREAD_RR * network.dense.bias,
    }
    for name, module in network.eval().named_modules():
        if isinstance(module, Convolution):
            tensors[f"{name}.weight"], tensors[f"{name}.bias"] = module.folded()
    return {name: np.array(tensor.detach().numpy()) for name, tensor in tensors.items() if tensor is not None}
