"""The packages for Windows, run under wine. `scripts/check-package windows` runs this, with the Linux
program on PATH. It needs `scripts/package windows` first, so its name keeps it from the usual tests."""

import html
import os
import re
import shutil
import signal
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal

ROOT = Path(__file__).resolve().parents[2]
COMPILER = "x86_64-w64-mingw32-gcc-posix"
FOLDER = r"C:\测量 数据"
SMALL = [rf"{FOLDER}\terrain\check.shp", "--cell-size", "500"]
IN_PYTHON = """
import pickle
import fracdem, numpy
model = fracdem.Gridder(cell_size=90).fit(numpy.loadtxt("xyz.csv", delimiter=",", skiprows=1))
numpy.save("cells.npy", pickle.loads(pickle.dumps(model)).grid().values)
"""


def unpacked(pattern, folder):
    (package,) = (ROOT / "dist").glob(pattern)
    zipfile.ZipFile(package).extractall(folder)
    (program,) = folder.rglob("fracdem.exe")
    return program


class Windows:
    """A drive C: with the program and the examples, from which nothing else of this machine is seen."""

    def __init__(self, prefix):
        self.drive, self.folder = prefix / "drive_c", prefix / "drive_c/测量 数据"
        self.environment = {**os.environ, "WINEPREFIX": str(prefix), "WINEDEBUG": "-all", "LC_ALL": "C.UTF-8"}
        subprocess.run(["wineboot", "--init"], env=self.environment, check=True, capture_output=True)
        (prefix / "dosdevices/z:").unlink()
        shutil.copytree(ROOT / "data", self.folder)
        shutil.copy(unpacked("fracdem-[0-9]*-windows-*.zip", prefix / "archive"), self.folder)
        here, random = Path(__file__).parent, self.drive / "windows/system32/bcryptprimitives.dll"
        subprocess.run([COMPILER, here / "hold_open.c", "-o", self.drive / "hold_open.exe"], check=True)
        if not random.exists():
            subprocess.run([COMPILER, "-shared", here / "process_prng.c", "-o", random], check=True)

    def start(self, *words, **variables):
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        environment = {**self.environment, **variables}
        return subprocess.Popen(["wine", *words], env=environment, cwd=self.drive, encoding="utf-8", **pipes)

    def fracdem(self, *words, code=0, **variables):
        process = self.start(rf"{FOLDER}\fracdem.exe", *words, **variables)
        _, messages = process.communicate(timeout=300)
        assert process.returncode == code, messages
        return messages

    def cells(self, name):
        return gdal.Open(str(self.folder / name)).ReadAsArray()

    def drafts(self):
        return list(self.folder.glob(".fracdem-*"))


@pytest.fixture(scope="module")
def windows(tmp_path_factory):
    windows = Windows(tmp_path_factory.mktemp("wine"))
    yield windows
    subprocess.run(["wineserver", "--kill"], env=windows.environment)


def test_each_package_holds_the_same_program_which_needs_only_windows_own_libraries(tmp_path):
    patterns = ["fracdem-[0-9]*-windows-*.zip", "fracdem-qgis-*-windows-*.zip", "*win_amd64.whl"]
    programs = [unpacked(pattern, tmp_path / str(i)) for i, pattern in enumerate(patterns)]
    assert len({program.read_bytes() for program in programs}) == 1
    headers = subprocess.check_output(["x86_64-w64-mingw32-objdump", "-p", programs[0]], text=True)
    libraries = re.findall(r"DLL Name: (\S+)", headers)
    assert "kernel32.dll" in map(str.lower, libraries)
    assert not [name for name in libraries if re.match("lib|gdal|proj|sqlite|vcruntime", name, re.I)]


@pytest.mark.parametrize("fault", ["terrain/fault.shp", "经纬 度.gpkg"])
@pytest.mark.parametrize("prior", ["auto", "none"])
def test_the_readmes_example_gives_the_linux_cells(fault, prior, windows):
    degrees = windows.folder / "经纬 度.gpkg"
    gdal.VectorTranslate(str(degrees), str(ROOT / "data/terrain/fault.shp"), dstSRS="EPSG:4326")
    linux = ["fracdem", "grid", "terrain/points.shp", "--barriers", fault, "-o", "linux.tif", "--overwrite"]
    subprocess.run([*linux, "--prior", prior], cwd=windows.folder, check=True)
    points, fault = (rf"{FOLDER}\{name}".replace("/", "\\") for name in ("terrain/points.shp", fault))
    outputs = ["-o", rf"{FOLDER}\地 形.tif", "--report", rf"{FOLDER}\dem.html", "--overwrite"]
    windows.fracdem("grid", points, "--barriers", fault, "--prior", prior, *outputs)
    # The two systems' logarithms and powers differ in the last bit, which now and then tips a rounding.
    made, expected = windows.cells("地 形.tif"), windows.cells("linux.tif")
    np.testing.assert_array_max_ulp(made, expected, 1)
    # The prior's network works in Float32, where one tipped input changes the rounding of all cells near it.
    if prior == "none":
        assert (made != expected).mean() < 1e-4
    assert 'ID["EPSG",32616]' in gdal.Info(str(windows.folder / "地 形.tif"))


