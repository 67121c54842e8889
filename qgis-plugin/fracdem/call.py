"""One run of a command: its flags, built from an algorithm's parameters, and what it wrote."""

from __future__ import annotations

import html
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureSink,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
    QgsRasterLayer,
)

from .layers import Table, export_features, raster_path


class Call:
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
        scratch: Path,
    ) -> None:
        self.algorithm, self.parameters, self.context, self.feedback = (
            algorithm,
            parameters,
            context,
            feedback,
        )
        self.scratch = scratch
        self.words: list[str] = []
        # The CRS and the name of the first layer, which the output takes after.
        self.crs = QgsCoordinateReferenceSystem()
        self.subject = ""
        self.layer_names: dict[str, str] = {}
        # By parameter: the files that the program writes in place, and its tables that go into sinks.
        self.files: dict[str, str] = {}
        self.tables: dict[str, str] = {}

    def is_set(self, name: str) -> bool:
        value = self.parameters.get(name, self.algorithm.parameterDefinition(name).defaultValue())
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            value = value.sink
        if isinstance(value, QgsProperty):
            value, _ = value.value(self.context.expressionContext())
        is_null = type(value).__name__ == "QVariant" and value.isNull()
        return not (value is None or is_null or (isinstance(value, (str, list)) and not value))

    def get(self, kind: str, name: str, *more: Any) -> Any:
        """The value of a parameter by `parameterAs<kind>`."""
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context, *more)

    def add(self, name: str, *values: object) -> None:
        """Adds the flag that a parameter is named after. The = keeps a value from being read as a flag."""
        flag = "--" + name.lower().replace("_", "-")
        if name == "INPUT":
            self.words.extend(map(str, values))
        else:
            self.words.extend([f"{flag}={values[0]}"] if len(values) == 1 else [flag, *map(str, values)])

    def add_features(self, name: str, source: QgsProcessingFeatureSource | None) -> None:
        if source is None:
            raise QgsProcessingException(self.algorithm.invalidSourceError(self.parameters, name))
        path = self.spare_path("gpkg")
        export_features(source, path, name != "ZONES", self.context, self.feedback)
        self.add_layer(name, path, source.sourceName(), source.sourceCrs())

    def add_raster(self, name: str, layer: QgsRasterLayer | None) -> None:
        if layer is None:
            raise QgsProcessingException(self.algorithm.invalidRasterError(self.parameters, name))
        self.add_layer(name, raster_path(layer, self.spare_path("vrt")), layer.name(), layer.crs())

    def add_layer(self, name: str, path: str, layer_name: str, crs: QgsCoordinateReferenceSystem) -> None:
        self.add(name, path)
        self.layer_names[path] = layer_name
        self.subject = self.subject or layer_name
        self.crs = self.crs if self.crs.isValid() else crs

    def spare_path(self, extension: str) -> str:
        return str(self.scratch / f"layer{len(self.words)}.{extension}")

    def reword(self, message: str) -> str:
        """The program's message with the layers' names for the copies that it read."""
        for path, name in self.layer_names.items():
            message = message.replace(path, name)
        return message

    def name_layers_in_report(self) -> None:
        if "REPORT" in self.files:
            report = Path(self.files["REPORT"])
            text = report.read_text(encoding="utf-8")
            for path, name in self.layer_names.items():
                text = text.replace(html.escape(path, quote=False), html.escape(name))
            report.write_text(text, encoding="utf-8")

    def collect(self) -> dict[str, Any]:
        """The outputs by parameter, once the program has written them."""
        self.name_layers_in_report()
        results = dict(self.files)
        for name, path in self.tables.items():
            table = Table(path)
            layout = (table.fields, table.layer.wkbType(), table.layer.crs())
            sink, results[name] = self.get(
                "Sink", name, *layout, QgsFeatureSink.SinkFlag.RegeneratePrimaryKey
            )
            if sink is None:
                raise QgsProcessingException(self.algorithm.invalidSinkError(self.parameters, name))
            table.copy_into(sink)
        return results
