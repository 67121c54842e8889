"""The commands that the README and the walk-throughs show do run, and the manual's links lead somewhere."""

import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WALK_THROUGHS = [
    "README.md",
    *(f"docs/{job}.md" for job in ("dem", "clouds", "handover", "valuation", "fractal")),
]


def rows(table):
    return len(table.read_text().splitlines())


@pytest.mark.parametrize("page", WALK_THROUGHS)
def test_the_commands_run(page, tmp_path):
    (tmp_path / "data").symlink_to(ROOT / "data")
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text(), re.S)
    # scripts/test is what runs this, and scripts/demo has its own test.
    script = "".join(block for block in blocks if not block.startswith("scripts/"))
    subprocess.run(["bash", "-ec", script], cwd=tmp_path, check=True)
    outputs = re.findall(
        r"(?:-o|--report|--uncertainty|--residuals|--contour-output|--tin-output) (\S+)", script
    )
    if "volumes.csv" in outputs:
        # It is a short table: a row for each polygon.
        outputs.remove("volumes.csv")
        assert rows(ROOT / "data/site/works.csv") == rows(tmp_path / "volumes.csv") > 1
    assert outputs and all((tmp_path / name).stat().st_size > 1000 for name in outputs)


def test_the_demos_commands_run(tmp_path):
    (tmp_path / "data").symlink_to(ROOT / "data")
    lines = [
        line
        for line in (ROOT / "scripts/demo").read_text().splitlines()
        if line.startswith(("mkdir ", "fracdem "))
    ]
    subprocess.run(["bash", "-ec", "\n".join(lines)], cwd=tmp_path, check=True)
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["dem.tif", "refined.tif"]


def test_links_lead_to_files():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())]
    assert len(links) > 20 and [link for page, link in links if not (page.parent / link).exists()] == []


def test_every_flag_is_in_the_reference():
    reference = (ROOT / "docs/commands.md").read_text()
    for command in (
        "grid",
        "validate",
        "predict",
        "contours",
        "roughness",
        "refine",
        "fit-ifs",
        "area",
        "zones",
        "volume",
        "inspect",
        "ground",
    ):
        text = subprocess.check_output(["fracdem", command, "--help"], text=True)
        assert f"Example:\n  fracdem {command} " in text
        assert [
            flag for flag in re.findall(r"^ {2,6}(?:-\w, )?(--[\w-]+)", text, re.M) if flag not in reference
        ] == []
