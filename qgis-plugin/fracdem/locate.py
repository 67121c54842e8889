"""Finds a fracdem program that suits this plugin."""

from __future__ import annotations

import configparser
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from qgis.core import QgsProcessingException, QgsSettings

from .process import start
from .translation import tr

SETTING = "FRACDEM_PROGRAM"
SETTING_KEY = f"Processing/Configuration/{SETTING}"


class ProgramMissing(QgsProcessingException):
    def __init__(self, cause: str) -> None:
        remedy = tr(
            "Install it with 'pip install FILE' from the wheel that comes with this plugin's zip, or with "
            "'cargo install --locked --path .' in fracdem's source folder. If it is installed already, give "
            "its path under Settings > Options > Processing > Providers > fracdem."
        )
        super().__init__(f"{cause} {remedy}")


def plugin_version() -> str:
    metadata = configparser.ConfigParser()
    metadata.read(Path(__file__).parent / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


def remember_program(path: str) -> None:
    QgsSettings().setValue(SETTING_KEY, path)
    # The options dialog shows its own copy, and would save that over the choice.
    config = sys.modules.get("processing.core.ProcessingConfig")
    if config is not None:
        config.ProcessingConfig.readSettings()


def installers_folders() -> list[Path]:
    """Where cargo, pipx and pip put programs. A QGIS started from the desktop may have none on its PATH."""
    home = Path.home()
    patterns = [
        "Library/Python/*/bin",
        "AppData/Roaming/Python/*/Scripts",
        "AppData/Local/Programs/Python/*/Scripts",
    ]
    return [
        Path(os.environ.get("CARGO_HOME", home / ".cargo")) / "bin",
        Path(os.environ.get("PIPX_BIN_DIR", home / ".local" / "bin")),
        home / ".local" / "bin",
        Path(sysconfig.get_path("scripts")),
        *(folder for pattern in patterns for folder in sorted(home.glob(pattern), reverse=True)),
        Path("/opt/homebrew/bin"),
        Path("/usr/local/bin"),
    ]


def find_program() -> str:
    """The setting's program, else the one on PATH, else the one that an installer left."""
    chosen = str(QgsSettings().value(SETTING_KEY, "") or "").strip()
    elsewhere = os.pathsep.join(map(str, installers_folders()))
    program = chosen or shutil.which("fracdem") or shutil.which("fracdem", path=elsewhere)
    if not program:
        raise ProgramMissing(tr("The fracdem program was not found."))
    try:
        with start([program, "--version"]) as process:
            try:
                answer = b"".join(process.communicate(timeout=30)).decode(errors="replace").strip()
            finally:
                process.kill()
    except (OSError, subprocess.TimeoutExpired) as error:
        answer = str(error)
    version = re.match(r"fracdem (\d+\.\d+\.\d+)", answer)
    if not version:
        raise ProgramMissing(
            tr("{program} is not a working fracdem program ({answer}).").format(
                program=program, answer=answer[:300]
            )
        )
    # A later program keeps every flag and key, so only an earlier one is a mismatch.
    found, needed = version[1], plugin_version()
    if list(map(int, found.split("."))) < list(map(int, needed.split("."))):
        message = tr("{program} is version {found}, but this plugin needs {needed} or later.")
        raise ProgramMissing(message.format(program=program, found=found, needed=needed))
    return program
