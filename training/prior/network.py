"""The network, whose weights are shared between the eight turns and mirrors of the square.

Each turn permutes a layer's channels, so a turned survey gets the turned correction (Cohen and Welling, 2016,
*Group Equivariant Convolutional Networks*). The weights are written out in full, as plain convolutions.
"""

from collections.abc import Sequence

import numpy as np
import torch
from numpy.typing import NDArray
from scipy.linalg import block_diag
from torch import Tensor, nn
from torch.nn import functional

Matrices = NDArray[np.float64]
# Each acts on an offset (east, south).
TURNS = [
    np.linalg.matrix_power(np.array([[0, -1], [1, 0]]), quarters) @ np.diag([mirror, 1])
    for mirror in (1, -1)
    for quarters in range(4)
]


def directions(x: int, y: int, is_axis: bool = False) -> Matrices:
    """A channel for each turn of a direction, or of an axis: how each turn permutes them."""

    def turned(turn: Matrices, own: Sequence[int]) -> tuple[int, ...]:
        moved = turn @ own
        return max(tuple(moved), tuple(-moved)) if is_axis else tuple(moved)

    orbit = sorted({turned(turn, (x, y)) for turn in TURNS})
    return np.array([[[turned(turn, old) == new for old in orbit] for new in orbit] for turn in TURNS], float)


def channels(*groups: Matrices) -> Matrices:
    return np.array([block_diag(*matrices) for matrices in zip(*groups)])


SCALAR = np.ones((8, 1, 1))
EIGHT, SIDES, CORNERS = directions(2, 1), directions(1, 0), directions(1, 1)
AXES, DIAGONALS = directions(1, 0, True), directions(1, 1, True)
INPUTS = channels(
    np.array([[[turn[0, 0] ** 2 - turn[0, 1] ** 2]] for turn in TURNS], float),
    np.array([[[turn[0, 0] * turn[1, 1] + turn[0, 1] * turn[1, 0]]] for turn in TURNS], float),
    np.array(TURNS, float),
    *[SCALAR] * 12,
)
FINE = channels(EIGHT, SIDES, AXES, SCALAR, SCALAR)
MIDDLE = channels(EIGHT, EIGHT, SIDES, CORNERS, AXES, DIAGONALS, *[SCALAR] * 4)
COARSE = channels(*[EIGHT] * 4, SIDES, CORNERS, AXES, DIAGONALS, *[SCALAR] * 4)


