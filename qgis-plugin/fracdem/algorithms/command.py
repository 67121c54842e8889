"""What every algorithm does: build the flags, run the command and hand its results to QGIS."""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingUtils,
)
from qgis.PyQt.QtGui import QIcon

from ..call import Call
from ..locate import ProgramMissing, find_program
from ..options import Option
from ..process import Messages, run
from ..styles import TERRAIN, Style


class Command(QgsProcessingAlgorithm):
    command = ""

    def options(self) -> list[Option]:
        raise NotImplementedError

    def numbers(self) -> dict[str, tuple[str, str]]:
        """For each numeric output, its label and its path in the program's JSON, such as `all.hurst`."""
        return {}

    def colours(self, output: str, call: Call) -> tuple[str, ...]:
        return TERRAIN

    def finish(self, call: Call, answer: dict[str, Any]) -> None:
        """Does what is left once the program has answered."""

    def name(self) -> str:
        return self.command.replace("-", "")

    def createInstance(self) -> Command:
        return type(self)()

    def icon(self) -> QIcon:
        return self.provider().icon() if self.provider() else super().icon()

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        for option in self.options():
            self.addParameter(option.parameter)
        for name, (label, _) in self.numbers().items():
            self.addOutput(QgsProcessingOutputNumber(name, label))

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        feedback = feedback or QgsProcessingFeedback()
        try:
            program = find_program()
        except ProgramMissing as error:
            self.provider().program_missing.emit(str(error))
            raise
        scratch = Path(tempfile.mkdtemp(dir=QgsProcessingUtils.tempFolder()))
        try:
            call = Call(self, parameters, context, feedback, scratch)
            for option in self.options():
                if call.is_set(option.parameter.name()):
                    option.apply(call)
            command = [program, self.command, *call.words, "--json", "--overwrite", "--progress=json"]
            feedback.pushCommandInfo(call.reword(" ".join(command)))
            answer = run(command, list(call.files.values()), Messages(feedback, call.reword))
            self.finish(call, answer)
            results = call.collect()
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
        self.subject = call.subject
        self.layers = {name: (layer, self.colours(name, call)) for name, layer in results.items()}
        for name, (label, path) in self.numbers().items():
            results[name] = look_up(answer, path)
            if results[name] is not None:
                feedback.pushInfo(f"{label}: {results[name]:.7g}")
        feedback.setProgress(100)
        return results

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        """Runs on the main thread, where post-processors must be made."""
        for name, (layer, colours) in self.layers.items():
            if context.willLoadLayerOnCompletion(layer):
                details = context.layerToLoadOnCompletionDetails(layer)
                # A model names its own outputs.
                if details.name == self.parameterDefinition(name).description():
                    details.name = f"{details.name} ({self.subject})"
                details.setPostProcessor(Style(colours))
        return {}


def look_up(answer: Any, path: str) -> Any:
    for key in path.split("."):
        answer = answer.get(key) if answer else None
    return answer
