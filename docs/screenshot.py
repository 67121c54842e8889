"""Takes the manual's screenshots in a real QGIS, from the plugin's zip in a fresh profile. From the root:

PLUGIN_ZIP=dist/fracdem-qgis-VERSION-linux-x86_64.zip xvfb-run -s '-screen 0 1840x1000x24' \\
    qgis --profiles-path "$(mktemp -d)" --nologo --noversioncheck --code docs/screenshot.py
"""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pyplugin_installer
from qgis.core import QgsProcessingOutputLayerDefinition, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QTabWidget
from qgis.utils import iface, plugins


def shoot(start: Callable[[], object], settings: dict[str, Any], picture: str) -> None:
    """Opens a dialog, and runs it with some more settings."""

    def in_dialog() -> None:
        dialog = next(
            each for each in QApplication.topLevelWidgets() if each.isVisible() and hasattr(each, "runButton")
        )
        dialog.setGeometry(740, 90, 980, 860)
        dialog.setParameters({**dialog.createProcessingParameters(), **settings})
        dialog.runButton().click()
        while not any(layer.name().startswith("Surface") for layer in project.mapLayers().values()):
            QTest.qWait(200)
        dialog.findChild(QTabWidget).setCurrentIndex(0)
        surface = next(layer for layer in project.mapLayers().values() if layer.name().startswith("Surface"))
        project.setCrs(surface.crs())
        view = surface.extent()
        view.setXMaximum(view.xMaximum() + 2.4 * view.width())
        iface.mapCanvas().setExtent(view)
        iface.messageBar().clearWidgets()
        iface.mapCanvas().refresh()
        QTest.qWait(4000)
        QApplication.primaryScreen().grabWindow(0).save(f"docs/images/{picture}", quality=88)
        dialog.close()

    project = QgsProject.instance()
    project.clear()
    QTimer.singleShot(1500, in_dialog)
    start()


def example(name: str) -> Callable[[], object]:
    (entry,) = (action for action in plugins["fracdem"].menu.actions if f"{name} example" in action.text())
    return lambda: entry.trigger()


def sales() -> None:
    address = Path("data/values/lucas-sales.csv").resolve().as_uri() + "?xField=x&yField=y&crs=EPSG:2834"
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(address, "Sales", "delimitedtext"))
    layer.renderer().symbol().setSize(0.5)
    attributes = ["floor_area", "lot_area", "built", "baths", "wall", "garage"]
    chosen = {
        "FIELD": "price",
        "COVARIATE": attributes,
        "DATE_FIELD": "sold",
        "MAX_DISTANCE": 1500,
    }
    plugins["fracdem"].menu.open("fracdem:gridsales", {"INPUT": layer, **chosen})


iface.mainWindow().setGeometry(0, 0, 1840, 1000)
iface.mainWindow().findChild(QDockWidget, "Browser").hide()
pyplugin_installer.instance().installFromZipFile(os.environ["PLUGIN_ZIP"])
loaded = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", QgsProject.instance())
site = {"CODES": "data/site/codes.csv", "CONTOUR_INTERVAL": 0.25, "CELL_SIZE": 0.1}
shoot(example("survey"), {**site, "CONTOUR_OUTPUT": loaded, "STRING_OUTPUT": loaded}, "qgis-survey.jpg")
shoot(example("terrain"), {"CONTOUR_OUTPUT": loaded, "CONTOUR_INTERVAL": 100}, "qgis-terrain.jpg")
shoot(sales, {"GRADE_OUTPUT": loaded, "GRADES": 6}, "qgis-prices.jpg")
os._exit(0)
