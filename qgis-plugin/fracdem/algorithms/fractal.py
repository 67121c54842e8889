"""Roughness, refinement and fitted scaling factors."""

from __future__ import annotations

from ..call import Call
from ..options import (
    Option,
    advanced,
    choice,
    count,
    file_output,
    json_file,
    number,
    points_or_raster,
    raster,
    raster_output,
    switch,
)
from ..translation import tr
from . import shared
from .command import Command


def max_lag() -> Option:
    option = count("MAX_LAG", tr("Longest distance to measure roughness over, in cells"), 2, 8)

    def apply(call: Call) -> None:
        # The flag would make `refine` fractional Brownian.
        if call.get("Int", "MAX_LAG") != option.parameter.defaultValue():
            option.apply(call)

    return Option(option.parameter, apply)


def seams() -> Option:
    labels = {"continuous": tr("Continuous"), "average": tr("Averaged, as published")}
    return choice("SEAMS", tr("Seams between cells (IFS)"), labels)


class Roughness(Command):
    command = "roughness"
    job = "fractal"

    def displayName(self) -> str:
        return tr("Measure roughness")

    def shortHelpString(self) -> str:
        return tr(
            "Measures how height differences grow with distance, along x, y and the diagonals.\n"
            "<b>H</b>, the Hurst exponent, runs from 0 (jagged) to 1 (smooth). The fractal dimension is 3 − "
            "H. <b>Sigma</b> is the typical height difference over one ground unit.\n"
            "Give faults and cliffs as separating zones, so that their steps do not count as roughness."
        )

    def options(self) -> list[Option]:
        return [
            raster("INPUT", "DEM"),
            shared.barriers(),
            *advanced(shared.more_barriers(), shared.snap(), shared.band(), *shared.heights(), max_lag()),
        ]

    def numbers(self) -> dict[str, tuple[str, str]]:
        directions = {
            "": ("all", ""),
            "_X": ("x", " (x)"),
            "_Y": ("y", " (y)"),
            "_DIAGONAL": ("diagonal", tr(" (diagonal)")),
        }
        measures = {"hurst": "H", "sigma": "Sigma", "dimension": tr("Fractal dimension")}
        return {
            key.upper() + suffix: (label + qualifier, f"{direction}.{key}")
            for suffix, (direction, qualifier) in directions.items()
            for key, label in measures.items()
        }


class Refine(Command):
    command = "refine"
    job = "fractal"

    def displayName(self) -> str:
        return tr("Refine a DEM with fractal detail")

    def shortHelpString(self) -> str:
        return tr(
            "Makes a DEM's cells smaller, and fills them with detail that is learnt from the DEM itself. "
            "The old heights stay as they are, and nothing crosses a separating zone.\n"
            "Each <b>level</b> halves the cells, or with IFS divides them by the block's size.\n"
            "The detail is invented, and is not survey data. For the most accurate heights, set the "
            "<b>amount of random detail</b> to 0."
        )

    def options(self) -> list[Option]:
        methods = {
            "fbm": tr("Fractional Brownian"),
            "midpoint": tr("Midpoint displacement"),
            "ifs": tr("Fractal interpolation (IFS)"),
            "terrain": tr("Like the terrain (recommended)"),
        }
        return [
            raster("INPUT", "DEM"),
            count("LEVELS", tr("Levels"), 1, 1),
            shared.detail(),
            shared.barriers(),
            *advanced(
                shared.more_barriers(),
                shared.snap(),
                shared.band(),
                *shared.heights(),
                choice("METHOD", tr("Method"), methods, default=3),
                shared.prior(),
                *shared.randomness(),
                switch("ISOTROPIC", tr("One roughness for all directions")),
                max_lag(),
                number("SCALING", tr("Scaling factor, −1 to 1 (IFS)")),
                number("DIMENSION", tr("Fractal dimension, 2 to 3 (IFS)"), 0),
                json_file("FACTORS", tr("Fitted scaling factors (IFS)")),
                count("BLOCK", tr("Block size in cells (IFS)"), 2),
                seams(),
            ),
            raster_output("OUTPUT", tr("Refined DEM")),
        ]


class FitIfs(Command):
    command = "fit-ifs"
    job = "fractal"

    def displayName(self) -> str:
        return tr("Fit a fractal interpolation surface")

    def shortHelpString(self) -> str:
        return tr(
            "Describes points or a DEM by a coarse grid and one scaling factor for each of its cells, found "
            "from convex hulls. The factors can be given to <i>Refine a DEM</i> with the IFS method.\n"
            "The result imitates the relief, and is not a survey. Its error is reported beside that of a "
            "plain bilinear surface. For an accurate DEM, use <i>Grid points</i>."
        )

    def options(self) -> list[Option]:
        def cells(call: Call) -> None:
            along_y = "CELLS_Y" if call.is_set("CELLS_Y") else "CELLS"
            call.add("CELLS", call.get("Int", "CELLS"), call.get("Int", along_y))

        return [
            points_or_raster("INPUT", tr("Points or DEM")),
            shared.value_field(),
            Option(count("CELLS", tr("Cells along x"), 2, 4).parameter, cells),
            Option(
                count("CELLS_Y", tr("Cells along y (not set: as many)"), 2).parameter, lambda _: None, "CELLS"
            ),
            *advanced(count("LEVELS", tr("Levels"), 1), seams()),
            raster_output("OUTPUT", tr("Fitted surface")),
            file_output("FACTORS", tr("Scaling factors"), "JSON (*.json)", by_default=True),
        ]

    def numbers(self) -> dict[str, tuple[str, str]]:
        return {
            "RMSE": ("RMSE", "rmse"),
            "BILINEAR_RMSE": (tr("RMSE of the bilinear surface"), "bilinear_rmse"),
        }
