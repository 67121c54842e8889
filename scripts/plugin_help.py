"""Prints the plugin's help.json, from the `--help` of the fracdem on PATH:

    python3 scripts/plugin_help.py > qgis-plugin/fracdem/help.json

A remark in round brackets at the end of a flag's help is for the command line alone.
"""

import json
import re
import subprocess


def printed(*words: str) -> str:
    return subprocess.run(
        ["fracdem", *words, "--help"], check=True, capture_output=True, encoding="utf-8"
    ).stdout


def sentences(text: str) -> str:
    first_paragraph = " ".join(text.strip().split("\n\n")[0].split())
    parts = re.fullmatch(
        r"(.*?)(?: \([^()]*\))?(?: \[default: (.*?)\])?(?: \[possible values: .*\])?", first_paragraph
    )
    assert parts
    return f"{parts[1]}." + (f" By default: {parts[2]}." if parts[2] else "")


def texts(command: str) -> dict[str, str]:
    text = printed(command)
    found = {"": " ".join(text.split("\n\n")[0].split())}
    for flag, body in re.findall(
        r"^ {2,6}(?:-\w, )?(--[\w-]+|[\[<]).*\n((?: {8}.*\n|\n)+)", text, re.MULTILINE
    ):
        found[flag[2:].upper().replace("-", "_") or "INPUT"] = sentences(body)
    return found


def main() -> None:
    listing = printed().split("Commands:\n")[1].split("\n\n")[0]
    commands = [
        name for name in re.findall(r"^  (\S+)", listing, re.MULTILINE) if name not in ("help", "completions")
    ]
    print(json.dumps({command: texts(command) for command in commands}, indent=1))


if __name__ == "__main__":
    main()
