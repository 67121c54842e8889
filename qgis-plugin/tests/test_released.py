"""The names that models and scripts were written against still exist."""

import json

import pytest
from qgis.core import QgsApplication
from support import ROOT


@pytest.mark.parametrize("path", sorted((ROOT / "tests/released").glob("*.json")))
def test_every_algorithm_keeps_its_parameters_choices_and_outputs(path):
    for name, released in json.loads(path.read_text())["qgis"].items():
        algorithm = QgsApplication.processingRegistry().algorithmById(f"fracdem:{name}")
        parameters = algorithm.parameterDefinitions()
        assert set(released["parameters"].split()) <= {f"{p.name()}:{p.type()}" for p in parameters}
        assert set(released["outputs"].split()) <= {output.name() for output in algorithm.outputDefinitions()}
        required = {p.name() for p in parameters if not p.checkValueIsAcceptable(p.defaultValue())}
        assert required <= set(released["required"].split())
        # Models store a choice's index. Its label may gain or lose a remark.
        for parameter, labels in released["choices"].items():
            now = algorithm.parameterDefinition(parameter).options()[: len(labels)]
            assert [label.split(" (")[0] for label in now] == [label.split(" (")[0] for label in labels]
