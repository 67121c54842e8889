"""Runs the program, and passes its progress, messages and failure on to QGIS."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from queue import Empty, Queue
from typing import IO, Any

from qgis.core import QgsProcessingException, QgsProcessingFeedback

from .translation import tr

# These point at QGIS's own GDAL and PROJ, whose data and drivers the program's versions cannot read.
QGIS_VARIABLES = ("PROJ_LIB", "PROJ_DATA", "GDAL_DATA", "GDAL_DRIVER_PATH")


def start(command: list[str]) -> subprocess.Popen[bytes]:
    # QgsBlockingProcess could not leave variables out, nor hide the console on Windows.
    return subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env={name: value for name, value in os.environ.items() if name not in QGIS_VARIABLES},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


class Messages:
    """The lines of `--progress json`. Anything else on standard error is part of a failure."""

    def __init__(self, feedback: QgsProcessingFeedback, reword: Callable[[str], str]) -> None:
        self.feedback, self.reword = feedback, reword
        self.failure: list[str] = []
        self.stage, self.stage_start = "", 0.0

    def take(self, line: str) -> None:
        try:
            message = dict(json.loads(line))
        except (ValueError, TypeError):
            message = {"error": line.rstrip()}
        if "stage" in message:
            self.advance(message["stage"], message["fraction"])
        if "note" in message:
            self.feedback.pushInfo(self.reword(message["note"]))
        if "warning" in message:
            self.feedback.pushWarning(self.reword(message["warning"]))
        if "error" in message:
            self.failure.append(self.reword(message["error"]))

    def advance(self, stage: str, fraction: float) -> None:
        """How many stages follow is unknown, so each takes a share of what is left of the bar."""
        if stage != self.stage:
            self.stage, self.stage_start = stage, self.feedback.progress()
            self.feedback.setProgressText(stage)
        share = 0.9 if stage == "Writing" else 0.35
        self.feedback.setProgress(self.stage_start + (100 - self.stage_start) * share * fraction)


def forward(stream: IO[bytes], lines: Queue[str | None]) -> None:
    for line in stream:
        lines.put(line.decode(errors="replace"))
    lines.put(None)


def run(command: list[str], outputs: list[str], messages: Messages) -> dict[str, Any]:
    """The program's JSON. A failure or a cancel raises, and leaves none of the outputs."""
    lines: Queue[str | None] = Queue()
    with start(command) as process, ThreadPoolExecutor(2) as readers:
        assert process.stdout and process.stderr
        result = readers.submit(process.stdout.read)
        readers.submit(forward, process.stderr, lines)
        while True:
            if messages.feedback.isCanceled():
                process.terminate()
            try:
                line = lines.get(timeout=0.1)
            except Empty:
                continue
            if line is None:
                break
            messages.take(line)
    if process.returncode == 0:
        return dict(json.loads(result.result()))
    # On Windows, or after a crash, the program has no chance to remove its drafts.
    for output in outputs:
        for draft in Path(output).parent.glob(f".fracdem-{process.pid}-*.tmp"):
            shutil.rmtree(draft, ignore_errors=True)
    if messages.feedback.isCanceled():
        raise QgsProcessingException(tr("Cancelled."))
    ended = tr("fracdem stopped with code {code}, perhaps for lack of memory.").format(
        code=process.returncode
    )
    raise QgsProcessingException("\n".join(messages.failure).strip() or ended)
