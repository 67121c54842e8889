"""Builds the QGIS plugin's zip, with its translation, the manual and the example data."""

from __future__ import annotations

import argparse
import configparser
import html
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import markdown

ROOT = Path(__file__).resolve().parents[1]
# The QGIS repository takes no plugin without these.
PUBLISHERS_SETTINGS = ("email", "repository", "tracker", "homepage")
STYLE = """
body { max-width: 54rem; margin: 2rem auto; padding: 0 1rem; font: 16px/1.5 system-ui, sans-serif }
img { max-width: 100% }
pre { padding: .7rem; overflow-x: auto; background: #f4f4f2 }
table { border-collapse: collapse }
th, td { padding: .3rem .6rem; border: 1px solid #ccc; text-align: left; vertical-align: top }
"""


def write_manual(folder: Path) -> None:
    shutil.copytree(ROOT / "docs/images", folder / "docs/images")
    shutil.copy(ROOT / "LICENSE", folder)
    pages = [ROOT / name for name in ("README.md", "CHANGELOG.md", "data/README.md")]
    for page in [*pages, *(ROOT / "docs").glob("*.md")]:
        text, place = page.read_text(encoding="utf-8"), page.relative_to(ROOT)
        body = markdown.markdown(text, extensions=["tables", "fenced_code", "toc"])
        body = re.sub(r'(href="[^":#]+)\.md\b', r"\1.html", body)
        title, home = html.escape(text.splitlines()[0].lstrip("# ")), "../" * (len(place.parts) - 1)
        (folder / place).parent.mkdir(exist_ok=True)
        (folder / place).with_suffix(".html").write_text(
            f'<!DOCTYPE html>\n<html lang="en"><meta charset="utf-8"><title>{title}</title>'
            f"<style>{STYLE}</style>\n"
            f'<nav><a href="{home}README.html#manual">All pages</a></nav>\n{body}</html>\n',
            encoding="utf-8",
        )


def compile_translations(folder: Path) -> None:
    program = shutil.which("lrelease") or shutil.which("pyside6-lrelease")
    if not program:
        sys.exit("error: Qt's lrelease is missing; install it, or 'pip install PySide6-Essentials'")
    for source in folder.glob("*.ts"):
        subprocess.run([program, "-silent", source], check=True, env={**os.environ, "QT_SELECT": "5"})


def fill_in_metadata(path: Path, options: argparse.Namespace) -> str:
    """Returns the plugin's version."""
    with path.open("a", encoding="utf-8") as file:
        for key in PUBLISHERS_SETTINGS:
            # QGIS's parser takes a % for the start of a reference.
            value = " ".join(getattr(options, key).split()).replace("%", "%%")
            file.write(f"{key}={value}\n" if value else "")
    metadata = configparser.ConfigParser()
    metadata.read(path, encoding="utf-8")
    return metadata["general"]["version"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/plugin-zip", description=__doc__)
    parser.add_argument(
        "folder", nargs="?", type=Path, default=ROOT / "out", help="where to put it (default: out)"
    )
    parser.add_argument(
        "--program", nargs=2, metavar=("FOLDER", "SYSTEM"), help="a program to hold, and its system"
    )
    for key in PUBLISHERS_SETTINGS:
        variable = f"PLUGIN_{key.upper()}"
        parser.add_argument(
            f"--{key}", default=os.environ.get(variable, ""), help=f"for the QGIS repository (or {variable})"
        )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as stage:
        plugin = Path(stage, "fracdem")
        shutil.copytree(
            ROOT / "qgis-plugin/fracdem", plugin, ignore=shutil.ignore_patterns("__pycache__", ".*")
        )
        shutil.copytree(
            ROOT / "data",
            plugin / "data",
            ignore=shutil.ignore_patterns("*.py", "__pycache__", "*-wal", "*-shm"),
        )
        shutil.copy(ROOT / "LICENSE", plugin)
        write_manual(plugin / "manual")
        compile_translations(plugin / "i18n")
        name = f"fracdem-qgis-{fill_in_metadata(plugin / 'metadata.txt', options)}"
        if options.program:
            shutil.copytree(options.program[0], plugin / "bin")
            name += f"-{options.program[1]}"
        print(shutil.make_archive(str(options.folder.resolve() / name), "zip", stage, "fracdem"))


if __name__ == "__main__":
    main()
