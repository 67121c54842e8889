"""The program's own help, in the dialog's terms. `scripts/plugin_help.py` takes it from `--help`."""

from __future__ import annotations

import json
import re

from qgis.PyQt.QtCore import QCoreApplication

from .shipped import PACKAGE

# For each command its summary, under "", and a text for each flag, under the parameter's name.
TEXTS: dict[str, dict[str, str]] = json.loads((PACKAGE / "help.json").read_text(encoding="utf-8"))


def explain(command: str, flag: str = "") -> str:
    return str(QCoreApplication.translate("help", TEXTS[command][flag]))


def with_labels(text: str, labels: dict[str, str]) -> str:
    """Names each flag that has a parameter as the dialog does, without the label's note in brackets."""

    def label(flag: re.Match[str]) -> str:
        name = flag[1].upper().replace("-", "_")
        return f"“{re.split(' [(]|（', labels[name])[0]}”" if name in labels else flag[0]

    return re.sub(r"(?<![\w'-])--([a-z]+(?:-[a-z]+)*)", label, text, flags=re.ASCII)
