"""Warnings, failures, cancelling, and a program that is missing."""

import os
import shutil

import pytest
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingException
from support import DEM, POINTS, TEMPORARY, Log, grid, levels, memory_layer, run, two_sides

from fracdem import vector_copy
from fracdem.locate import find_program, remember_program


@pytest.fixture
def setting(plugin):
    yield remember_program
    remember_program("")
    if plugin.offer:
        plugin.offer.close()


def test_warnings_reach_the_log_under_the_layers_name():
    log = Log()
    grid(
        feedback=log,
        INPUT=memory_layer(
            "Point?crs=EPSG:32616&field=z:double", [("POINT (500000 0)", 1), ("POINT (500009 9)", None)]
        ),
    )
    assert log.warnings == ["survey: skipped 1 feature with no value or no place; the first is feature 2"]


def test_a_failure_is_raised_with_the_programs_message(tmp_path):
    with pytest.raises(QgsProcessingException, match="^survey: has no field 'depth'"):
        grid(INPUT=two_sides(), FIELD="depth", OUTPUT=str(tmp_path / "o.tif"))
    with pytest.raises(QgsProcessingException, match="between 0 and 1"):
        run("refine", INPUT=DEM, HURST=3, OUTPUT=str(tmp_path / "o.tif"))
    with pytest.raises(QgsProcessingException, match="Choose the sample points"):
        grid()
    assert list(tmp_path.iterdir()) == []


def test_cancel_stops_the_program_and_leaves_no_file(tmp_path):
    log = Log()
    log.progressChanged.connect(lambda _: log.cancel() if list(tmp_path.iterdir()) else None)
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        grid(feedback=log, INPUT=POINTS, CELL_SIZE=1, OUTPUT=str(tmp_path / "o.tif"))
    assert list(tmp_path.iterdir()) == []


def test_qgis_own_gdal_and_proj_variables_do_not_reach_the_program(tmp_path, monkeypatch):
    points = two_sides()
    assert grid(INPUT=points, CRS="EPSG:32617")["SAMPLES_USED"] == 8
    for name in ("PROJ_LIB", "PROJ_DATA", "GDAL_DATA", "GDAL_DRIVER_PATH"):
        monkeypatch.setenv(name, str(tmp_path))
    assert len(levels(grid(INPUT=points, CRS="EPSG:32617"))) > 2


@pytest.mark.parametrize("folder", [".cargo/bin", ".local/bin", "Library/Python/3.12/bin"])
def test_the_program_is_found_where_installers_put_it(folder, tmp_path, monkeypatch):
    (tmp_path / folder).mkdir(parents=True)
    os.symlink(shutil.which("fracdem"), tmp_path / folder / "fracdem")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("CARGO_HOME", raising=False)
    assert find_program() == str(tmp_path / folder / "fracdem")


def test_a_missing_program_says_how_to_install_it_and_offers_to_pick_it(setting, plugin, tmp_path):
    setting(str(tmp_path / "gone"))
    with pytest.raises(QgsProcessingException, match="gone is not a working.*pip install.*cargo install"):
        grid(INPUT=two_sides())
    assert plugin.offer.isVisible() and "Choose the program…" in [
        button.text() for button in plugin.offer.buttons()
    ]
    setting(shutil.which("fracdem"))
    assert grid(INPUT=two_sides())["SAMPLES_USED"] == 8


def test_an_older_program_is_refused(setting, tmp_path):
    old = tmp_path / "fracdem"
    old.write_text("#!/bin/sh\necho fracdem 0.0.9\n")
    old.chmod(0o755)
    setting(str(old))
    with pytest.raises(QgsProcessingException, match="version 0.0.9, but this plugin needs"):
        grid(INPUT=two_sides())


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        (None, "is not a working"),
        ("echo fracdem 9.0.0", "does not answer as fracdem does"),
        (
            '[ $1 = --version ] && echo fracdem 9.0.0 && exit; echo "error: unexpected argument" >&2; exit 2',
            "older",
        ),
    ],
)
def test_a_program_that_does_not_suit_gives_the_remedy_and_no_traceback(script, cause, setting, tmp_path):
    path = tmp_path / "fracdem"
    path.write_text(f"#!/bin/sh\n{script}\n" if script else "MZ")
    path.chmod(0o755)
    setting(str(path))
    log, algorithm = Log(), QgsApplication.processingRegistry().algorithmById("fracdem:grid")
    _, succeeded = algorithm.run({"INPUT": POINTS, "OUTPUT": TEMPORARY}, QgsProcessingContext(), log)
    (error,) = log.errors
    assert (
        not succeeded and cause in error and "Install the plugin from" in error and "Traceback" not in error
    )


def test_messages_name_parameters_instead_of_flags():
    with pytest.raises(QgsProcessingException, match="give “Value field” one of: a, b"):
        grid(INPUT=memory_layer("Point?field=a:double&field=b:double", [("POINT (0 0)", 1, 2)]))


def test_copying_a_layer_shows_progress_and_can_be_cancelled(monkeypatch):
    monkeypatch.setattr(vector_copy, "BATCH", 2)
    log = Log()
    log.progressChanged.connect(lambda _: log.cancel() if len(log.steps) == 2 else None)
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        grid(feedback=log, INPUT=two_sides())
    assert 0 < log.steps[0] < log.steps[1] and log.commands == []
