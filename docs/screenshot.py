"""Takes the manual's screenshots in a real QGIS, from the plugin's zip in a fresh profile. From the root:

PLUGIN_ZIP=dist/fracdem-qgis-VERSION-linux-x86_64.zip xvfb-run -s '-screen 0 1840x1000x24' \\
    qgis --profiles-path "$(mktemp -d)" --nologo --noversioncheck --code docs/screenshot.py
"""

import os
from typing import Any

import pyplugin_installer
from qgis.core import QgsProcessingOutputLayerDefinition, QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QTabWidget
from qgis.utils import iface, plugins


def shoot(entry: str, settings: dict[str, Any], picture: str) -> None:
    """Chooses an example in the menu, and runs its dialog with some more settings."""

    def in_dialog() -> None:
        dialog = next(
            each for each in QApplication.topLevelWidgets() if each.isVisible() and hasattr(each, "runButton")
        )
        dialog.setGeometry(1000, 90, 790, 860)
        dialog.setParameters({**dialog.createProcessingParameters(), **settings})
        dialog.runButton().click()
        while project.count() < 3:
            QTest.qWait(200)
        dialog.findChild(QTabWidget).setCurrentIndex(0)
        surface = next(layer for layer in project.mapLayers().values() if layer.name().startswith("Surface"))
        project.setCrs(surface.crs())
        view = surface.extent()
        view.setXMaximum(view.xMaximum() + 1.25 * view.width())
        iface.mapCanvas().setExtent(view)
        iface.messageBar().clearWidgets()
        iface.mapCanvas().refresh()
        QTest.qWait(4000)
        QApplication.primaryScreen().grabWindow(0).save(f"docs/images/{picture}", quality=88)
        dialog.close()

    project = QgsProject.instance()
    project.clear()
    QTimer.singleShot(1500, in_dialog)
    next(action for action in plugins["fracdem"].menu.actions if entry in action.text()).trigger()


iface.mainWindow().setGeometry(0, 0, 1840, 1000)
iface.mainWindow().findChild(QDockWidget, "Browser").hide()
pyplugin_installer.instance().installFromZipFile(os.environ["PLUGIN_ZIP"])
loaded = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", QgsProject.instance())
shoot("terrain example", {"CONTOUR_OUTPUT": loaded, "CONTOUR_INTERVAL": 100}, "qgis-terrain.jpg")
shoot("price example", {}, "qgis-prices.jpg")
os._exit(0)
