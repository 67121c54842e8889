"""The Processing provider and its one setting."""

from __future__ import annotations

import qgis.core
from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QIcon

from .algorithms import ALGORITHMS
from .locate import SETTING
from .options import GEOTIFF_EXTENSIONS
from .shipped import PACKAGE, plugin_version
from .translation import tr

try:
    from processing.core.ProcessingConfig import ProcessingConfig, Setting
except ImportError:  # A standalone script may run algorithms without the Processing plugin.
    ProcessingConfig = None


class Provider(QgsProcessingProvider):
    # Algorithms run in other threads, from which only a signal reaches the window.
    program_missing = pyqtSignal(str)

    def id(self) -> str:
        return "fracdem"

    def name(self) -> str:
        return "fracdem"

    def versionInfo(self) -> str:
        return plugin_version()

    def svgIconPath(self) -> str:
        return str(PACKAGE / "icon.svg")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def load(self) -> bool:
        if ProcessingConfig is not None:
            ProcessingConfig.settingIcons[self.name()] = self.icon()
            label = tr("The fracdem program (leave empty to search for it)")
            ProcessingConfig.addSetting(Setting(self.name(), SETTING, label, "", valuetype=Setting.FILE))
            ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        if ProcessingConfig is not None and SETTING in ProcessingConfig.settings:
            ProcessingConfig.removeSetting(SETTING)

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return list(GEOTIFF_EXTENSIONS)

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[object]:
        """QGIS 4 asks this instead. Its source has had the pairs both as tuples and as a class."""
        pair = getattr(qgis.core, "QgsProcessingFormatExtensionPair", lambda *both: both)
        return [pair("GTiff", extension) for extension in GEOTIFF_EXTENSIONS]
