"""What QGIS loads: it registers the provider and the menu, and helps to find the program."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QObject, Qt, pyqtSlot
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QMessageBox

from .locate import remember_program
from .menu import Menu
from .provider import Provider
from .translation import install_translator, tr


class Plugin(QObject):
    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.iface = iface
        self.translator = install_translator()
        self.provider: Provider | None = None
        self.menu: Menu | None = None
        self.offer: QMessageBox | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        if self.provider is not None:
            self.provider.program_missing.connect(self.offer_to_choose)
            self.menu = Menu(self.iface, self.provider) if self.iface else None

    def unload(self) -> None:
        if self.menu is not None:
            self.menu.remove()
            self.menu = None
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
        QCoreApplication.removeTranslator(self.translator)

    @pyqtSlot(str)  # type: ignore[misc]
    def offer_to_choose(self, message: str) -> None:
        # A batch fails once for each row, and one offer is enough.
        if self.offer is not None and self.offer.isVisible():
            return
        self.offer = QMessageBox(self.iface.mainWindow() if self.iface else QApplication.activeWindow())
        self.offer.setWindowTitle("fracdem")
        self.offer.setTextFormat(Qt.TextFormat.PlainText)
        self.offer.setText(message)
        button = self.offer.addButton(tr("Choose the program…"), QMessageBox.ButtonRole.AcceptRole)
        button.clicked.connect(self.choose)
        self.offer.addButton(QMessageBox.StandardButton.Close)
        self.offer.open()

    def choose(self) -> None:
        path, _ = QFileDialog.getOpenFileName(None, tr("Choose the program…"))
        if path:
            remember_program(path)
