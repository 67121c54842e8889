"""Layers as QGIS shows them to files that the program reads, and its tables back into QGIS."""

from __future__ import annotations

from osgeo import gdal
from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsFeatureSink,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsRasterLayer,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from .translation import tr

ID_COLUMN = "fracdem_id"


def export_features(
    source: QgsProcessingFeatureSource,
    path: str,
    keep_ids: bool,
    context: QgsProcessingContext,
    feedback: QgsProcessingFeedback,
) -> None:
    """Always copies, because the layer's own file lacks its edits, filter, selection, joins and CRS.

    With `keep_ids` the program's messages name QGIS's feature ids. Without, the features keep their order.
    """
    fields = QgsFields(source.fields())
    if keep_ids:
        fields.extend(QgsVectorLayer(f"None?field={ID_COLUMN}:long", "", "memory").fields())
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.fileEncoding = "GPKG", "UTF-8"
    options.layerOptions = [f"FID={ID_COLUMN}", "GEOMETRY_NAME=fracdem_geometry", "SPATIAL_INDEX=NO"]
    writer = QgsVectorFileWriter.create(
        path, fields, source.wkbType(), source.sourceCrs(), context.transformContext(), options
    )
    # The program copes with self-touching polygons, which Processing would refuse.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    for feature in source.getFeatures(QgsFeatureRequest(), unchecked):
        if feedback.isCanceled():
            raise QgsProcessingException(tr("Cancelled."))
        if keep_ids:
            feature.setAttributes([*feature.attributes(), feature.id()])
        if writer.hasError() or not writer.addFeature(feature):
            message = tr("{layer} could not be copied for fracdem ({cause}).")
            raise QgsProcessingException(
                message.format(layer=source.sourceName(), cause=writer.errorMessage())
            )
    del writer


def raster_path(layer: QgsRasterLayer, spare_path: str) -> str:
    """The layer's own file, or a VRT at `spare_path` if its CRS or NoData were set by hand."""
    provider = layer.dataProvider()
    if layer.providerType() != "gdal":
        raise QgsProcessingException(
            tr("{layer} is not a raster file. Save it as a GeoTIFF first.").format(layer=layer.name())
        )
    changes = {}
    if layer.crs().isValid() and layer.crs() != provider.crs():
        changes["outputSRS"] = layer.crs().toWkt()
    missing = provider.userNoDataValues(1)
    if missing:
        if len(missing) > 1 or missing[0].min() != missing[0].max():
            message = tr(
                "{layer} has several NoData values that were set by hand. Save it as a GeoTIFF first."
            )
            raise QgsProcessingException(message.format(layer=layer.name()))
        # The first step turns the file's own NoData into NaN, so that the second does not replace it.
        to_nan = {"format": "VRT", "dstNodata": "nan", "outputType": gdal.GDT_Float64}
        gdal.Translate(spare_path + "1", layer.source(), format="VRT", bandList=[1], **changes)
        gdal.Warp(spare_path + "2", spare_path + "1", **to_nan)
        gdal.Warp(spare_path, spare_path + "2", srcNodata=missing[0].min(), **to_nan)
    elif changes:
        gdal.Translate(spare_path, layer.source(), format="VRT", **changes)
    return spare_path if missing or changes else str(layer.source())


class Table:
    """A GeoPackage that the program wrote, without the key column that only GeoPackage needs."""

    def __init__(self, path: str) -> None:
        self.layer = QgsVectorLayer(path, "", "ogr")
        self.fields = QgsFields(self.layer.fields())
        self.fields.remove(0)

    def copy_into(self, sink: QgsFeatureSink) -> None:
        for feature in self.layer.getFeatures():
            copy = QgsFeature(self.fields)
            copy.setGeometry(feature.geometry())
            copy.setAttributes(feature.attributes()[1:])
            if not sink.addFeature(copy):
                raise QgsProcessingException(sink.lastError())
