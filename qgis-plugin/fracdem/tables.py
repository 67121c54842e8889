"""The program's tables, back in QGIS. Values are matched by name."""

from __future__ import annotations

from itertools import islice

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsFeatureSink,
    QgsFields,
    QgsProcessingException,
    QgsVectorLayer,
)

from .progress import Bar
from .translation import tr
from .vector_copy import BATCH, VectorCopy, all_features


class Table:
    """A GeoPackage that the program wrote, without the columns that only the way there and back needs.

    If its rows are the features of a copy, they get their own geometry and CRS again.
    """

    def __init__(self, path: str, copy: VectorCopy | None) -> None:
        self.layer, self.copy = QgsVectorLayer(path, "", "ogr"), copy
        fields = self.layer.fields()
        hidden = [fields[index].name() for index in self.layer.primaryKeyAttributes()]
        hidden += [copy.id_column, copy.key_column] if copy else []
        self.fields = QgsFields()
        # Some versions of QGIS move a GeoPackage's key to the front, but not its values.
        for field in sorted(fields, key=lambda field: field.name().lower() != "fid"):
            if field.name() not in hidden:
                self.fields.append(field)
        self.kind = copy.source.wkbType() if copy else self.layer.wkbType()
        self.crs = copy.source.sourceCrs() if copy else self.layer.crs()

    def copy_into(self, sink: QgsFeatureSink, bar: Bar) -> None:
        originals = all_features(self.copy.source, QgsFeatureRequest().setNoAttributes()) if self.copy else []
        shapes, names = {feature.id(): feature.geometry() for feature in originals}, self.fields.names()
        rows, total, done = self.layer.getFeatures(), self.layer.featureCount(), 0
        for batch in iter(lambda: list(islice(rows, BATCH)), []):
            for row in batch:
                feature = QgsFeature(self.fields)
                feature.setGeometry(shapes[row[self.copy.id_column]] if self.copy else row.geometry())
                feature.setAttributes([row[name] for name in names])
                if not sink.addFeature(feature):
                    raise QgsProcessingException(sink.lastError())
            done += len(batch)
            bar.advance(tr("Loading the results"), done / total)
            bar.stop_if_cancelled()
