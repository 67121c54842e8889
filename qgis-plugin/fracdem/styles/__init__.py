"""How results look when they load."""

from .loading import Look, Stack, Style
from .rasters import classes, doubt, terrain
from .vectors import contours, results

__all__ = ["Look", "Stack", "Style", "classes", "contours", "doubt", "results", "terrain"]
