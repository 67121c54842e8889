"""Runs the program, and passes its progress, messages and failure on to QGIS."""

from __future__ import annotations

import json
import os
import shutil
import subprocess  # nosec B404
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from queue import Empty, Queue
from typing import IO, Any, cast

from .progress import Bar
from .translation import tr

# These point at QGIS's own GDAL and PROJ, whose data and drivers the program's versions cannot read.
QGIS_VARIABLES = ("PROJ_LIB", "PROJ_DATA", "PROJ_AUX_DB", "GDAL_DATA", "GDAL_DRIVER_PATH")


class Failure(Exception):
    """The program failed, for the reason given in its own words."""


def start(command: list[str]) -> subprocess.Popen[bytes]:
    # QgsBlockingProcess could not leave variables out, nor hide the console on Windows.
    # The command is a list of words, which no shell sees.
    return subprocess.Popen(  # nosec B603
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env={name: value for name, value in os.environ.items() if name not in QGIS_VARIABLES},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def short_answer(command: list[str]) -> str:
    """All that a quick command prints, or why it does not run."""
    try:
        with start(command) as process:
            try:
                return b"".join(process.communicate(timeout=30)).decode(errors="replace").strip()
            finally:
                process.kill()
    except (OSError, subprocess.TimeoutExpired) as error:
        return str(error)


def stage_name(stage: str) -> str:
    return {
        "Fitting the effects": tr("Fitting the effects"),
        "Reading": tr("Reading"),
        "Tuning": tr("Tuning"),
        "Triangulating": tr("Triangulating"),
        "Finding blunders": tr("Finding blunders"),
        "Finding the grain": tr("Finding the grain"),
        "Solving": tr("Solving"),
        "Reading classes": tr("Reading classes"),
        "Finding the ground": tr("Finding the ground"),
        "Measuring": tr("Measuring"),
        "Measuring roughness": tr("Measuring roughness"),
        "Fitting factors": tr("Fitting factors"),
        "Trying the terrain prior": tr("Trying the terrain prior"),
        "Applying the terrain prior": tr("Applying the terrain prior"),
        "Validating": tr("Validating"),
        "Writing": tr("Writing"),
        "Adding overviews": tr("Adding overviews"),
        "Contouring": tr("Contouring"),
        "Reporting": tr("Reporting"),
    }.get(stage, stage)


class Messages:
    """The lines of `--progress json`. Anything else on standard error is part of a failure."""

    def __init__(self, bar: Bar, reword: Callable[[str], str]) -> None:
        self.bar, self.reword = bar, reword
        self.failure: list[str] = []
        # Whether the program got past reading its inputs.
        self.has_begun = False

    def take(self, line: str) -> None:
        try:
            message = dict(json.loads(line))
        except (ValueError, TypeError):
            message = {"error": line.rstrip()}
        if "stage" in message:
            self.has_begun = True
            share = 0.8 if message["stage"] == "Writing" else 0.35
            self.bar.advance(stage_name(message["stage"]), message["fraction"], share)
        if "note" in message:
            self.bar.feedback.pushInfo(self.reword(message["note"]))
        if "warning" in message:
            self.bar.feedback.pushWarning(self.reword(message["warning"]))
        if "error" in message:
            self.failure.append(message["error"])


def forward(stream: IO[bytes], lines: Queue[str | None]) -> None:
    for line in stream:
        lines.put(line.decode(errors="replace"))
    lines.put(None)


def run(command: list[str], outputs: list[str], messages: Messages) -> dict[str, Any]:
    """The program's JSON. A failure or a cancel raises, and leaves none of the outputs."""
    lines: Queue[str | None] = Queue()
    with start([*command, "--json", "--progress=json"]) as process, ThreadPoolExecutor(2) as readers:
        result = readers.submit(cast(IO[bytes], process.stdout).read)
        readers.submit(forward, cast(IO[bytes], process.stderr), lines)
        while True:
            if messages.bar.feedback.isCanceled():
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
    messages.bar.stop_if_cancelled()
    ended = tr("fracdem stopped with code {code}, perhaps for lack of memory.")
    raise Failure("\n".join(messages.failure).strip() or ended.format(code=process.returncode))
