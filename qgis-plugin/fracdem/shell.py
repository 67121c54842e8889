"""A command as the user's shell would need it. The plugin itself never uses a shell."""

from __future__ import annotations

import os
import re
import shlex


def pasteable(words: list[str]) -> str:
    return " ".join(map(for_command_prompt if os.name == "nt" else shlex.quote, words))


def for_command_prompt(word: str) -> str:
    if re.fullmatch(r"[\w\-./\\:=+]+", word):
        return word
    # A program takes backslashes for escapes only before a quote.
    parts = [part + part[len(part.rstrip("\\")) :] for part in word.split('"')]
    quoted = '"' + '\\"'.join(parts) + '"'
    # The prompt expands variables within quotes, and a quote in the word would end them.
    return re.sub(r'([\^"%!&|<>()])', r"^\1", quoted) if re.search(r'["%!]', word) else quoted
