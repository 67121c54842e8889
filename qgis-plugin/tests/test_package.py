"""The zip installs into a clean profile and works there, in English and Chinese."""

import ast
import json
import os
import re
import shutil
import subprocess
import zipfile
from xml.etree import ElementTree

from support import FAULT, POINTS, ROOT, cells

from fracdem.locate import plugin_version

PACKAGE = ROOT / "qgis-plugin/fracdem"


def test_the_zip_grids_the_example_through_qgis_process(tmp_path):
    made = subprocess.run(
        [ROOT / "scripts/plugin-zip", tmp_path], check=True, stdout=subprocess.PIPE, text=True
    )
    profile = tmp_path / "profiles/default"
    zipfile.ZipFile(made.stdout.strip()).extractall(profile / "python/plugins")
    assert (profile / "python/plugins/fracdem/LICENSE").exists()

    def qgis_process(*words, language="en_US"):
        # Debian's wrapper passes a flag that the program rejects.
        program = shutil.which("qgis_process.bin") or "qgis_process"
        environment = {
            **os.environ,
            "QGIS_CUSTOM_CONFIG_PATH": str(tmp_path),
            "LANG": language,
            "LANGUAGE": language,
            "LC_ALL": f"{language}.UTF-8",
        }
        return subprocess.run(
            [program, *words], env=environment, check=True, stdout=subprocess.PIPE, cwd=tmp_path
        ).stdout.decode()

    qgis_process("plugins", "enable", "fracdem")
    inputs = [f"INPUT={POINTS}", f"BARRIERS={FAULT}", "CELL_SIZE=90", f"OUTPUT={tmp_path}/dem.tif"]
    results = json.loads(qgis_process("run", "--json", "fracdem:grid", "--", *inputs))["results"]
    assert results["SAMPLES_USED"] == 4000 and cells(results["OUTPUT"]).shape == (289, 289)
    assert "真实表面积" in qgis_process("list", language="zh_CN")


def test_every_text_is_translated_with_its_placeholders():
    calls = [
        node
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Call)
    ]
    texts = {call.args[0].value for call in calls if getattr(call.func, "id", "") == "tr"}
    messages = ElementTree.parse(PACKAGE / "i18n/fracdem_zh-Hans.ts").iter("message")
    translations = {message.findtext("source"): message.findtext("translation") for message in messages}
    assert set(translations) == texts
    for text, translation in translations.items():
        assert translation and set(re.findall(r"{\w+}", text)) == set(re.findall(r"{\w+}", translation))


def test_the_plugin_has_the_programs_version():
    assert subprocess.check_output(["fracdem", "--version"], text=True).split()[1] == plugin_version()
