"""What every algorithm does: build the flags, run the command and hand its results to QGIS."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
)
from qgis.PyQt.QtGui import QIcon

from .. import styles
from ..call import Call
from ..help import explain, with_labels
from ..locate import ProgramMissing, find_program
from ..options import Option, advanced
from ..process import Failure, Messages, run
from ..progress import Bar
from ..shell import pasteable
from ..shipped import manual_url
from ..translation import tr

# The first of these that has a CRS sets the output's, which the other parameters must know.
SETS_CRS = ("LIKE", "CRS", "INPUT", "INPUT_LAYER", "CONTOURS", "BREAKLINES")


class Command(QgsProcessingAlgorithm):
    command = ""
    # Its page in the manual.
    page = "docs/fractal"
    # Its group in the toolbox.
    job = "dems"
    # In a long dialog, the only settings that are not advanced.
    front: Sequence[str] = ()

    def options(self) -> list[Option]:
        raise NotImplementedError

    def numbers(self) -> dict[str, tuple[str, str]]:
        """For each numeric output, its label and its path in the program's JSON, such as `all.hurst`."""
        return {}

    def looks(self, answer: dict[str, Any]) -> dict[str, styles.Look]:
        """The style of each output that is a layer."""
        return {"OUTPUT": styles.terrain(answer.get("min"), answer.get("max"), tr("Height"))}

    def tell(self, answer: dict[str, Any], feedback: QgsProcessingFeedback) -> None:
        """Logs what is neither a layer nor a number."""

    def name(self) -> str:
        return self.command.replace("-", "")

    def groupId(self) -> str:
        return self.job

    def group(self) -> str:
        return {
            "dems": tr("DEMs and grids"),
            "handover": tr("Checks, volumes and CAD"),
            "valuation": tr("Valuation"),
            "fractal": tr("Fractal detail and surface area"),
        }[self.job]

    def shortDescription(self) -> str:
        return explain(self.command)

    def helpUrl(self) -> str:
        return manual_url(self.page)

    def createInstance(self) -> Command:
        return type(self)()

    def icon(self) -> QIcon:
        return self.provider().icon() if self.provider() else super().icon()

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        options = self.options()
        labels = {option.parameter.name(): option.parameter.description() for option in options}
        for option in options:
            text = option.own_help or explain(self.command, option.flag or option.parameter.name())
            option.parameter.setHelp(with_labels(text, labels))
            if (
                self.front
                and option.parameter.name() not in self.front
                and not option.parameter.isDestination()
            ):
                advanced(option)
            self.addParameter(option.parameter)
        for name, (label, _) in self.numbers().items():
            self.addOutput(QgsProcessingOutputNumber(name, label))

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        # QGIS shows a traceback for any exception but its own.
        bar = Bar(feedback or QgsProcessingFeedback())
        try:
            call, answer = self.run_program(find_program(), Call(self, parameters, context, bar, False))
            results = call.collect()
        except ProgramMissing as error:
            self.provider().program_missing.emit(str(error))
            raise QgsProcessingException(str(error)) from None
        except OSError as error:
            raise QgsProcessingException(str(error)) from None
        self.tell(answer, bar.feedback)
        self.subject, looks = call.subject, self.looks(answer)
        self.layers = {name: (results[name], look) for name, look in looks.items() if name in results}
        for name, (label, path) in self.numbers().items():
            results[name] = look_up(answer, path)
            if results[name] is not None:
                bar.feedback.pushInfo(f"{label}: {results[name]:.7g}")
        bar.feedback.setProgress(100)
        return results

    def run_program(self, program: str, call: Call) -> tuple[Call, dict[str, Any]]:
        """The call that succeeded, and the program's JSON."""
        order = [*SETS_CRS, *(each.name() for each in self.parameterDefinitions())]
        for option in sorted(self.options(), key=lambda option: order.index(option.parameter.name())):
            if call.is_set(option.parameter.name()):
                option.apply(call)
        command, feedback = [program, self.command, *call.words, "--overwrite"], call.bar.feedback
        feedback.pushCommandInfo(pasteable(command))
        if call.copies:
            note = tr("This command reads copies of {layers}, which last until QGIS closes.")
            feedback.pushInfo(note.format(layers=", ".join(call.copies)))
        messages = Messages(call.bar, call.reword)
        try:
            return call, run(command, list(call.files.values()), messages)
        except json.JSONDecodeError:
            raise ProgramMissing(
                tr("{program} does not answer as fracdem does.").format(program=program)
            ) from None
        except Failure as failure:
            cause = str(failure)
        if cause.startswith("error: unexpected argument"):
            message = tr("{program} is older than this plugin ({answer}).")
            raise ProgramMissing(message.format(program=program, answer=cause.splitlines()[0]))
        if messages.has_begun or not call.blames_own_file(cause):
            raise QgsProcessingException(call.reword(cause))
        note = tr("{cause}\nTrying again with the layers as QGIS reads them.")
        feedback.pushWarning(note.format(cause=call.reword(cause)))
        return self.run_program(program, Call(self, call.parameters, call.context, call.bar, True))

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        """Runs on the main thread, where post-processors must be made."""
        stack = styles.Stack()
        for name, (layer, look) in self.layers.items():
            if context.willLoadLayerOnCompletion(layer):
                details = context.layerToLoadOnCompletionDetails(layer)
                # A model names its own outputs.
                if details.name == self.parameterDefinition(name).description():
                    details.name = f"{details.name} ({self.subject})"
                details.setPostProcessor(styles.Style(look, stack))
        return {}


def look_up(answer: Any, path: str) -> Any:
    for key in path.split("."):
        answer = answer.get(key) if answer else None
    return answer
