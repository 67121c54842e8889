"""What the program reads from a file."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingFeedback

from ..options import Option
from ..translation import tr
from . import shared
from .command import Command


class Inspect(Command):
    command = "inspect"
    page = "docs/inputs"

    def displayName(self) -> str:
        return tr("Inspect a survey file")

    def shortHelpString(self) -> str:
        return tr(
            "Shows in the log how a file is understood: its layers, the columns that are taken for x, y and "
            "the value, its CRS and units, the ranges, the first rows, and what is left out and why.\n"
            "Use it before <i>Grid a survey file</i>, with the same settings."
        )

    def options(self) -> list[Option]:
        return shared.survey_file()

    def tell(self, answer: dict[str, Any], feedback: QgsProcessingFeedback) -> None:
        feedback.pushConsoleInfo(answer["text"])
