"""Prints the licences of all that the self-contained program holds, for the Rust target given."""

import json
import subprocess
import sys
import tarfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path


def licences_in(crate: Path) -> Iterator[bytes]:
    # GDAL's source is in a folder of its crate, and PROJ's in an archive.
    for path in sorted([*crate.iterdir(), *crate.glob("source/*")]):
        if path.is_file() and path.name.upper().startswith(("LICEN", "COPYING", "NOTICE")):
            yield path.read_bytes()
    for path in crate.glob("PROJSRC/*.tar.gz"):
        with tarfile.open(path) as archive:
            file = archive.extractfile(f"{path.name[: -len('.tar.gz')]}/COPYING")
            yield file.read() if file else b""


def main() -> None:
    command = ["cargo", "metadata", "--locked", "--format-version=1", "--features=bundled"]
    metadata = json.loads(subprocess.check_output([*command, f"--filter-platform={sys.argv[1]}"]))
    holders = defaultdict(list)
    for package in metadata["packages"]:
        texts = list(licences_in(Path(package["manifest_path"]).parent))
        for text in texts or [f"Licensed under {package['license']}.".encode()]:
            holders[text.strip()].append(package["name"])
    for text, names in holders.items():
        sys.stdout.buffer.write(f"==== {', '.join(names)}\n\n".encode() + text + b"\n\n")


if __name__ == "__main__":
    main()
