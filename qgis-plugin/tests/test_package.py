"""The zip installs into a clean profile and works there, in English and Chinese."""

import ast
import configparser
import json
import os
import re
import shutil
import subprocess
import zipfile
from functools import partial
from xml.etree import ElementTree

import numpy as np
from support import FAULT, POINTS, ROOT, algorithms, cells, program, qgis_process

from fracdem.help import TEXTS
from fracdem.shipped import plugin_version

PACKAGE = ROOT / "qgis-plugin/fracdem"


def install(folder, *settings):
    made = subprocess.check_output([ROOT / "scripts/plugin-zip", folder, *settings], text=True)
    plugins = folder / "profiles/default/python/plugins"
    # QGIS unpacks in this way too, which loses the permissions.
    zipfile.ZipFile(made.strip()).extractall(plugins)
    return plugins / "fracdem"


def test_a_zip_that_holds_the_program_is_the_whole_set_up(tmp_path):
    (tmp_path / "bin").mkdir()
    shutil.copy(shutil.which("fracdem"), tmp_path / "bin")
    install(tmp_path, "--program", tmp_path / "bin", "linux")
    paths = [path for path in os.get_exec_path() if not shutil.which("fracdem", path=path)]
    run = partial(qgis_process, tmp_path, PATH=os.pathsep.join(paths), HOME=str(tmp_path))
    run("plugins", "enable", "fracdem")
    inputs = [f"INPUT={POINTS}", f"BARRIERS={FAULT}", "CELL_SIZE=90", f"OUTPUT={tmp_path}/dem.tif"]
    answer = json.loads(run("run", "--json", "fracdem:grid", "--", *inputs))
    program("grid", POINTS, "--barriers", FAULT, "--cell-size", "90", "-o", str(tmp_path / "own.tif"))
    assert np.array_equal(cells(answer["results"]["OUTPUT"]), cells(str(tmp_path / "own.tif")))

    (tmp_path / "c.geojson").write_text('{"type": "LineString", "coordinates": [[0, 0, 7], [1, 1, 7]]}')
    assert "fracdem/bin/fracdem grid" in run(
        "run", "fracdem:grid", "--", "CONTOURS=c.geojson", "OUTPUT=c.tif"
    )
    chinese = run("help", "fracdem:grid", LANG="zh_CN", LANGUAGE="zh_CN", LC_ALL="zh_CN.UTF-8")
    assert "点插值为格网" in chinese and "选择 “数值为价格” 时" in chinese


def test_the_plain_zip_has_the_manual_the_examples_and_the_publishers_settings(tmp_path):
    plugin = install(tmp_path, "--tracker", "tracker%20address")
    assert not (plugin / "bin").exists() and (plugin / "LICENSE").exists()
    assert (plugin / "data/terrain/points.shp").exists() and (plugin / "data/README.md").exists()
    metadata = configparser.ConfigParser()
    metadata.read(plugin / "metadata.txt", encoding="utf-8")
    assert metadata["general"]["tracker"] == "tracker%20address" and "email" not in metadata["general"]
    assert all((plugin / f"manual/{algorithm.page}.html").exists() for algorithm in algorithms())
    pages = {page: page.read_text() for page in plugin.rglob("*.html")}
    links = [
        page.parent / link
        for page, text in pages.items()
        for link in re.findall(r'(?:href|src)="([^"#:]+)["#]', text)
    ]
    assert len(links) > 30 and [link for link in links if not link.exists()] == []


def test_every_text_is_translated_with_its_placeholders():
    calls = [
        node
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Call)
    ]
    texts = {call.args[0].value for call in calls if getattr(call.func, "id", "") == "tr"}
    for algorithm in algorithms():
        flags = [option.flag or option.parameter.name() for option in algorithm.options()]
        texts |= {TEXTS[algorithm.command][flag] for flag in ["", *flags]}
    messages = ElementTree.parse(PACKAGE / "i18n/fracdem_zh-Hans.ts").iter("message")
    translations = {message.findtext("source"): message.findtext("translation") for message in messages}
    assert set(translations) == texts
    for text, translation in translations.items():
        marks = [set(re.findall(r"{\w+}|--[a-z][a-z-]*", each)) for each in (text, translation)]
        assert translation and marks[0] == marks[1]


def test_the_plugin_has_the_programs_version():
    assert program("--version").split()[1] == plugin_version()
