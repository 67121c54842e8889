"""Attributes and dates, from the field pickers to the styled results."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer
from qgis.PyQt.QtCore import QDate
from support import CHECK, DEM, TEMPORARY, cells, grid, memory_layer, run

from fracdem.styles.vectors import dress_grades

FIT = {"FIELD": "price", "LOG": True, "COVARIATE": ["lot area", "use"], "DATE_FIELD": "sold"}


def sales():
    random, rows = np.random.default_rng(1), []
    for i, (x, y, area) in enumerate(random.uniform(100, 300, (200, 3)).tolist()):
        price = (900 + x) * area * (2 if i % 3 == 0 else 1) * 1.1 ** (i % 4) * random.normal(1, 0.01)
        rows.append(
            (f"POINT ({x} {y})", price, area, "house" if i % 3 else "shop", QDate(2020 + i % 4, 7, 1))
        )
    fields = "field=price:double&field=lot area:double&field=use:string&field=sold:date"
    return memory_layer(f"Point?crs=EPSG:32616&{fields}", rows)


def test_parcels_get_values_and_keep_their_shapes_and_fields():
    square = "POLYGON ((190 190, 210 190, 210 210, 190 210, 190 190))"
    fields = "field=fid:string&field=lot area:double&field=use:string"
    parcels = memory_layer(
        f"Polygon?crs=EPSG:32616&{fields}", [(square, "A", 150, "shop"), (square, "B", 150, "mill")]
    )
    made = run(
        "predict", INPUT=sales(), AT=parcels, AS_OF="2021-07-01", OUTPUT=TEMPORARY, EFFECTS=TEMPORARY, **FIT
    )
    shop, mill = made["OUTPUT"].getFeatures()
    assert shop["predicted"] == pytest.approx(1100 * 150 * 2 * 1.1, rel=0.02)
    assert (shop["fid"], shop.geometry().area(), mill["outside"], made["OUTSIDE"]) == ("A", 400, "use", 1)
    factors = {row["value"]: row["factor"] for row in made["EFFECTS"].getFeatures()}
    assert factors["shop"] == pytest.approx(2, rel=0.02)


def test_the_standard_lots_grid_and_its_grades():
    made = grid(INPUT=sales(), STANDARD="lot area=200; use=shop", GRADES=3, GRADE_OUTPUT=TEMPORARY, **FIT)
    assert cells(made["OUTPUT"]).mean() == pytest.approx(1100 * 200 * 2 * 1.1**3, rel=0.02)
    zones = made["GRADE_OUTPUT"]
    assert isinstance(zones, QgsVectorLayer)
    dress_grades(zones)
    assert [category.value() for category in zones.renderer().categories()] == [1, 2, 3]
    with pytest.raises(QgsProcessingException, match="size"):
        grid(INPUT=sales(), STANDARD="size=200", **FIT)


def test_a_covariate_raster():
    errors = [
        run("validate", INPUT=CHECK, FOLDS=2, **more)["RMSE"] for more in ({}, {"COVARIATE_RASTER": [DEM]})
    ]
    assert errors[1] < 0.5 * errors[0]
