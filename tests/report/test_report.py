"""The report in a real, headless Chromium. The program under test is the first on PATH."""

import base64
import itertools
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

DATA = Path(__file__).resolve().parents[2] / "data"
HOSTILE = "<script>alert(1)<!--"
FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
--disable-component-update --disable-sync"""
# For each figure: its size on the page, its marks, and how many colours its picture has.
FIGURES = """Promise.all([...document.querySelectorAll('figure')].map(async figure => {
    const box = figure.querySelector('svg').getBoundingClientRect(), picture = figure.querySelector('image');
    let colours = null;
    if (picture) {
        const image = new Image();
        image.src = picture.href.baseVal;
        await image.decode();
        const canvas = new OffscreenCanvas(50, 50).getContext('2d');
        canvas.drawImage(image, 0, 0, 50, 50);
        colours = new Set(new Uint32Array(canvas.getImageData(0, 0, 50, 50).data.buffer)).size;
    }
    const marks = [...figure.querySelectorAll('.marks, circle, .dots')].filter(m => m.getBBox().width);
    return [figure.id, {height: box.height, marks: marks.length, colours}];
})).then(Object.fromEntries)"""


class Browser:
    """Speaks the DevTools protocol over Chromium's pipes, and notes every request of the page."""

    def __init__(self, profile):
        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        command = [
            shutil.which("chromium") or "chromium",
            *FLAGS.split(),
            *as_root,
            f"--user-data-dir={profile}",
            "--remote-debugging-pipe",
        ]
        self.process = subprocess.Popen(
            ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", *command],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self.numbers, self.events, self.session, self.unread = itertools.count(1), [], {}, b""
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        self.call("Network.enable")
        self.call("Page.enable")

    def receive(self):
        while b"\0" not in self.unread:
            chunk = self.process.stdout.read1()
            assert chunk, "Chromium ended"
            self.unread += chunk
        message, self.unread = self.unread.split(b"\0", 1)
        self.events.append(json.loads(message))
        return self.events[-1]

    def call(self, method, **params):
        number = next(self.numbers)
        self.process.stdin.write(
            json.dumps({"id": number, "method": method, "params": params, **self.session}).encode() + b"\0"
        )
        self.process.stdin.flush()
        return next(message for message in iter(self.receive, None) if message.get("id") == number)["result"]

    def evaluate(self, script):
        return self.call("Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True)[
            "result"
        ]["value"]

    def open(self, path):
        self.call("Page.navigate", url=path.as_uri())
        while self.evaluate("location.protocol + document.readyState") != "file:complete":
            pass

    def requests(self):
        sent = [
            event["params"] for event in self.events if event.get("method") == "Network.requestWillBeSent"
        ]
        return [
            request["request"]["url"] for request in sent if not request["request"]["url"].startswith("data:")
        ]


@pytest.fixture
def browser(tmp_path):
    browser = Browser(tmp_path / "profile")
    yield browser
    browser.process.kill()
    browser.process.wait()


def report(folder, *words):
    subprocess.run(["fracdem", *map(str, words), "--report", "report.html"], cwd=folder, check=True)
    return folder / "report.html"


def test_the_figures_are_drawn_with_no_request_and_print(browser, tmp_path):
    path = report(
        tmp_path,
        "grid",
        DATA / "terrain/check.shp",
        "--barriers",
        DATA / "terrain/fault.shp",
        "-o",
        "dem.tif",
    )
    browser.open(path)
    figures = browser.evaluate(FIGURES)
    assert list(figures) == ["surface", "uncertainty", "scatter", "histogram", "residuals"]
    assert all(figure["height"] > 200 and figure["marks"] > 0 for figure in figures.values())
    assert figures["surface"]["colours"] > 200 and figures["uncertainty"]["colours"] > 50
    assert browser.requests() == [path.as_uri()]
    assert base64.b64decode(browser.call("Page.printToPDF")["data"]).count(b"/Type /Page\n") in range(2, 6)


def test_names_stay_text(browser, tmp_path):
    rows = [f"{i % 7},{i // 7},{500 if i == 24 else 1 + i % 7 + i * i % 5 / 9}" for i in range(49)]
    (tmp_path / f"{HOSTILE}.csv").write_text("\n".join([f"x,y,{HOSTILE}", *rows, "1,1,"]) + "\n")
    browser.open(report(tmp_path, "validate", f"{HOSTILE}.csv", "--field", HOSTILE, "--log", "--folds", 3))
    assert browser.evaluate("document.scripts.length") == 0
    for part in ("title", "h1", "#surface figcaption", "li", "pre"):
        assert HOSTILE in browser.evaluate(f"document.querySelector('{part}').textContent")
    text = browser.evaluate("document.body.innerText")
    assert f"{HOSTILE}.csv, line 26" in text and "COD" in text


@pytest.mark.parametrize(
    "rows,flags",
    [("5,5,1", []), ("0,0,1\n9,0,1\n4,4,1", []), ("0,0,1\n9,0,2\n4,4,3", ["--method", "classic"])],
)
def test_next_to_no_data_still_gives_a_sound_report(rows, flags, tmp_path):
    (tmp_path / "p.csv").write_text(f"x,y,z\n{rows}\n")
    text = report(tmp_path, "grid", "p.csv", "-o", "o.tif", *flags).read_text()
    assert 'id="surface"' in text and '"NaN' not in text and " NaN" not in text
