"""Features as QGIS shows them, written to a GeoPackage for the program. Values are matched by name."""

from __future__ import annotations

import math
from itertools import islice

from osgeo import ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsExpressionContext,
    QgsFeature,
    QgsFeatureIterator,
    QgsFeatureRequest,
    QgsFields,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProperty,
    QgsRemappingProxyFeatureSink,
    QgsRemappingSinkDefinition,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from .progress import Bar
from .translation import tr

BATCH = 10_000


def all_features(source: QgsProcessingFeatureSource, request: QgsFeatureRequest) -> QgsFeatureIterator:
    # The program copes with self-touching polygons, which Processing would refuse.
    return source.getFeatures(request, QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks)


class VectorCopy:
    """With `keep_order` the features stay in order, and QGIS's ids are a column. Without, those ids are
    the file's own, so that the program's messages name them."""

    def __init__(self, source: QgsProcessingFeatureSource, path: str, keep_order: bool) -> None:
        self.source, self.path, self.keep_order = source, path, keep_order
        self.id_column = self.free_name("fracdem_id")
        self.key_column = self.free_name("fracdem_key") if keep_order else self.id_column

    def free_name(self, name: str) -> str:
        taken = [own.lower() for own in self.source.fields().names()]
        return self.free_name(name + "_") if name in taken else name

    def failure(self, cause: str) -> QgsProcessingException:
        message = tr("{layer} could not be copied for fracdem ({cause}). Export it, and use that file.")
        return QgsProcessingException(message.format(layer=self.source.sourceName(), cause=cause))

    def write(
        self, crs: QgsCoordinateReferenceSystem, transforms: QgsCoordinateTransformContext, bar: Bar
    ) -> None:
        # Some versions of QGIS move the key's field to the front, but not its values.
        fields = QgsFields(QgsVectorLayer(f"None?field={self.id_column}:long", "", "memory").fields())
        for field in self.source.fields():
            # The writer would round numbers and cut text to fit these.
            field.setPrecision(0)
            field.setLength(0)
            fields.append(field)
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.fileEncoding = "GPKG", "UTF-8"
        geometry = self.free_name("fracdem_geometry")
        options.layerOptions = [f"FID={self.key_column}", f"GEOMETRY_NAME={geometry}", "SPATIAL_INDEX=NO"]
        writer = QgsVectorFileWriter.create(
            self.path, fields, self.source.wkbType(), crs, transforms, options
        )
        sink = self.sink_by_name(writer, fields)

        request, strays = QgsFeatureRequest(), []
        if crs != self.source.sourceCrs():
            request.setDestinationCrs(crs, transforms)
            request.setTransformErrorCallback(lambda feature: strays.append(feature.id()))
        features, total = all_features(self.source, request), max(self.source.featureCount(), 1)
        witnesses, count = [], 0
        try:
            for batch in iter(lambda: list(islice(features, BATCH)), []):
                if writer.hasError() or not sink.addFeatures(batch):
                    raise self.failure(writer.errorMessage())
                witnesses += [batch[0], batch[len(batch) // 2], batch[-1]]
                count += len(batch)
                bar.copying(self.source.sourceName(), count / total)
        finally:
            # This closes the file.
            del sink, writer
        if strays:
            message = tr("{layer}: feature {id} cannot be moved to {crs}. Check the layer's CRS.")
            raise QgsProcessingException(
                message.format(layer=self.source.sourceName(), id=strays[0], crs=crs.description())
            )
        self.check(witnesses, count)

    def sink_by_name(self, writer: QgsVectorFileWriter, fields: QgsFields) -> QgsRemappingProxyFeatureSink:
        mapping = QgsRemappingSinkDefinition()
        mapping.setDestinationFields(fields)
        mapping.setDestinationWkbType(self.source.wkbType())
        mapping.addMappedField(self.id_column, QgsProperty.fromExpression("$id"))
        for name in self.source.fields().names():
            mapping.addMappedField(name, QgsProperty.fromField(name))
        sink, scope = QgsRemappingProxyFeatureSink(mapping, writer), QgsExpressionContext()
        scope.setFields(self.source.fields())
        sink.setExpressionContext(scope)
        return sink

    def check(self, witnesses: list[QgsFeature], count: int) -> None:
        """Reads the copy as the program will, and compares some features with the layer's."""
        dataset = ogr.Open(self.path)
        layer = dataset.GetLayer(0) if dataset else None
        if layer is None or layer.GetFeatureCount() != count:
            raise self.failure(tr("the copy lacks features"))
        by_id = {feature.id(): feature for feature in witnesses}
        layer.SetAttributeFilter(f"{self.id_column} IN ({', '.join(map(str, by_id)) or 'NULL'})")
        copies = {row[self.id_column] if self.keep_order else row.GetFID(): row.items() for row in layer}
        for feature in witnesses:
            if feature.id() not in copies:
                raise self.failure(tr("the copy lacks features"))
            copy = copies[feature.id()]
            for name in self.source.fields().names():
                if name not in copy or not agree(feature[name], copy[name]):
                    raise self.failure(tr("the copy differs in the field '{field}'").format(field=name))


def agree(shown: object, copied: object) -> bool:
    """Only numbers and text can be values, and other types change their form in a file."""
    if isinstance(shown, (int, float)) and not isinstance(shown, bool) and math.isfinite(shown):
        # A virtual field's expression may give more digits than its type keeps.
        if isinstance(copied, int):
            return abs(shown - copied) < 1
        return str(shown) == copied or (isinstance(copied, float) and math.isclose(shown, copied))
    return not (isinstance(shown, str) and isinstance(copied, str)) or shown == copied
