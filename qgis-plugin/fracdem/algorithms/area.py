"""Measurements within polygons."""

from __future__ import annotations

from ..options import POLYGONS, Option, advanced, choice, count, features, raster, table_output
from ..translation import tr
from .command import Command


class Area(Command):
    command = "area"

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
            features("ZONES", tr("Polygons (empty: the whole DEM)"), [POLYGONS]),
            *advanced(
                choice("RULE", tr("At a polygon's edge"), rules),
                count("MIN_NODES", tr("Nodes inside for a square to count half"), 1),
            ),
            table_output("OUTPUT", tr("Areas")),
        ]

    def numbers(self) -> dict[str, tuple[str, str]]:
        return {
            "SURFACE_AREA": (tr("Surface area"), "surface_area"),
            "PLANAR_AREA": (tr("Planar area"), "planar_area"),
            "RATIO": (tr("Surface area over planar area"), "ratio"),
            "CONVERGENCE_ORDER": (tr("Order of convergence"), "convergence_order"),
        }
