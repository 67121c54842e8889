"""What the network sees of a surface. `src/prior/inputs.rs` does the same, and a test compares the two."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import binary_erosion

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
FARTHEST = 12
DECAY = 0.6


def smoothed(fields: Floats, is_open: Flags) -> Floats:
    """Exponential smoothing along both axes, twice, without normalising. A closed cell stops it."""
    fields = fields * is_open
    for _ in range(4):
        sums = -fields
        for rows in (range(len(is_open)), range(len(is_open) - 1, -1, -1)):
            carried = np.zeros_like(fields[:, 0])
            for row in rows:
                carried = (DECAY * carried + fields[:, row]) * is_open[row]
                sums[:, row] += carried
        fields, is_open = np.ascontiguousarray(sums.transpose(0, 2, 1)), is_open.T
    return fields


def inputs(
    heights: Floats, distance: Floats, is_contour: Flags, settings: Floats
) -> tuple[Floats, Floats, Flags]:
    """The channels, the unit of the output, and which cells are open. Heights are NaN at barriers."""
    amplitude, noise, tension, grain, straightness, is_refined = settings
    is_open = binary_erosion(np.isfinite(heights), np.ones((3, 3)))
    padded = np.pad(np.nan_to_num(heights.astype(float)) / amplitude, 1)
    rows, cols = heights.shape
    (nw, n, ne), (w, own, e), (sw, s, se) = (
        [padded[down : down + rows, across : across + cols] for across in range(3)] for down in range(3)
    )
    x, y, xx, yy, xy = (e - w) / 2, (s - n) / 2, e + w - 2 * own, n + s - 2 * own, (nw + se - ne - sw) / 4
    distance = np.minimum(distance, FARTHEST)
    sums = smoothed(np.stack([np.ones_like(x), xx**2 + yy**2 + 2 * xy**2, xx + yy, distance]), is_open)
    mean_bending, mean_laplacian, mean_distance = sums[1:] / np.maximum(sums[0], 1e-30)
    bending = np.sqrt(mean_bending + 1e-4)
    slope, mark = np.sqrt(x**2 + y**2 + 9 * bending**2), 1 / (1 + distance**2) ** 2
    channels = [
        (xx - yy) / bending,
        2 * xy / bending,
        2 * x / slope,
        2 * y / slope,
        (xx + yy) / bending,
        3 * mean_laplacian / bending,
        2 * np.sqrt(distance) - 2.7,
        3 * mark,
        3 * mark * is_contour,
        3 * bending / (bending + 0.3) - 1.5,
        3 * np.sqrt(3 * bending / slope) - 2,
        2 * noise / (noise + amplitude * bending),
        np.full_like(x, 2 * tension / (tension + 0.3)),
        np.full_like(x, min(grain, 1.5)),
        np.full_like(x, 2 * straightness / (straightness + 0.5)),
        np.full_like(x, is_refined),
    ]
    return np.stack(channels) * is_open, amplitude * bending * mean_distance * is_open, is_open
