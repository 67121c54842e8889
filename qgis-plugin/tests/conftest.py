"""Starts a real, headless QGIS with the plugin. The program under test is the first on PATH."""

import os
import sys
import tempfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PROFILE = tempfile.TemporaryDirectory()
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ["QGIS_CUSTOM_CONFIG_PATH"] = os.environ["XDG_CONFIG_HOME"] = PROFILE.name
sys.path.insert(0, str(ROOT / "qgis-plugin"))


@pytest.fixture(scope="session", autouse=True)
def plugin():
    from qgis.core import QgsApplication

    application = QgsApplication([], True)
    application.initQgis()
    sys.path.append(str(Path(application.pkgDataPath()) / "python/plugins"))
    from processing.core.Processing import Processing

    import fracdem

    Processing.initialize()
    plugin = fracdem.classFactory(None)
    plugin.initGui()
    yield plugin
    plugin.unload()
    application.exitQgis()


@pytest.fixture
def project():
    from qgis.core import QgsProject

    yield QgsProject.instance()
    QgsProject.instance().clear()
