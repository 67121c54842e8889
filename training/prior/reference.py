"""Writes the weights' output for an invented surface, which `src/prior/tests.rs` must reproduce."""

import sys
from pathlib import Path

import numpy as np
import torch
from fit import KINDS
from inputs import inputs
from network import Network
from scipy.spatial import cKDTree


def main(folder: Path) -> None:
    y, x = np.indices((40, 44))
    heights = 30 * np.abs(np.sin(x / 7 + np.sin(y / 9))) + 0.4 * y
    heights[(x == 30) & (y < 25)] = np.nan
    numbers = np.arange(90)
    places = np.c_[numbers * 17.31 % 44, numbers * numbers * 0.73 % 40]
    distance, nearest = cKDTree(places).query(np.stack([x, y], -1) + 0.5)
    channels, unit, is_open = inputs(
        heights, distance, nearest % 3 == 0, np.array([2, 0.1, 0.05, 0.8, 0.2, 0])
    )
    corrections = []
    for name in KINDS:
        network = Network.from_bytes((folder / f"{name}.bin").read_bytes())
        with torch.no_grad():
            made = network(torch.tensor(channels).float()[None], torch.tensor(is_open).float()[None, None])
        corrections.append(made[0].numpy() * unit)
    np.array(corrections, "<f4").tofile(folder / "reference.bin")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
