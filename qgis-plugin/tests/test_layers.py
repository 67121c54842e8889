"""Any layer that QGIS can show reaches the program as QGIS shows it."""

from itertools import permutations

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsDatumTransform,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsProperty,
    QgsRasterLayer,
    QgsRasterRange,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerJoinInfo,
)
from qgis.PyQt.QtCore import QUrl
from support import (
    DEM,
    PRICES,
    TEMPORARY,
    TRACTS,
    Log,
    cells,
    dividing_line,
    grid,
    levels,
    memory_layer,
    run,
    two_sides,
)

from fracdem import vector_copy


def save(layer, path):
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.fileEncoding = QgsVectorFileWriter.driverForExtension(path.suffix), "UTF-8"
    QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), QgsCoordinateTransformContext(), options)
    return QgsVectorLayer(str(path), "survey")


@pytest.fixture
def shapefile(tmp_path):
    folder = tmp_path / "测量 数据"
    folder.mkdir()
    save(two_sides(), folder / "高程 点.shp")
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
    shapefile.addExpressionField("z / 2", memory_layer("None?field=half:double", []).fields()[0])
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


def square(x, y, side):
    return f"POLYGON (({x} {y}, {x + side} {y}, {x + side} {y + side}, {x} {y + side}, {x} {y}))"


@pytest.mark.parametrize("names", list(permutations(["parcel", "price", "fid"])))
def test_a_value_is_taken_by_its_name_wherever_it_stands(names, tmp_path):
    values = {"parcel": 1001, "price": 250, "fid": 7}
    fields = "&".join(f"field={name}:integer" for name in names)
    row = [values[name] for name in names]
    points = memory_layer(f"Point?crs=EPSG:32616&{fields}", [(f"POINT ({x} {x})", *row) for x in (0, 20)])
    made = grid(INPUT=points, FIELD="price")
    assert levels(made) == {250}
    parcels = memory_layer(f"Polygon?crs=EPSG:32616&{fields}", [(square(0, 0, 10), *row)])
    table = QgsVectorLayer(
        run("zones", INPUT=made["OUTPUT"], ZONES=parcels, OUTPUT=str(tmp_path / "z.gpkg"))["OUTPUT"]
    )
    (parcel,) = table.getFeatures()
    assert (parcel["parcel"], parcel["price"], parcel["mean"], parcel["area"]) == (1001, 250, 250, 100)
    assert not [name for name in table.fields().names() if "fracdem" in name]


def test_a_copy_is_not_rounded_to_the_fields_precision():
    points = memory_layer(
        "Point?crs=EPSG:32616&field=z:double(10,1)", [("POINT (0 0)", 0.25), ("POINT (9 9)", 0.25)]
    )
    assert levels(grid(INPUT=points)) == {0.25}


def test_a_copy_that_holds_other_values_is_an_error(monkeypatch):
    class Crossed(QgsProperty):
        fromField = staticmethod(
            lambda name: QgsProperty.fromField({"parcel": "price", "price": "parcel"}[name])
        )

    monkeypatch.setattr(vector_copy, "QgsProperty", Crossed)
    points = memory_layer("Point?field=parcel:double&field=price:double", [("POINT (0 0)", 1001, 250)])
    with pytest.raises(
        QgsProcessingException, match="survey could not be copied.*differs in the field 'parcel'"
    ):
        grid(INPUT=points, FIELD="price")


@pytest.mark.parametrize("name", ["p.shp", "p.gpkg", "p.geojson"])
def test_a_file_that_qgis_shows_unchanged_is_read_in_place(name, tmp_path, project):
    layer = project.addMapLayer(save(two_sides(), tmp_path / name))
    for source in (layer, layer.id(), QgsProcessingFeatureSourceDefinition(layer.id(), False)):
        log = Log()
        assert (
            grid(feedback=log, INPUT=source)["SAMPLES_USED"] == 8 and str(tmp_path / name) in log.commands[0]
        )
    assert grid(INPUT=QgsProcessingFeatureSourceDefinition(layer.id(), False, 3))["SAMPLES_USED"] == 3


def text_layer(path, text):
    path.write_text(text)
    address = QUrl.fromLocalFile(str(path)).toString()
    return QgsVectorLayer(f"{address}?type=csv&xField=n&yField=e&crs=EPSG:32616", "survey", "delimitedtext")


