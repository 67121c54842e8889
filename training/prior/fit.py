"""Fits the network to the pairs, scores it on the DEMs that were left out, and writes its weights."""

import argparse
import time
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from inputs import FARTHEST, Floats, inputs
from network import Network
from torch import Tensor
from torch.nn import functional

CROP, BATCH = 64, 6
ADAM_RATE, MUON_RATE, WEIGHT_DECAY = 0.002, 0.007, 0.03
# The kinds of survey that each network is for. It sees a tenth of the others too, since surveys are often
# mixed.
KINDS = {"points": ("scattered", "lines", "refined"), "contours": ("contours", "drawn")}
# The output is the coefficients of quadratic B-splines, which are read at the cells' centres and corners.
READING = torch.stack([torch.outer(own, own) for own in torch.tensor([[1, 6, 1], [0, 4, 4]]) / 8])[:, None]


class Pair(NamedTuple):
    """Each is [channel, row, column], and in units of the pair's own error."""

    inputs: Tensor
    is_open: Tensor
    unit: Tensor
    wanted: Tensor
    counts: Tensor


def with_barriers(dice: np.random.Generator, heights: Floats) -> Floats:
    """NaN along a few curved lines."""
    y, x = np.indices(heights.shape)
    for _ in range(dice.choice([0, 0, 0, 0, 0, 1, 3])):
        centre = dice.uniform(-100, 228, 2)
        radius = np.hypot(*(centre - dice.uniform(0, 128, 2)))
        heights = np.where(np.abs(np.hypot(x - centre[0], y - centre[1]) - radius) < 0.65, np.nan, heights)
    return heights


def kind_of(path: Path) -> str:
    return path.name.split("-")[1]


def read_pair(path: Path, dice: np.random.Generator) -> Pair:
    stored = np.load(path)
    surface, distance = stored["surface"], stored["distance"]
    heights = with_barriers(dice, surface[::2, ::2])
    channels, unit, is_open = inputs(heights, distance, stored["is_contour"], stored["settings"])
    errors = stored["ground"] - surface
    wanted = np.stack([errors[::2, ::2], errors[1::2, 1::2]])
    counts = np.isfinite(wanted) & is_open & (distance < FARTHEST)
    size = np.sqrt(np.mean(wanted[counts] ** 2))
    parts = channels, is_open[None], unit[None] / size, np.nan_to_num(wanted) / size, counts
    return Pair(*(torch.tensor(part.astype("f4")).bfloat16() for part in parts))


def residuals(network: Network, pair: Pair) -> Tensor:
    """Of a batch."""
    with torch.autocast("cpu", torch.bfloat16):
        output = network(pair.inputs.contiguous(memory_format=torch.channels_last), pair.is_open)
    return (
        functional.conv2d(output.float()[:, None] * pair.unit, READING, padding=1) - pair.wanted
    ) * pair.counts


def fit(pairs: list[Pair], steps: int, dice: np.random.Generator) -> Network:
    """By Muon (Jordan and others, 2024) for the hidden weights, and by Adam for the rest."""
    network = Network()
    *hidden, last = network.layers
    momenta = [torch.zeros_like(layer.free) for layer in hidden]
    adam = torch.optim.Adam([last.free, *(layer.free_biases for layer in network.layers)], betas=(0.9, 0.98))
    start, losses = time.monotonic(), []
    for step in range(1, steps + 1):
        crops = []
        for index in dice.integers(len(pairs), size=BATCH):
            top, left = dice.integers(pairs[index].unit.shape[1] - CROP + 1, size=2)
            crops.append([part[:, top : top + CROP, left : left + CROP] for part in pairs[index]])
        errors = residuals(network, Pair(*map(torch.stack, zip(*crops))))
        loss = functional.huber_loss(errors, torch.zeros_like(errors), delta=3)
        # Slopes count too, since they are what a hillshade shows.
        for axis in (2, 3):
            slopes = errors[:, :1].diff(dim=axis)
            loss = loss + 0.25 * functional.huber_loss(slopes, torch.zeros_like(slopes), delta=2)
        network.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 0.5)
        rate = min(step / 100, 1 - step / (steps + 1))
        adam.param_groups[0]["lr"] = ADAM_RATE * rate
        adam.step()
        with torch.no_grad():
            for layer, momentum in zip(hidden, momenta):
                momentum.mul_(0.95).add_(layer.free.grad)
                change = layer.orthogonal(layer.free.grad + 0.95 * momentum) + WEIGHT_DECAY * layer.free
                layer.free -= MUON_RATE * rate * change
        losses.append(loss.item())
        if step % max(steps // 20, 1) == 0:
            print(
                f"step {step}: loss {np.mean(losses):.4f} after {time.monotonic() - start:.0f} s", flush=True
            )
            losses.clear()
    return network


def score(network: Network, paths: list[Path], dice: np.random.Generator) -> None:
    ratios = defaultdict(list)
    for path in paths:
        with torch.no_grad():
            pair = Pair(*(part[None] for part in read_pair(path, dice)))
            squares = residuals(network, pair).square().sum() / pair.counts.float().sum()
        ratios[kind_of(path)].append(float(squares.sqrt()))
    for kind, own in sorted(ratios.items()):
        mean = np.exp(np.log(own).mean())
        print(f"{kind}: {mean:.3f} of the spline's error on {len(own)} surveys, at worst {max(own):.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", choices=KINDS)
    parser.add_argument("pairs", type=Path)
    parser.add_argument("weights", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--steps", type=int, default=50_000)
    options = parser.parse_args()
    torch.set_num_threads(1)
    torch.manual_seed(options.seed)
    dice = np.random.default_rng(options.seed)
    paths, kinds = sorted(options.pairs.glob("train-*.npz")), KINDS[options.network]
    pairs = [read_pair(path, dice) for path in paths if kind_of(path) in kinds or dice.random() < 0.1]
    network = fit(pairs, options.steps, dice)
    options.weights.write_bytes(network.as_bytes())
    score(network, sorted(options.pairs.glob("test-*.npz")), dice)


if __name__ == "__main__":
    main()
