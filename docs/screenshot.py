"""Take the walk-through's screenshot in a real QGIS. With fracdem on PATH, from the project's root:

xvfb-run -s '-screen 0 1500x860x24' qgis --profiles-path "$(mktemp -d)" --nologo --code docs/screenshot.py
"""

import os
import sys

import processing
from qgis.core import QgsCoordinateReferenceSystem, QgsProject
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QTabWidget
from qgis.utils import iface

sys.path.insert(0, "qgis-plugin")
plugin = __import__("fracdem").classFactory(iface)
plugin.initGui()

window = iface.mainWindow()
window.setGeometry(0, 0, 1500, 860)
points, fault = (
    iface.addVectorLayer(f"data/terrain/{name}.shp", name, "ogr") for name in ("points", "fault")
)
QgsProject.instance().setCrs(QgsCoordinateReferenceSystem(points.crs()))
points.renderer().symbol().setSize(0.6)
dialog = processing.createAlgorithmDialog(
    "fracdem:grid", {"INPUT": points, "FIELD": "elevation", "BARRIERS": fault}
)
dialog.show()
dialog.setGeometry(740, 130, 750, 680)
dialog.runButton().click()
while len(QgsProject.instance().mapLayers()) < 3:
    QTest.qWait(200)
dialog.findChild(QTabWidget).setCurrentIndex(0)
view = points.extent()
view.setXMaximum(view.xMaximum() + 2 * view.width())
iface.mapCanvas().setExtent(view)
iface.messageBar().clearWidgets()
iface.mapCanvas().refresh()
QTest.qWait(3000)
QApplication.primaryScreen().grabWindow(0).save("docs/images/qgis.png")
os._exit(0)
