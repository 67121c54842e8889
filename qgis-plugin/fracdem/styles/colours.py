"""Colour ramps, from low to high, and class limits that a legend can show."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qgis.core import QgsGradientColorRamp, QgsGradientStop
from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtGui import QColor

TERRAIN = ("#5aa67f", "#b3d48a", "#f5ecb0", "#d6ad74", "#a9795c", "#faf7f4")
VALUES = ("#fff7c9", "#fed976", "#fd9a44", "#f0522b", "#bd1230", "#6b0a35")
DOUBT = ("#f7fcfd", "#b3cde3", "#8c84bd", "#6e117c")
ERRORS = ("#2166ac", "#92c5de", "#ebebeb", "#f4a582", "#b2182b")
CLASSES = 7


def gradient(colours: Sequence[str]) -> QgsGradientColorRamp:
    stops = [QgsGradientStop(i / (len(colours) - 1), QColor(colour)) for i, colour in enumerate(colours)]
    return QgsGradientColorRamp(stops[0].color, stops[-1].color, False, stops[1:-1])


def class_limits(values: Sequence[float]) -> list[float]:
    """Round numbers that part sorted values into classes of about equal size, fewer if many are equal."""
    exact = [values[(len(values) - 1) * step // CLASSES] for step in range(CLASSES + 1)]
    limits = set()
    for below, limit, above in zip(exact, exact[1:], exact[2:]):
        # Differences this small are rounding in single precision.
        if above - below > 1e-5 * abs(limit):
            limits.add(round(limit, -math.floor(math.log10((above - below) / 3))))
    return sorted(limit for limit in limits if values[0] <= limit < values[-1])


def number(value: float) -> str:
    locale = QLocale()
    locale.setNumberOptions(QLocale.NumberOption.DefaultNumberOptions)
    return str(
        locale.toString(float(value), "f", 0) if abs(value) >= 1e5 else locale.toString(float(value), "g", 6)
    )


def class_labels(limits: Sequence[float]) -> list[str]:
    """One more than there are limits, of which there must be one."""
    between = [f"{number(low)} – {number(high)}" for low, high in zip(limits, limits[1:])]
    return [f"≤ {number(limits[0])}", *between, f"> {number(limits[-1])}"]
