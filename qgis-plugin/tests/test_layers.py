"""Any layer that QGIS can show reaches the program as QGIS shows it."""

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsField,
    QgsGeometry,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsRasterRange,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerJoinInfo,
)
from qgis.PyQt.QtCore import QUrl, QVariant
from support import (
    DEM,
    PRICES,
    TEMPORARY,
    TRACTS,
    cells,
    dividing_line,
    grid,
    levels,
    memory_layer,
    run,
    two_sides,
)


@pytest.fixture
def shapefile(tmp_path):
    folder = tmp_path / "测量 数据"
    folder.mkdir()
    QgsVectorFileWriter.writeAsVectorFormat(
        two_sides(), str(folder / "高程 点.shp"), "UTF-8", driverName="ESRI Shapefile"
    )
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(str(folder / "高程 点.shp"), "survey"))
    yield layer
    QgsProject.instance().clear()


def test_memory_layers_with_a_field_or_z():
    assert levels(grid(INPUT=two_sides(), BARRIERS=dividing_line())) == {100, 200}
    assert levels(grid(INPUT=two_sides(), MORE_BARRIERS=[dividing_line()])) == {100, 200}
    assert levels(
        grid(INPUT=memory_layer("PointZ?crs=EPSG:32616", [("POINT Z (0 0 7)",), ("POINT Z (9 9 7)",)]))
    ) == {7}


def test_fields_that_a_geopackage_reserves_or_that_look_like_flags():
    rows = [("POINT (0 0)", "a", "b", 3), ("POINT (9 9)", "a", "b", 3)]
    layer = memory_layer("Point?crs=EPSG:32616&field=fid:string&field=geom:string&field=--log:double", rows)
    assert levels(grid(INPUT=layer, FIELD="--log")) == {3}


def test_delimited_text(tmp_path):
    (tmp_path / "p.txt").write_text("a;b;高程\n0;0;1,5\n20;20;1,5\n", encoding="gbk")
    address = QUrl.fromLocalFile(str(tmp_path / "p.txt")).toString()
    layer = QgsVectorLayer(
        f"{address}?encoding=GBK&delimiter=;&decimalPoint=,&xField=a&yField=b", "", "delimitedtext"
    )
    assert levels(grid(INPUT=layer, FIELD="高程")) == {1.5}


def test_paths_with_spaces_and_chinese(shapefile, tmp_path):
    output = str(tmp_path / "测量 数据" / "地 形.tif")
    assert grid(INPUT=shapefile.source(), OUTPUT=output)["OUTPUT"] == output
    assert cells(output).shape == (20, 20)


def test_a_filter(shapefile):
    shapefile.setSubsetString("z > 150")
    assert levels(grid(INPUT=shapefile)) == {200}


def test_selected_features_only(shapefile):
    shapefile.selectByExpression("z < 150")
    assert levels(grid(INPUT=QgsProcessingFeatureSourceDefinition(shapefile.id(), True))) == {100}


def test_unsaved_edits(shapefile):
    shapefile.startEditing()
    for feature in shapefile.getFeatures():
        shapefile.changeAttributeValue(feature.id(), 0, 42)
    shapefile.deleteFeature(0)
    for x in (500010, 500020):
        added = QgsFeature(shapefile.fields())
        added.setGeometry(QgsGeometry.fromWkt(f"POINT ({x} 4000050)"))
        added.setAttributes([42])
        shapefile.addFeature(added)
    result = grid(INPUT=shapefile)
    assert (levels(result), result["SAMPLES_USED"]) == ({42}, 9)


def test_virtual_and_joined_fields(shapefile):
    shapefile.addExpressionField("z / 2", QgsField("half", QVariant.Double))
    table = memory_layer("None?field=key:double&field=price:double", [("", 100, 1), ("", 200, 2)], "sales")
    join = QgsVectorLayerJoinInfo()
    join.setJoinLayer(QgsProject.instance().addMapLayer(table))
    join.setJoinFieldName("key")
    join.setTargetFieldName("z")
    shapefile.addJoin(join)
    assert levels(grid(INPUT=shapefile, FIELD="half", BARRIERS=dividing_line())) == {50, 100}
    assert levels(grid(INPUT=shapefile, FIELD="sales_price", BARRIERS=dividing_line())) == {1, 2}


def test_a_geopackage_with_several_layers():
    result = grid(INPUT=PRICES, BOUNDARY=TRACTS, CELL_SIZE=500, LOG=True)
    assert result["SAMPLES_USED"] == 506 and 0.2 < np.isnan(cells(result["OUTPUT"])).mean() < 0.7


def test_a_crs_set_by_hand(shapefile):
    shapefile.setCrs(QgsCoordinateReferenceSystem("EPSG:32650"))
    assert QgsRasterLayer(grid(INPUT=shapefile)["OUTPUT"]).crs().authid() == "EPSG:32650"


def test_layers_and_an_extent_in_different_crss():
    fault = memory_layer("LineString?crs=EPSG:4326", [("LINESTRING (-86.99944 36.1, -86.99944 36.2)",)])
    result = grid(INPUT=two_sides(), BARRIERS=fault, EXTENT="-87.001,-86.998,36.144,36.146 [EPSG:4326]")
    assert levels(result) == {100, 200} and cells(result["OUTPUT"]).shape == (45, 54)


def test_a_self_touching_boundary():
    ring = "499990 3999990, 500110 3999990, 500110 4000110, 500050 3999990, 499990 4000110, 499990 3999990"
    assert (
        grid(INPUT=two_sides(), BOUNDARY=memory_layer("Polygon?crs=EPSG:32616", [(f"POLYGON (({ring}))",)]))[
            "SAMPLES_USED"
        ]
        == 4
    )


def test_a_raster_with_a_crs_and_no_data_set_by_hand(tmp_path):
    path = str(tmp_path / "dem.tif")
    raster = gdal.Translate(path, DEM, noData=-9999)
    raster.GetRasterBand(1).WriteArray(np.array([[-9999, 0]]), 0, 0)
    del raster
    layer = QgsRasterLayer(path)
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:32650"))
    for by_hand in ([], [QgsRasterRange(0, 0)]):
        layer.dataProvider().setUserNoDataValue(1, by_hand)
        refined = run("refine", INPUT=layer, OUTPUT=TEMPORARY)["OUTPUT"]
        assert QgsRasterLayer(refined).crs().authid() == "EPSG:32650"
        assert list(np.isnan(cells(refined)[0, :5:2])) == [True, bool(by_hand), False]
