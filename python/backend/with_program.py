"""Builds the wheel: maturin's extension module, with the native `fracdem` command added.

maturin puts only one of the two in a wheel. A launcher that started Python would not do, since QGIS runs
the command with its own PYTHONHOME. Run as a script, this adds a finished program: with_program.py WHEEL
PROGRAM FOLDER [NOTICE...]
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import maturin
from maturin import build_sdist as build_sdist
from maturin import get_requires_for_build_wheel as get_requires_for_build_wheel

BUILD = "cargo build --release --locked --features bundled --message-format json-render-diagnostics"


def add_program(wheel: Path, program: Path, folder: Path, *notices: Path) -> str:
    """Writes the wheel into the `folder` under its own name, and returns that."""
    with tempfile.TemporaryDirectory() as scratch:
        tool = [sys.executable, "-m", "wheel"]
        subprocess.run([*tool, "unpack", "--dest", scratch, wheel], check=True)
        (unpacked,) = Path(scratch).iterdir()
        scripts = unpacked / f"{unpacked.name}.data/scripts"
        scripts.mkdir(parents=True)
        shutil.copy(program, scripts)
        for notice in notices:
            shutil.copy(notice, unpacked / f"{unpacked.name}.dist-info")
        subprocess.run([*tool, "pack", "--dest-dir", folder, unpacked], check=True)
    return wheel.name


def build_wheel(wheel_directory: str, config_settings: Any = None, metadata_directory: Any = None) -> str:
    messages = subprocess.run(BUILD.split(), check=True, stdout=subprocess.PIPE).stdout.splitlines()
    (program,) = filter(None, (json.loads(message).get("executable") for message in messages))
    with tempfile.TemporaryDirectory() as scratch:
        wheel = Path(scratch, maturin.build_wheel(scratch, config_settings))
        return add_program(wheel, Path(program), Path(wheel_directory))


if __name__ == "__main__":
    add_program(*map(Path, sys.argv[1:]))
