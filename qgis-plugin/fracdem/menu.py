"""Raster > fracdem."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import groupby
from typing import Any

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QAction

from . import examples
from .algorithms import ALGORITHMS
from .shipped import manual_url
from .translation import tr

TITLE = "&fracdem"


class Menu:
    def __init__(self, iface: Any, provider: QgsProcessingProvider) -> None:
        self.iface = iface
        self.actions: list[QAction] = []
        for _, kinds in groupby(ALGORITHMS, lambda kind: kind.job):
            for kind in kinds:
                algorithm = provider.algorithm(kind().name())
                self.add(f"{algorithm.displayName()}…", partial(self.open, algorithm.id(), {}))
            self.add("", lambda: None).setSeparator(True)
        self.add(tr("Try the survey example…"), partial(self.try_example, examples.survey, "gridsurvey"))
        self.add(tr("Try the terrain example…"), partial(self.try_example, examples.terrain))
        self.add(tr("Try the price example…"), partial(self.try_example, examples.prices))
        self.add(tr("Manual"), lambda: QDesktopServices.openUrl(QUrl(manual_url("README"))))

    def add(self, text: str, respond: Callable[[], object]) -> QAction:
        action = QAction(text, self.iface.mainWindow())
        action.triggered.connect(lambda: respond())
        self.iface.addPluginToRasterMenu(TITLE, action)
        self.actions.append(action)
        return action

    def remove(self) -> None:
        for action in self.actions:
            self.iface.removePluginRasterMenu(TITLE, action)

    def open(self, algorithm: str, parameters: dict[str, Any]) -> None:
        from qgis.utils import plugins

        if "processing" not in plugins:
            remedy = tr("Enable the Processing plugin under Plugins > Manage and Install Plugins.")
            self.iface.messageBar().pushWarning("fracdem", remedy)
            return
        import processing

        processing.execAlgorithmDialog(algorithm, parameters)

    def try_example(self, load: Callable[[], dict[str, Any]], algorithm: str = "grid") -> None:
        parameters = load()
        self.iface.setActiveLayer(parameters["INPUT"])
        self.iface.zoomToActiveLayer()
        self.open(f"fracdem:{algorithm}", parameters)
