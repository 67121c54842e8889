"""What a user sees before a run: parameters, help, the dialog and the menu."""

import json
import os
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingParameterDefinition
from qgis.gui import QgsGui, QgsProcessingGui, QgsProcessingParameterWidgetContext
from qgis.PyQt.QtCore import QUrl
from support import ROOT, TEMPORARY, algorithms, grid, levels, memory_layer, run, two_sides

from fracdem.help import TEXTS
from fracdem.menu import Menu
from fracdem.options import LINES


def test_the_help_is_the_programs_and_each_command_has_an_algorithm():
    printed = subprocess.check_output(
        [sys.executable, ROOT / "scripts/plugin_help.py"], env={"PATH": os.environ["PATH"]}
    )
    assert json.loads(printed) == TEXTS, "write help.json again with scripts/plugin_help.py"
    assert {algorithm.command for algorithm in algorithms()} == set(TEXTS)


def test_everything_has_help_in_the_dialogs_terms():
    for algorithm in algorithms():
        assert len(algorithm.shortDescription()) > 20 and len(algorithm.shortHelpString()) > 200
        assert Path(QUrl(algorithm.helpUrl()).toLocalFile()).is_file()
        for parameter in algorithm.parameterDefinitions():
            assert len(parameter.help()) > 15 and "--" not in parameter.help(), parameter.name()


def test_each_dialog_is_in_a_group_and_has_at_most_ten_settings_in_front():
    for algorithm in algorithms():
        parameters, hidden = (
            algorithm.parameterDefinitions(),
            QgsProcessingParameterDefinition.Flag.FlagAdvanced,
        )
        shown = [p for p in parameters if not p.flags() & hidden and not p.isDestination()]
        assert algorithm.group() and 0 < len(shown) <= 10, algorithm.name()
        assert set(algorithm.front) <= {p.name() for p in parameters if not p.flags() & hidden}
        assert all(p.checkValueIsAcceptable(p.defaultValue()) for p in parameters if p.flags() & hidden)
    assert len({algorithm.groupId() for algorithm in algorithms()}) == 4


def test_the_points_start_as_the_active_layer(project):
    layers = project.addMapLayers([two_sides() for _ in range(3)])
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("fracdem:grid")
    wrapper = QgsGui.processingGuiRegistry().createParameterWidgetWrapper(
        algorithm.parameterDefinition("INPUT"), QgsProcessingGui.WidgetType.Standard
    )
    context, surroundings = QgsProcessingContext(), QgsProcessingParameterWidgetContext()
    context.setProject(project)
    surroundings.setProject(project)
    surroundings.setActiveLayer(layers[1])
    wrapper.setWidgetContext(surroundings)
    widget = wrapper.createWrappedWidget(context)
    assert (wrapper.createWrappedLabel().text(), wrapper.parameterValue()) == (
        "Sample points",
        layers[1].id(),
    )
    assert widget.isEnabled()


@pytest.mark.parametrize(
    ("entry", "count"), [("Try the terrain example…", 4000), ("Try the price example…", 506)]
)
def test_the_menu_loads_an_example_that_is_ready_to_run(entry, count, plugin, project, monkeypatch):
    iface, opened = Mock(**{"mainWindow.return_value": None}), []
    monkeypatch.setattr(Menu, "open", lambda _, *call: opened.append(call))
    menu = Menu(iface, plugin.provider)
    actions = {call.args[1].text(): call.args[1] for call in iface.addPluginToRasterMenu.call_args_list}
    actions["Check accuracy…"].trigger()
    actions[entry].trigger()
    assert [name for name, _ in opened] == ["fracdem:validate", "fracdem:grid"] and project.count() == 2
    assert run("grid", **opened[1][1], CELL_SIZE=500, OUTPUT=TEMPORARY)["SAMPLES_USED"] == count
    menu.remove()
    assert iface.removePluginRasterMenu.call_count == iface.addPluginToRasterMenu.call_count


def test_rasters_are_geotiff_however_qgis_asks(plugin, monkeypatch) -> None:
    pairs = plugin.provider.supportedOutputRasterLayerFormatAndExtensions()
    assert pairs == [("GTiff", "tif"), ("GTiff", "tiff")]
    # Where QGIS does not ask this of a provider, it offers every format.
    monkeypatch.setattr(plugin.provider, "supportedOutputRasterLayerExtensions", lambda: ["gpkg", "png"])
    output = plugin.provider.algorithm("grid").parameterDefinition("OUTPUT")
    assert output.supportedOutputRasterLayerExtensions() == ["tif", "tiff"]
    assert output.generateTemporaryDestination().endswith(".tif")


def test_closed_lines_are_offered_and_taken_as_outlines(plugin) -> None:
    for algorithm in algorithms():
        for name in ("BOUNDARY", "MASK", "WATER", "ZONES"):
            parameter = algorithm.parameterDefinition(name)
            assert parameter is None or LINES in parameter.dataTypes(), (algorithm.name(), name)
    ring = "LINESTRING (499990 3999990, 500040 3999990, 500040 4000110, 499990 4000110, 499990 3999990)"
    shore = memory_layer("LineString?crs=EPSG:32616", [(ring,)])
    result = grid(INPUT=two_sides(), BOUNDARY=shore)
    assert levels(result) == {100}
    areas = run("area", INPUT=result["OUTPUT"], ZONES=shore, OUTPUT=TEMPORARY)["OUTPUT"]
    assert areas.featureCount() == 1
