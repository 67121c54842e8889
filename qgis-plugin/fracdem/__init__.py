"""fracdem's commands in the Processing toolbox. The plugin only runs the program."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import Plugin

    return Plugin(iface)
