"""The plugin's text in the user's language."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QTranslator

from .shipped import PACKAGE

SIMPLIFIED_CHINESE = ("zh-Hans", "zh_Hans", "zh_CN", "zh_SG")


def tr(text: str) -> str:
    return str(QCoreApplication.translate("fracdem", text))


def install_translator() -> QTranslator:
    """The translator works for as long as the caller keeps it."""
    translator, locale = QTranslator(), QgsApplication.locale()
    if locale == "zh" or locale.startswith(SIMPLIFIED_CHINESE):
        translator.load(str(PACKAGE / "i18n" / "fracdem_zh-Hans.qm"))
        QCoreApplication.installTranslator(translator)
    return translator
