"""One progress bar for the plugin's own work and the program's."""

from __future__ import annotations

from qgis.core import QgsProcessingException, QgsProcessingFeedback

from .translation import tr


class Bar:
    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self.feedback = feedback
        self.stage, self.stage_start = "", 0.0

    def advance(self, stage: str, fraction: float, share: float = 0.35) -> None:
        """How many stages follow is unknown, so each takes a share of what is left of the bar."""
        if stage != self.stage:
            self.stage, self.stage_start = stage, self.feedback.progress()
            self.feedback.setProgressText(stage)
        reached = self.stage_start + (100 - self.stage_start) * share * min(fraction, 1)
        self.feedback.setProgress(max(reached, self.feedback.progress()))

    def stop_if_cancelled(self) -> None:
        if self.feedback.isCanceled():
            raise QgsProcessingException(tr("Cancelled."))

    def copying(self, layer: str, fraction: float) -> None:
        self.advance(tr("Copying {layer}").format(layer=layer), fraction)
        self.stop_if_cancelled()
