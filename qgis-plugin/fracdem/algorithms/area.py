"""Measurements within polygons."""

from __future__ import annotations

from typing import Any

from .. import styles
from ..options import Option, advanced, choice, count, features, raster, table_output
from ..translation import tr
from . import shared
from .command import Command


class Area(Command):
    command = "area"
    job = "fractal"

    def displayName(self) -> str:
        return tr("True surface area")

    def shortHelpString(self) -> str:
        return tr(
            "Measures the area of the sloping ground, beside its area on the map, for a whole DEM or for "
            "each polygon. Ground without data counts in neither.\n"
            "An <b>order of convergence</b> near 2 means that the DEM is fine enough. Near or below 0, a "
            "finer DEM would give a larger area."
        )

    def options(self) -> list[Option]:
        rules = {"exact": tr("Clip cells exactly"), "nodes": tr("Count nodes, as published")}
        return [
            raster("INPUT", "DEM"),
            features("ZONES", tr("Polygons (empty: the whole DEM)"), shared.OUTLINES),
            *advanced(
                choice("RULE", tr("At a polygon's edge"), rules),
                count("MIN_NODES", tr("Nodes inside for a square to count half"), 1),
                shared.band(),
                *shared.heights(),
            ),
            table_output("OUTPUT", tr("Areas")),
        ]

    def looks(self, answer: dict[str, Any]) -> dict[str, styles.Look]:
        return {"OUTPUT": styles.results("ratio")}

    def numbers(self) -> dict[str, tuple[str, str]]:
        return {
            "SURFACE_AREA": (tr("Surface area"), "surface_area"),
            "PLANAR_AREA": (tr("Planar area"), "planar_area"),
            "RATIO": (tr("Surface area over planar area"), "ratio"),
            "CONVERGENCE_ORDER": (tr("Order of convergence"), "convergence_order"),
        }


class Zones(Command):
    command = "zones"
    job = "valuation"
    page = "docs/valuation"

    def displayName(self) -> str:
        return tr("Values for parcels")

    def shortHelpString(self) -> str:
        return tr(
            "Gives each parcel the mean, minimum and maximum of a grid, its area, the share of it that has "
            "data, and its <b>total</b>: value times area. Each cell counts by exactly the part that the "
            "parcel covers, so small parcels are right too.\n"
            "For totals of prices, make the grid with <b>Values are prices</b> and <b>Mean</b>. Medians "
            "add up too low."
        )

    def options(self) -> list[Option]:
        return [
            raster("INPUT", tr("Grid")),
            features("ZONES", tr("Parcels"), shared.OUTLINES, optional=False),
            *advanced(shared.band()),
            table_output("OUTPUT", tr("Parcel values"), optional=False),
        ]

    def looks(self, answer: dict[str, Any]) -> dict[str, styles.Look]:
        return {"OUTPUT": styles.results("mean")}

    def numbers(self) -> dict[str, tuple[str, str]]:
        return {"TOTAL": (tr("Total of all parcels"), "total")}