def test_a_plain_table_is_read_in_place_with_the_columns_that_qgis_took(tmp_path):
    log = Log()
    made = grid(feedback=log, INPUT=text_layer(tmp_path / "p.csv", "e,n,z\n0,0,1.125\n10,40,1.125\n"))
    assert str(tmp_path / "p.csv") in log.commands[0] and levels(made) == {1.12}
    assert (
        cells(made["OUTPUT"]).shape == (2, 8)
        and QgsRasterLayer(made["OUTPUT"]).crs().authid() == "EPSG:32616"
    )


def test_a_file_that_only_qgis_can_read_is_copied_after_all(tmp_path):
    log = Log()
    made = grid(feedback=log, INPUT=text_layer(tmp_path / "p.csv", "e,n,z\n0,0,1\n5,lost,2\n10,40,1\n"))
    assert levels(made) == {1} and "'lost'" in log.warnings[0] and len(log.commands) == 2


def test_the_result_lies_where_the_projects_datum_shift_draws_the_points(project):
    old, new = QgsCoordinateReferenceSystem("EPSG:23031"), QgsCoordinateReferenceSystem("EPSG:25831")
    points = memory_layer("Point?crs=EPSG:23031&field=z:double", [("POINT (430000 4580000)", 1)])
    parcels = memory_layer("Polygon?crs=EPSG:23031", [(square(429999.5, 4579999.5, 1),)])
    project.addMapLayers([points, parcels])
    places = []
    for way in [way for way in QgsDatumTransform.operations(old, new) if way.isAvailable][:4]:
        chosen = QgsCoordinateTransformContext()
        chosen.addCoordinateOperation(old, new, way.proj)
        project.setTransformContext(chosen)
        places.append(QgsCoordinateTransform(old, new, chosen).transform(QgsPointXY(430000, 4580000)))
        made = grid(INPUT=points, CRS=new, CELL_SIZE=0.1)["OUTPUT"]
        assert QgsRasterLayer(made).extent().center().distance(places[-1]) < 0.1
        table = run("zones", INPUT=made, ZONES=parcels, OUTPUT=TEMPORARY)["OUTPUT"]
        (parcel,) = table.getFeatures()
        assert (parcel["mean"], table.crs()) == (1, old)
        assert parcel.geometry().equals(next(parcels.getFeatures()).geometry())
    assert max(place.distance(places[0]) for place in places) > 1


def test_a_datum_shift_that_is_not_known_is_warned_of():
    log = Log()
    grid(
        feedback=log, INPUT=memory_layer("PointZ?crs=EPSG:4610", [("POINT Z (117 30 1)",)]), CRS="EPSG:32650"
    )
    assert len(log.warnings) == 1 and "only approximate" in log.warnings[0]


@pytest.mark.parametrize(
    ("by_hand", "heeds_file", "mean"),
    [([(1, 1)], True, 3.5), ([], False, 2.0), ([(1, 2), (4, np.nan)], False, 1.5), ([], True, 8 / 3)],
)
def test_no_data_is_what_qgis_shows_in_the_chosen_band(by_hand, heeds_file, mean, tmp_path):
    raster = gdal.GetDriverByName("GTiff").Create(str(tmp_path / "r.tif"), 4, 1, 2, gdal.GDT_Int16)
    raster.SetGeoTransform([0, 1, 0, 1, 0, -1])
    band = raster.GetRasterBand(2)
    band.WriteArray(np.array([[0, 10, 30, 40]]))
    band.SetNoDataValue(0)
    band.SetScale(0.1)
    del band, raster
    layer = QgsRasterLayer(str(tmp_path / "r.tif"))
    layer.dataProvider().setUserNoDataValue(2, [QgsRasterRange(*ends) for ends in by_hand])
    layer.dataProvider().setUseSourceNoDataValue(2, heeds_file)
    block = layer.dataProvider().block(2, layer.extent(), 4, 1)
    assert np.mean([block.value(i) for i in range(4) if not block.isNoData(i)]) == pytest.approx(mean)
    zones = memory_layer("Polygon", [(square(0, 0, 4),)])
    (zone,) = run("zones", INPUT=layer, BAND=2, ZONES=zones, OUTPUT=TEMPORARY)["OUTPUT"].getFeatures()
    assert zone["mean"] == pytest.approx(mean)
