"""The files that come with the plugin."""

from __future__ import annotations

import configparser
from pathlib import Path

from qgis.PyQt.QtCore import QUrl

PACKAGE = Path(__file__).resolve().parent
# A plugin that runs from the source tree finds the originals of what the zip holds.
CHECKOUT = PACKAGE.parent.parent


def plugin_version() -> str:
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(PACKAGE / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


def manual_url(page: str) -> str:
    """`page` is a path in the source tree without its extension, such as `docs/dem`."""
    built = PACKAGE / "manual" / f"{page}.html"
    return str(QUrl.fromLocalFile(str(built if built.exists() else CHECKOUT / f"{page}.md")).toString())


def example_data() -> Path:
    return PACKAGE / "data" if (PACKAGE / "data").exists() else CHECKOUT / "data"