class Symmetric(nn.Module):
    """Weights [output, input, row, column] and biases that are the mean of their eight turns."""

    indexes: Tensor
    signs: Tensor
    mixing: Tensor

    def __init__(self, inputs: Matrices, outputs: Matrices, side: int, gain: float = 1) -> None:
        super().__init__()
        self.shape = (outputs.shape[1], inputs.shape[1], side, side)
        numbers = 1.0 + np.arange(np.prod(self.shape)).reshape(*self.shape[:2], -1)
        offsets = 2 * np.indices((side, side))[::-1].reshape(2, -1).T - (side - 1)
        moved = []
        for turn, before, after in zip(TURNS, inputs, outputs):
            taps = (offsets[:, None] == offsets @ turn.T).all(2)
            moved.append(np.einsum("ao,bi,ct,oit->abc", after, before, taps, numbers, optimize=True).ravel())
        self.register_buffer("indexes", torch.tensor(np.abs(moved) - 1).long(), persistent=False)
        self.register_buffer("signs", torch.tensor(np.sign(moved) / 8).float(), persistent=False)
        self.register_buffer("mixing", torch.tensor(outputs.mean(0)).float(), persistent=False)
        # One number stands for each set of weights that the turns tie together, unless they make it 0.
        first = self.indexes.amin(0)
        self.untie, self.tie = first.unique(return_inverse=True)
        self.sign = ((self.indexes == first) * self.signs).sum(0).sign()
        spread = gain * (2 / np.prod(self.shape[1:])) ** 0.5
        self.free = nn.Parameter(spread * torch.randn(int(self.tie.max()) + 1))
        self.free_biases = nn.Parameter(torch.zeros(self.shape[0]))

    def weights(self) -> Tensor:
        return (self.free.index_select(0, self.tie) * self.sign).view(self.shape)

    def orthogonal(self, step: Tensor) -> Tensor:
        """The nearest step whose matrix has singular values of about 1, by Newton and Schulz."""
        matrix = (step.index_select(0, self.tie) * self.sign).view(self.shape[0], -1)
        matrix = matrix / (matrix.norm() + 1e-12)
        for _ in range(5):
            square = matrix @ matrix.T
            matrix = 3.4445 * matrix + (2.0315 * square @ square - 4.775 * square) @ matrix
        return (matrix.ravel() * self.sign).index_select(0, self.untie)

    def biases(self) -> Tensor:
        return self.mixing @ self.free_biases

    def forward(self, cells: Tensor) -> Tensor:
        """An odd side keeps the resolution, and one of 2 halves it."""
        side = self.shape[2]
        return functional.conv2d(cells, self.weights(), self.biases(), 2 - side % 2, (side - 1) // 2)


def doubled(cells: Tensor) -> Tensor:
    """Bilinear, since a learnt upsampling leaves a checkerboard in the hillshade."""
    return functional.interpolate(cells, scale_factor=2, mode="bilinear")


class Network(nn.Module):
    """A U-Net of three levels. Closed cells are 0 after each layer, so nothing passes a line of them."""

    def __init__(self) -> None:
        super().__init__()
        self.layers = nn.ModuleList(
            [
                Symmetric(INPUTS, FINE, 3, 0.7),
                Symmetric(FINE, MIDDLE, 2),
                Symmetric(MIDDLE, MIDDLE, 3, 0.5),
                Symmetric(MIDDLE, COARSE, 2),
                *(Symmetric(COARSE, COARSE, 3, 0.4) for _ in range(4)),
                Symmetric(COARSE, MIDDLE, 1, 0.7),
                *(Symmetric(MIDDLE, MIDDLE, 3, 0.4) for _ in range(2)),
                Symmetric(MIDDLE, FINE, 1, 0.7),
                Symmetric(FINE, FINE, 3, 0.7),
                Symmetric(FINE, SCALAR, 3, 0),
            ]
        )

    def forward(self, inputs: Tensor, is_open: Tensor) -> Tensor:
        layers = iter(self.layers)

        def active(cells: Tensor, is_open: Tensor) -> Tensor:
            return torch.relu_(cells * is_open)

        def residual(cells: Tensor, is_open: Tensor, count: int) -> Tensor:
            for _ in range(count):
                cells = cells + next(layers)(active(cells, is_open))
            return cells

        half = -functional.max_pool2d(-is_open, 2)
        quarter = -functional.max_pool2d(-half, 2)
        # A product is several times as fast without broadcasting.
        is_open, half, quarter = (
            own.expand(-1, level.shape[1], -1, -1).contiguous(memory_format=torch.channels_last)
            for own, level in ((is_open, FINE), (half, MIDDLE), (quarter, COARSE))
        )
        fine = active(next(layers)(inputs), is_open)
        middle = residual(next(layers)(fine), half, 1)
        coarse = residual(next(layers)(active(middle, half)), quarter, 4)
        middle = residual(middle + doubled(next(layers)(active(coarse, quarter))), half, 2)
        fine = active(fine + doubled(next(layers)(active(middle, half))), is_open)
        fine = active(next(layers)(fine), is_open)
        output: Tensor = next(layers)(fine)
        return output[:, 0]

    def as_bytes(self) -> bytes:
        """Little-endian 16-bit integers. For each layer: its side, inputs and outputs, and then in 4096ths
        its weights by row, column, input and output, and its biases."""
        parts = []
        for layer in self.layers:
            outputs, inputs, side, _ = layer.shape
            parts += [
                torch.tensor([side, inputs, outputs]),
                4096 * layer.weights().permute(2, 3, 1, 0),
                4096 * layer.biases(),
            ]
        numbers = torch.cat([part.detach().ravel() for part in parts]).round()
        assert numbers.abs().max() < 2**15
        return bytes(numbers.numpy().astype("<i2").tobytes())

    @classmethod
    def from_bytes(cls, stored: bytes) -> "Network":
        network, numbers = cls(), torch.tensor(np.frombuffer(stored, "<i2") / 4096).float()
        for layer in network.layers:
            outputs, inputs, side, _ = layer.shape
            count = outputs * inputs * side * side
            _, weights, biases, numbers = numbers.tensor_split([3, 3 + count, 3 + count + outputs])
            weights = weights.view(side, side, inputs, outputs).permute(3, 2, 0, 1).ravel()
            layer.free.data = (weights * layer.sign).index_select(0, layer.untie)
            layer.free_biases.data = biases
        assert network.as_bytes() == stored
        return network
