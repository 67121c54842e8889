"""Grids a simulated survey of each kind, and fails if its errors are worse than those in expected.csv."""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from osgeo import gdal
from surveys import SIMULATIONS, Survey
from terrain import Floats, Terrain

EXPECTED = Path(__file__).with_name("expected.csv")
# The RMSE may rise by this share, and the coverage may move this much farther from 0.95.
RMSE_MARGIN = 0.005
COVERAGE_MARGIN = 0.01


class Score(NamedTuple):
    # What the program reports as the kind of survey. It is shown to explain a change, and is not judged.
    detected: str
    rmse: float
    # The share of the cells whose error is within 1.96 standard errors.
    coverage95: float

    def faults(self, expected: "Score") -> list[str]:
        # NoData in a scored cell makes the figures NaN, which passes neither check.
        passed = {
            "RMSE": self.rmse <= expected.rmse * (1 + RMSE_MARGIN),
            "coverage": abs(self.coverage95 - 0.95) <= abs(expected.coverage95 - 0.95) + COVERAGE_MARGIN,
        }
        return [figure for figure in passed if not passed[figure]]


def write_inputs(survey: Survey, folder: Path) -> list[str]:
    """Returns the arguments that name them."""
    arguments = []
    if survey.points is not None:
        np.savetxt(folder / "points.csv", survey.points, "%.3f", ",", header="x,y,z", comments="")
        arguments.append("points.csv")
    for flag, lines in survey.lines.items():
        rows = ["id,WKT"]
        for number, line in enumerate(lines):
            vertices = ",".join(" ".join(f"{part:.3f}" for part in vertex) for vertex in line)
            rows.append(f'{number},"LINESTRING {"Z " if line.shape[1] == 3 else ""}({vertices})"')
        (folder / f"{flag}.csv").write_text("\n".join(rows) + "\n")
        arguments += [f"--{flag}", f"{flag}.csv"]
    return arguments


def read_cells(path: Path) -> Floats:
    raster = gdal.Open(str(path))
    cells = raster.ReadAsArray().ravel()
    return np.where(cells == raster.GetRasterBand(1).GetNoDataValue(), np.nan, cells.astype(float))


def score(program: Path, survey: Survey) -> Score:
    square, scored = survey.square, ~np.isnan(survey.truth)
    extent = (square.left, square.bottom, square.left + square.side, square.bottom + square.side)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        command = [str(program), "grid", *write_inputs(survey, folder), *survey.flags]
        command += ["--extent", *map(str, extent)]
        command += f"--cell-size {square.cell_size} -o surface.tif --uncertainty errors.tif --json".split()
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"{' '.join(command)}: {done.stderr[-500:]}")
        errors = (read_cells(folder / "surface.tif") - survey.truth)[scored]
        standard_errors = read_cells(folder / "errors.tif")[scored]
    # Unlike a comparison, this keeps NaN.
    is_inside = np.heaviside(1.96 * standard_errors - np.abs(errors), 1)
    detected = json.loads(done.stdout)["parameters"]["survey"]
    return Score(detected, float(np.sqrt(np.mean(errors**2))), float(is_inside.mean()))


def read_expected() -> dict[str, Score]:
    with EXPECTED.open(newline="") as file:
        return {
            row["survey"]: Score(row["detected"], float(row["rmse"]), float(row["coverage95"]))
            for row in csv.DictReader(file)
        }


def write_expected(scores: dict[str, Score]) -> None:
    rows = [f"{name},{own.detected},{own.rmse:.5g},{own.coverage95:.4f}\n" for name, own in scores.items()]
    EXPECTED.write_text("survey,detected,rmse,coverage95\n" + "".join(rows))


def table_row(name: str, now: Score, expected: Score) -> str:
    row = f"{name:16}{now.rmse:10.4f}{now.rmse / expected.rmse - 1:+9.1%}"
    row += f"{now.coverage95:10.1%}{expected.coverage95:10.1%}   {now.detected}"
    if now.detected != expected.detected:
        row += f", was {expected.detected}"
    faults = now.faults(expected)
    if faults:
        row += f"   WORSE: {' and '.join(faults)}"
    return row


def main() -> None:
    parser = argparse.ArgumentParser("benches/accuracy/run", description=__doc__)
    parser.add_argument("program", type=Path, help="the fracdem to test")
    parser.add_argument("surveys", nargs="*", help=f"some of {', '.join(SIMULATIONS)} (default: all)")
    parser.add_argument("--record", action="store_true", help="make this run's figures the expected ones")
    options = parser.parse_args()
    if not options.program.is_file():
        parser.error(f"{options.program} is not a file")
    unknown = [name for name in options.surveys if name not in SIMULATIONS]
    if unknown:
        parser.error(f"there is no survey named {', '.join(unknown)}")

    gdal.UseExceptions()
    terrain, expected, scores = Terrain(), read_expected(), {}
    print(f"{'survey':16}{'RMSE (m)':>10}{'change':>9}{'in band':>10}{'expected':>10}   detected as")
    for name in options.surveys or SIMULATIONS:
        if name not in expected and not options.record:
            sys.exit(f"{name} has no expected figures; add them with --record")
        scores[name] = score(options.program.resolve(), SIMULATIONS[name](terrain))
        print(table_row(name, scores[name], expected.get(name, scores[name])), flush=True)
    if options.record:
        write_expected({**expected, **scores})
        return
    worse = [name for name in scores if scores[name].faults(expected[name])]
    if worse:
        sys.exit(f"Worse than expected: {', '.join(worse)}")


if __name__ == "__main__":
    main()
