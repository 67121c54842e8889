"""Arrays, GeoDataFrames and anything with `__geo_interface__`, as the extension module takes them."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Line = list[list[float]]
Rings = list[Line]


def floats(numbers: Any) -> Floats:
    """A masked value becomes NaN."""
    if isinstance(numbers, np.ma.MaskedArray):
        numbers = np.where(numbers.mask, np.nan, numbers.data)
    return np.asarray(numbers, dtype=np.float64)


def in_crs(shapes: Any, crs: Any) -> Any:
    return shapes.to_crs(crs) if crs is not None and getattr(shapes, "crs", None) is not None else shapes


def parsed(crs: Any) -> Any:
    """A CRS of pyproj or of rasterio."""
    if hasattr(crs, "is_geographic"):
        return crs
    try:
        from pyproj import CRS
    except ImportError:
        raise ValueError(f"the crs {crs!r} needs pyproj; install it, or leave the crs out") from None
    return CRS.from_user_input(crs)


def is_geographic(crs: Any) -> bool:
    return crs is not None and bool(parsed(crs).is_geographic)


def points(given: Any, crs: Any) -> Floats:
    """A row of x and y for each, with Z if a GeoDataFrame has it. A polygon counts as its centroid."""
    if not hasattr(given, "geom_type") or not hasattr(given, "to_crs"):
        array = floats(given)
        if array.ndim != 2:
            raise ValueError(f"the points have the shape {array.shape}; give a row for each point")
        return array
    shapes = in_crs(given.geometry, crs)
    if not (shapes.geom_type == "Point").all():
        shapes = shapes.centroid
    return floats(np.column_stack([shapes.x, shapes.y, *([shapes.z] if shapes.has_z.any() else [])]))


class Part(NamedTuple):
    """A line, or the rings of a polygon."""

    lines: list[Floats]
    properties: Mapping[str, Any]

    def in_plan(self) -> list[Line]:
        return [line[:, :2].tolist() for line in self.lines]

    def height(self) -> float | None:
        """The Z of its vertices, if they have one and agree."""
        heights = np.concatenate([line[:, 2:3].ravel() for line in self.lines])
        return float(heights[0]) if len(heights) and np.ptp(heights) < 1e-3 else None


def features(given: Any) -> Iterator[Mapping[str, Any]]:
    """As GeoJSON. A bare list of vertices is a line."""
    given = getattr(given, "__geo_interface__", given)
    if isinstance(given, Mapping):
        is_geometry = given["type"] not in ("Feature", "FeatureCollection")
        yield from [{"geometry": given}] if is_geometry else given.get("features", [given])
    elif isinstance(given, str) or not np.iterable(given):
        raise TypeError(f"{given!r} is no geometry; give a GeoDataFrame, shapes, or lists of vertices")
    elif (members := list(given)) and all(_is_vertex(member) for member in members):
        yield {"geometry": {"type": "LineString", "coordinates": members}}
    else:
        for member in members:
            yield from [{"geometry": None}] if member is None else features(member)


def _is_vertex(given: Any) -> bool:
    return isinstance(given, list | tuple | np.ndarray) and len(given) > 1 and np.isscalar(given[0])


def _parts(geometry: Mapping[str, Any] | None, properties: Mapping[str, Any], name: str) -> Iterator[Part]:
    if geometry is None:
        return
    kind = geometry["type"]
    if "Point" in kind:
        raise ValueError(f"{name} is a point; give lines or polygons")
    for member in geometry.get("geometries", []):
        yield from _parts(member, properties, name)
    coordinates = geometry.get("coordinates", [])
    for part in filter(len, coordinates if kind.startswith("Multi") else [coordinates]):
        yield Part([floats(line) for line in (part if "Polygon" in kind else [part])], properties)


def parts_by_feature(given: Any, option: str, crs: Any) -> list[list[Part]]:
    return [
        list(_parts(feature["geometry"], feature.get("properties") or {}, f"feature {index} of {option}"))
        for index, feature in enumerate([] if given is None else features(in_crs(given, crs)))
    ]


def parts(given: Any, option: str, crs: Any) -> list[Part]:
    return [part for feature in parts_by_feature(given, option, crs) for part in feature]


def lines(given: Any, option: str, crs: Any) -> list[Line]:
    return [line for part in parts(given, option, crs) for line in part.in_plan()]


def polygons(given: Any, option: str, crs: Any) -> list[Rings]:
    """A line counts as a ring."""
    return [part.in_plan() for part in parts(given, option, crs)]


def breaklines(given: Any, crs: Any) -> list[Line]:
    found = [line for part in parts(given, "breaklines", crs) for line in part.lines]
    for index, line in enumerate(found):
        if line.shape[1] < 3:
            raise ValueError(f"breakline {index} has no Z; give it heights, or make it a barrier")
    return [line[:, :3].tolist() for line in found]


def contours(given: Any, field: str | None, crs: Any) -> list[tuple[Line, float]]:
    found: list[tuple[Line, float]] = []
    for part in parts(given, "contours", crs):
        level = part.height() if field is None else part.properties.get(field)
        if level is None:
            lacks = "level Z; name its contour_field" if field is None else f"{field!r}; give it one"
            raise ValueError(f"contour {len(found)} has no {lacks}")
        found += [(line, float(level)) for line in part.in_plan()]
    return found