def test_the_wheels_module_gives_the_linux_programs_cells(windows):
    (windows.drive / "python").symlink_to(os.environ["WINDOWS_PYTHON"])
    points, options = str(ROOT / "data/terrain/points.shp"), "-select elevation -lco GEOMETRY=AS_XY"
    gdal.VectorTranslate(str(windows.drive / "xyz.csv"), points, options=f"-f CSV {options}")
    linux = ["fracdem", "grid", points, "--cell-size", "90", "-o", "module.tif"]
    subprocess.run(linux, cwd=windows.folder, check=True)
    process = windows.start(r"C:\python\python.exe", "-c", IN_PYTHON)
    _, messages = process.communicate(timeout=300)
    assert process.returncode == 0, messages
    made = np.load(windows.drive / "cells.npy").astype(np.float32)
    np.testing.assert_array_max_ulp(made, windows.cells("module.tif"), 1)


def test_the_reports_command_runs_in_the_command_prompt(windows):
    # Wine's prompt reads a pipe in a code page that has no Chinese.
    folder = shutil.copytree(windows.folder / "values", windows.drive / "a & b")
    shutil.copy(windows.folder / "fracdem.exe", folder)
    inputs = [r"C:\a & b\boston.gpkg|layername=prices", "--where", "\"town\" LIKE '%ton'"]
    outputs = ["-o", r"C:\a & b\o.tif", "--contour-output", r"C:\c.gpkg", "--report", r"C:\r.html"]
    windows.start(r"C:\a & b\fracdem.exe", "grid", *inputs, *outputs, "--overwrite").communicate()
    made = windows.cells(folder / "o.tif")
    (folder / "o.tif").unlink()
    command = html.unescape(re.search("<pre>(.*)</pre>", (windows.drive / "r.html").read_text())[1])
    windows.start("cmd").communicate(f"{command}\nexit\n")
    assert np.array_equal(made, windows.cells(folder / "o.tif"))


def test_the_data_of_another_gdal_and_proj_is_not_picked_up(windows):
    (windows.drive / "qgis").mkdir()
    for name in ("proj.db", "gdal_Other.dll"):
        (windows.drive / "qgis" / name).write_text("of another version")
    variables = dict.fromkeys(["PROJ_LIB", "PROJ_DATA", "GDAL_DATA", "GDAL_DRIVER_PATH"], r"C:\qgis")
    windows.fracdem("grid", *SMALL, "--crs", "EPSG:32617", "-o", rf"{FOLDER}\moved.tif", **variables)
    assert 'ID["EPSG",32617]' in gdal.Info(str(windows.folder / "moved.tif"))


def test_an_output_that_is_held_open_is_refused_before_the_work(windows):
    (windows.drive / "held.tif").write_text("old")
    holder = windows.start(r"C:\hold_open.exe", r"C:\held.tif")
    assert holder.stdout.readline().strip() == "open"
    refusal = windows.fracdem("grid", *SMALL, "-o", r"C:\held.tif", "--overwrite", code=1)
    assert refusal.startswith(r"error: C:\held.tif: is open in another program")
    holder.communicate("\n")
    assert (windows.drive / "held.tif").read_text() == "old"
    windows.fracdem("grid", *SMALL, "-o", r"C:\held.tif", "--overwrite")


@pytest.mark.parametrize("stage", ["Solving", "Writing", "Adding overviews", "Contouring"])
def test_ctrl_c_leaves_the_old_output_and_no_draft(stage, windows):
    (windows.folder / "old.tif").write_text("old")
    outputs = ["-o", rf"{FOLDER}\old.tif", "--overviews", "--contour-output", rf"{FOLDER}\none.gpkg"]
    more = ["--cell-size", "4", "--overwrite", "--progress", "json"]
    process = windows.start(rf"{FOLDER}\fracdem.exe", "grid", SMALL[0], *outputs, *more)
    assert any(stage in line for line in process.stderr) and windows.drafts()
    process.send_signal(signal.SIGINT)
    process.communicate(timeout=20)
    assert (process.returncode, (windows.folder / "old.tif").read_text(), windows.drafts()) == (1, "old", [])
