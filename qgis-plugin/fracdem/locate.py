"""Finds a fracdem program that suits this plugin."""

from __future__ import annotations

import os
import re
import shutil
import stat
import sys
import sysconfig
from contextlib import suppress
from pathlib import Path

from qgis.core import QgsSettings

from .process import short_answer
from .shipped import PACKAGE, plugin_version
from .translation import tr

SETTING = "FRACDEM_PROGRAM"
SETTING_KEY = f"Processing/Configuration/{SETTING}"


class ProgramMissing(Exception):
    def __init__(self, cause: str) -> None:
        remedy = tr(
            "Install the plugin from the zip that is named for your system, which holds the program. Or "
            "install the program with 'pip install FILE' from its wheel, or with 'cargo install --locked "
            "--path .' from its source. To choose a program, or to clear an old choice, go to Settings > "
            "Options > Processing > Providers > fracdem."
        )
        super().__init__(f"{cause} {remedy}")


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


def shipped_programs() -> list[str]:
    programs = sorted((PACKAGE / "bin").glob("fracdem*"))
    for program in programs:
        # QGIS unpacks a zip without its permissions.
        with suppress(OSError):
            if not os.access(program, os.X_OK):
                program.chmod(program.stat().st_mode | stat.S_IXUSR)
    return list(map(str, programs))


def find_program() -> str:
    """The setting's program. Else the first that suits: the zip's own, that on PATH, or an installer's."""
    chosen = str(QgsSettings().value(SETTING_KEY, "") or "").strip()
    elsewhere = os.pathsep.join(map(str, installers_folders()))
    found = [*shipped_programs(), shutil.which("fracdem"), shutil.which("fracdem", path=elsewhere)]
    faults = []
    for program in [chosen] if chosen else filter(None, found):
        faults.append(fault_of(program))
        if not faults[-1]:
            return program
    raise ProgramMissing(faults[0] if faults else tr("The fracdem program was not found."))


def fault_of(program: str) -> str:
    """Why a program does not suit, or nothing if it does."""
    answer = short_answer([program, "--version"])
    version = re.match(r"fracdem (\d+\.\d+\.\d+)", answer)
    if not version:
        message = tr("{program} is not a working fracdem program ({answer}).")
        return message.format(program=program, answer=answer[:300])
    # A later program keeps every flag and key, so only an earlier one is a mismatch.
    found, needed = version[1], plugin_version()
    if list(map(int, found.split("."))) < list(map(int, needed.split("."))):
        message = tr("{program} is version {found}, but this plugin needs {needed} or later.")
        return message.format(program=program, found=found, needed=needed)
    return ""
