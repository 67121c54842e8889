"""Cut and fill."""

from dataclasses import dataclass
from typing import Any, Literal

from . import _core, _shapes
from ._gridder import Gridder
from ._surface import Surface


@dataclass(frozen=True)
class Volume:
    """In ground units squared times the unit of the heights.

    `fill` is above the base, and `net` is fill less cut. `deviation` is the standard error of `net`, or
    None if no surface came from samples. `covered` is the share of the `area` that has values. `zones` has
    one for each polygon, in their order.
    """

    cut: float
    fill: float
    net: float
    deviation: float | None
    area: float
    covered: float
    zones: tuple["Volume", ...] = ()


def volume(
    surface: Gridder | Surface,
    *,
    against: Gridder | Surface | None = None,
    level: float | None = None,
    base: Literal["outline", "plane", "lowest"] | None = None,
    zones: Any = None,
) -> Volume:
    """Measures a fitted gridder or a surface against one of `against`, `level` and `base`."""
    side, crs = _side(surface)
    other, other_crs = (None, None) if against is None else _side(against)
    bases = [own for own in (other, level, base) if own is not None]
    if len(bases) != 1:
        raise ValueError("give one of against, level and base")
    if crs is not None and other_crs is not None and _shapes.parsed(crs) != _shapes.parsed(other_crs):
        raise ValueError("the two surfaces differ in their CRS; make both in one")
    polygons = [[part.in_plan() for part in zone] for zone in _shapes.parts_by_feature(zones, "zones", crs)]
    if zones is not None and not polygons:
        raise ValueError("zones holds no polygon; to measure the whole surface, leave it out")
    total, *each = _core.volumes(side, bases[0], polygons)
    return Volume(*total, tuple(Volume(*row) for row in each))


def _side(given: Gridder | Surface) -> tuple[Any, Any]:
    if isinstance(given, Gridder):
        return given._fitted(), given.crs_
    if isinstance(given, Surface):
        return given._in_plane(), given.crs
    raise TypeError(f"{type(given).__name__} is no surface; give a fitted Gridder or a Surface")
