"""Grids sample points into a surface whose values do not cross faults, cliffs or rivers.

model = fracdem.Gridder(cell_size=2, barriers=faults).fit(xy, z)
values, errors = model.predict(xy, return_std=True)
surface = model.grid()
"""

from ._core import VERSION as __version__
from ._gridder import FracdemWarning, Gridder
from ._ground import ground
from ._surface import Surface
from ._volume import Volume, volume

__all__ = ["FracdemWarning", "Gridder", "Surface", "Volume", "__version__", "ground", "volume"]
