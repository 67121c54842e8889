"""Results look finished when they load."""

import numpy as np
from qgis.core import QgsColorRampShader, QgsLayerTreeModel
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from support import CHECK, FAULT, PRICES, TEMPORARY, cells, dividing_line, memory_layer, two_sides


def load(project, **parameters):
    """The project's layers after a run, from the top."""
    import processing

    processing.runAndLoadResults("fracdem:grid", {"OUTPUT": TEMPORARY, **parameters})
    return [node.layer() for node in project.layerTreeRoot().findLayers()]


def legend(project, layer):
    model = QgsLayerTreeModel(project.layerTreeRoot())
    nodes = model.layerLegendNodes(project.layerTreeRoot().findLayer(layer))
    return [node.data(Qt.ItemDataRole.DisplayRole) for node in nodes]


def test_a_dem_lies_under_its_relief_and_contours_and_its_ramp_holds_the_peaks(project):
    lines, relief, dem, doubt = load(
        project,
        INPUT=CHECK,
        BARRIERS=FAULT,
        CONTOUR_OUTPUT=TEMPORARY,
        CONTOUR_INTERVAL=100,
        UNCERTAINTY=TEMPORARY,
    )
    assert (dem.name(), doubt.name(), relief.renderer().type()) == (
        "Surface (check)",
        "Uncertainty (check)",
        "hillshade",
    )
    assert lines.labelsEnabled() and {300, 1000} < {line["level"] for line in lines.getFeatures()}
    heights, colours = cells(dem.source()), dem.renderer()
    assert 0 <= heights.min() - colours.classificationMin() < 100
    assert 0 <= colours.classificationMax() - heights.max() < 100
    assert not any("Band" in str(text) for layer in (relief, dem, doubt) for text in legend(project, layer))

    project.removeMapLayer(dem)
    QTest.qWait(10)
    assert set(project.mapLayers().values()) == {lines, doubt}


def test_prices_come_in_classes_with_round_limits(project):
    (prices,) = load(project, INPUT=PRICES, LOG=True, CELL_SIZE=500)
    ramp = prices.renderer().shader().rasterShaderFunction()
    limits = [item.value for item in ramp.colorRampItemList()]
    assert ramp.colorRampType() == QgsColorRampShader.Type.Discrete and len(limits) >= 6
    assert all(limit % 100 == 0 for limit in limits[:-1]) and not any(
        "Band" in text for text in legend(project, prices)
    )
    shares = np.histogram(cells(prices.source()), [0, *limits])[0] / cells(prices.source()).size
    assert shares.max() < 0.3


def test_level_results_get_a_style_too(project):
    level = memory_layer("Point?crs=EPSG:32616&field=z:double", [("POINT (0 0)", 5), ("POINT (9 9)", 5)])
    for points in (level, two_sides()):
        for log in (False, True):
            load(project, INPUT=points, BARRIERS=dividing_line(), LOG=log, CELL_SIZE=3)
    kinds = [layer.renderer().type() for layer in project.mapLayers().values()]
    assert sorted(kinds) == ["hillshade", *["singlebandpseudocolor"] * 4]
