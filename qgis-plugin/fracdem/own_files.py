"""Whether a layer's own file holds just what QGIS shows, so that the program needs no copy."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsFields, QgsProviderRegistry, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QUrl, QUrlQuery

# Every build of the program reads these, through GDAL as QGIS does.
VECTOR_FORMATS = ("ESRI Shapefile", "GPKG", "GeoJSON")
# The settings of a delimited text layer that the program is told or finds out, or that change no value.
# If it split the rows otherwise, it would not find the named columns.
TEXT_SETTINGS = {
    *("type", "delimiter", "xField", "yField", "crs", "encoding"),
    *("maxFields", "detectTypes", "spatialIndex", "subsetIndex", "watchFile"),
}


def is_unchanged(layer: QgsVectorLayer) -> bool:
    fields = layer.fields()
    stored = (fields.fieldOrigin(i) == QgsFields.FieldOrigin.OriginProvider for i in range(len(fields)))
    return not (layer.isModified() or layer.subsetString()) and all(stored)


def vector_file(layer: QgsVectorLayer) -> str | None:
    if layer.providerType() != "ogr" or layer.storageType() not in VECTOR_FORMATS:
        return None
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    path, name = Path(parts.get("path", "")), parts.get("layerName")
    is_plain = not any(value for key, value in parts.items() if key not in ("path", "layerName"))
    # With no name QGIS shows the first layer, and the program would take the one that fits.
    is_named = name or len(layer.dataProvider().subLayers()) == 1
    if is_plain and is_named and path.is_file() and layer.crs() == layer.dataProvider().crs():
        return f"{path.absolute()}|layername={name}" if name else str(path.absolute())
    return None


def text_file(layer: QgsVectorLayer) -> tuple[str, dict[str, str]] | None:
    """The file of a plain table of points, and the flags that make the program read it as QGIS does."""
    if layer.providerType() != "delimitedtext":
        return None
    address = QUrl.fromEncoded(layer.source().encode())
    settings = dict(QUrlQuery(address).queryItems(QUrl.ComponentFormattingOption.FullyDecoded))
    path = Path(address.toLocalFile())
    is_plain = {"xField", "yField"} <= set(settings) <= TEXT_SETTINGS and settings.get("type", "csv") == "csv"
    # A flag for any other encoding would hold for the other inputs too.
    is_plain = is_plain and settings.get("encoding", "UTF-8") == "UTF-8"
    # The program would take a .prj file's word over QGIS's.
    if not is_plain or not path.is_file() or path.with_suffix(".prj").exists():
        return None
    return str(path.absolute()), {
        "X_FIELD": settings["xField"],
        "Y_FIELD": settings["yField"],
        "DECIMAL": "point",
    }


def has_own_no_data(layer: QgsRasterLayer) -> bool:
    """Whether the file says which cells are missing, and the user has not said otherwise."""
    provider = layer.dataProvider()
    return layer.providerType() == "gdal" and not any(
        provider.userNoDataValues(band)
        or (provider.sourceHasNoDataValue(band) and not provider.useSourceNoDataValue(band))
        for band in range(1, provider.bandCount() + 1)
    )
