"""Writes `site/flight.laz`: a simulated drone scan of the same site, without classes. From the root:

pip install 'laspy[lazrs]' pyproj
python3 data/simulate_flight.py
"""

import math
import random

import laspy
import numpy as np
import pyproj
import simulate_site as site

POINTS_PER_SQUARE_METRE = 5
HEIGHT_NOISE = 0.02
EAVE_HEIGHT, ROOF_PITCH = 3.1, 0.4
# Each tree has a centre, a radius and a height. This share of the pulses reaches the ground through a crown.
TREES = [
    ((9.0, 80.0), 5.0, 14.0),
    ((70.0, 80.0), 6.0, 17.0),
    ((78.0, 83.0), 4.0, 11.0),
    ((110.0, 42.0), 4.5, 9.0),
]
THROUGH_CROWNS = 0.2
# A van stands on the road.
VAN_CENTRE, VAN_HALVES, VAN_HEIGHT = (60.0, 25.3), (2.6, 1.0), 2.2
# This share of the points is noise far below the ground.
LOW_NOISE = 0.0005


def above_ground(x: float, y: float, chance: random.Random) -> float:
    """The height of what a pulse hits."""
    if chance.random() < LOW_NOISE:
        return -chance.uniform(2, 8)
    if site.beyond(x, y, site.BUILDING_HALVES) < 0:
        return EAVE_HEIGHT + ROOF_PITCH * (site.BUILDING_HALVES[1] - abs(y - site.PAD_CENTRE[1]))
    if abs(x - VAN_CENTRE[0]) < VAN_HALVES[0] and abs(y - VAN_CENTRE[1]) < VAN_HALVES[1]:
        return VAN_HEIGHT
    for centre, radius, height in TREES:
        outwards = math.dist((x, y), centre) / radius
        if outwards < 1 and chance.random() > THROUGH_CROWNS:
            return height * (1 - outwards**2 / 2) * chance.uniform(0.7, 1)
    return 0


def main() -> None:
    chance = random.Random(1)
    count = round(POINTS_PER_SQUARE_METRE * site.WIDTH * site.DEPTH)
    places = [(chance.uniform(0, site.WIDTH), chance.uniform(0, site.DEPTH)) for _ in range(count)]
    # In scan lines, as a scanner writes them. They also compress better.
    places.sort(key=lambda place: (round(2 * place[1]), place[0]))
    heights = [
        site.height(x, y) + above_ground(x, y, chance) + chance.gauss(0, HEIGHT_NOISE) for x, y in places
    ]

    header = laspy.LasHeader(point_format=6, version="1.4")
    header.offsets, header.scales = [site.EAST, site.NORTH, 0], [0.01, 0.01, 0.001]
    header.add_crs(pyproj.CRS.from_wkt((site.FOLDER / "survey.prj").read_text()))
    cloud = laspy.LasData(header)
    cloud.x, cloud.y = (np.array(places) + (site.EAST, site.NORTH)).T
    cloud.z = np.array(heights)
    cloud.return_number = cloud.number_of_returns = np.ones(count, dtype=np.uint8)
    cloud.write(site.FOLDER / "flight.laz")


if __name__ == "__main__":
    main()
