"""Times whole processes side by side, and prints each one's time, peak memory and RMSE. See benches/run."""

import itertools
import json
import os
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import jobs
import numpy as np
from jobs import SIDE
from osgeo import gdal

PARTS = (
    "tins mirrored contours peers others scaling barriers site volumes large lidar county raw raw_county"
    " windows valuation plugin python"
)
SIZES = (1000, 100_000, 1_000_000)
PACKED = ["TILED=YES", "COMPRESS=DEFLATE", "PREDICTOR=3", "ZLEVEL=1", "NUM_THREADS=ALL_CPUS"]
CREATION = " ".join(f"-co {option}" for option in PACKED)
# The seeds of the barriers. The slowest is reported.
LAYOUTS = (2, 3, 4)
# The machine's noise only ever adds time, so a quick job counts the best of several runs.
REPEATS, QUICK = 3, 8.0


class Bench:
    def __init__(self, program: str) -> None:
        self.program, self.fractal = program, jobs.fractal_terrain()
        # The ground that the latest points were taken from.
        self.truth, self.is_enlarged = self.fractal, True
        jobs.write_raster(Path("plain.tif"), self.fractal, [])
        jobs.write_raster(Path("dem.tif"), self.fractal, PACKED)
        self.writing = self.time("only writing", f"gdal_translate -q {CREATION} plain.tif out.tif")

    def time(self, name: str, command: str, base: tuple[str, float] | None = None, result: str = "") -> float:
        runs: list[list[float]] = []
        while not runs or (len(runs) < REPEATS and runs[0][0] < QUICK):
            timed = ["/usr/bin/time", "-f", "%e %M", "-o", "time.txt", "sh", "-c", command]
            done = subprocess.run(timed, capture_output=True, text=True)
            if done.returncode:
                sys.exit(f"{command}: {done.stderr[-500:]}")
            runs.append([float(word) for word in Path("time.txt").read_text().split()])
        seconds, kibibytes = min(runs)
        row = f"{name:46}{seconds:8.2f} s{kibibytes / 1024:7.0f} MiB"
        if result:
            cells = gdal.Open(result).ReadAsArray()
            truth = self.truth[-cells.shape[0] :, : cells.shape[1]]
            # PDAL leaves cells empty, which are not held against it.
            row += f"   RMSE {np.sqrt(np.nanmean((cells - truth)[cells != -9999] ** 2)):7.4f}"
        print(row + (f"   {seconds / base[1]:5.2f} × {base[0]}" if base else ""), flush=True)
        return seconds

    def samples(self, count: int, layout: str = "scattered") -> str:
        path = Path(f"{layout}{count}{'' if self.is_enlarged else 'mirrored'}.shp")
        self.truth = jobs.real_terrain(count if self.is_enlarged else SIDE**2)
        if not path.exists():
            jobs.write_samples(path, self.truth, count, layout)
        return str(path)

    def fracdem(self, words: str) -> str:
        return f"{self.program} {words} --overwrite"

    def grid(self, count: int, flags: str = "", side: int = SIDE, layout: str = "scattered") -> str:
        raster = f"--extent 0 0 {SIDE} {SIDE} --cell-size {SIDE / side}"
        return self.fracdem(f"grid {self.samples(count, layout)} {raster} {flags} -o out.tif")

    def tins(self, counts: tuple[int, ...] = (1000, 10_000, 50_000, 100_000, 1_000_000)) -> None:
        """50,000 samples are the most that get the terrain prior by default."""
        cells = f"-txe 0 {SIDE} -tye {SIDE} 0 -outsize {SIDE} {SIDE} -ot Float32"
        for count in counts:
            command = self.grid(count, "--prior none")
            plain = ("that", self.time(f"--prior none, {count} points", command, result="out.tif"))
            default = self.time("  the default", self.grid(count), plain, "out.tif")
            repacking = (
                "gdal_translate -q -co TILED=YES -co COMPRESS=DEFLATE -co PREDICTOR=3 out.tif usual.tif"
            )
            subprocess.run(repacking.split(), check=True)
            size = Path("out.tif").stat().st_size / Path("usual.tif").stat().st_size
            self.time("  written by GDAL", self.grid(count, "--prior none --co ZLEVEL=1"), plain)
            command = f"gdal_grid -zfield z -a linear {cells} {CREATION} {self.samples(count)} out.tif"
            linear = self.time("  gdal_grid -a linear", command, plain, "out.tif")
            self.time("  --method tin", self.grid(count, "--method tin"), ("gdal_grid", linear))
            print(
                f"  gdal_grid takes {linear / default:.2f} × the default, whose file is {size:.2f} × GDAL's"
            )

    def mirrored(self) -> None:
        """The same on the DEM's own cells, where few samples miss its ridges."""
        self.is_enlarged = False
        self.tins((1000, 10_000, 100_000))
        self.is_enlarged = True

    def contours(self) -> None:
        for count in (1000, 10_000):
            self.truth, lines = jobs.real_terrain(count), f"contours{count}.gpkg"
            jobs.write_raster(Path("real.tif"), self.truth, [])
            subprocess.run(f"gdal_contour -q -3d -i 60 real.tif exact{lines}".split(), check=True)
            subprocess.run(f"ogr2ogr -simplify 0.5 {lines} exact{lines}".split(), check=True)
            words = f"grid --contours {lines} --extent 0 0 {SIDE} {SIDE} --cell-size 1 -o out.tif"
            name = f"--prior none, contours of {round(jobs.CELLS_APART * count**0.5)} cells of the DEM"
            plain = self.time(name, self.fracdem(f"{words} --prior none"), result="out.tif")
            self.time("  the default", self.fracdem(words), ("that", plain), "out.tif")

    def peers(self) -> None:
        for count in SIZES:
            own = ("fracdem", self.time(f"fracdem, {count} points", self.grid(count), result="out.tif"))
            points, last = self.samples(count), SIDE - 0.5
            region = f"-R0/{SIDE}/0/{SIDE} -I1 -r"
            # Each peer gets what it reads fastest: raw numbers for GMT, and a shapefile for the others.
            jobs.write_triples(Path("points.bin"), self.truth, count)
            gmt = (
                f"gmt blockmean points.bin -bi3d -bo3d {region} | gmt surface -bi3d {region} -T0.25 -Gout.nc"
            )
            self.time("  gmt surface -T0.25", gmt, own, "out.nc")
            target = f"-TARGET_USER_SIZE 1 -TARGET_USER_XMIN 0.5 -TARGET_USER_XMAX {last}"
            target += f" -TARGET_USER_YMIN 0.5 -TARGET_USER_YMAX {last} -TARGET_OUT_GRID out.sgrd"
            saga = f"saga_cmd grid_spline 4 -SHAPES {points} -FIELD z -METHOD 1 {target}"
            self.time("  SAGA Multilevel B-Spline", saga, own, "out.sdat")

    def others(self) -> None:
        writing = ("writing", self.writing)
        self.time("classic, 100000 points", self.grid(100_000, "--method classic"), writing, "out.tif")
        jobs.write_raster(Path("coarse.tif"), self.fractal[: SIDE // 4 + 1, : SIDE // 4 + 1], PACKED)
        for method, levels in {"terrain": 2, "fbm": 2, "midpoint": 2, "ifs": 1}.items():
            self.time(
                f"refine, {method}",
                self.fracdem(f"refine coarse.tif --method {method} --levels {levels} -o out.tif"),
                writing,
            )
        best = "refine coarse.tif --levels 2 --detail 0 -o out.tif"
        plain = ("none", self.time("refine --detail 0 --prior none", self.fracdem(f"{best} --prior none")))
        self.time("  --prior terrain", self.fracdem(f"{best} --prior terrain"), plain)
        for command in ("roughness", "area"):
            self.time(command, self.fracdem(f"{command} dem.tif"), writing)
        jobs.write_parcels(Path("parcels.shp"), 317)
        self.time(
            "zones, 100489 parcels", self.fracdem("zones dem.tif --zones parcels.shp -o out.csv"), writing
        )
        for count in SIZES:
            plain = ("the grid", self.time(f"fracdem, {count} points", self.grid(count)))
            self.time("  with --uncertainty", self.grid(count, "--uncertainty sd.tif"), plain)

    def scaling(self) -> None:
        for layout in ("scattered", "clusters", "lines"):
            base = None
            for count in (10_000, 100_000, 1_000_000):
                base = (
                    "a tenth",
                    self.time(f"{count} points, {layout}", self.grid(count, layout=layout), base, "out.tif"),
                )
        plain = self.time("100000 points", self.grid(100_000))
        self.time("  ten times the cells", self.grid(100_000, side=12_953), ("a tenth", plain))

    def slowest(
        self, name: str, write: Callable[[Path, int], None], job: tuple[int, str], base: tuple[str, float]
    ) -> None:
        """Times a `job`, which is a number of samples and some flags, among each layout of barriers."""
        times = []
        for seed in LAYOUTS:
            write(Path(f"layout{seed}.shp"), seed)
            command = self.grid(job[0], f"{job[1]} --barriers layout{seed}.shp")
            times.append(self.time(f"    layout {seed}", command))
        print(f"  {name}: at worst {max(times) / base[1]:.2f} × {base[0]}", flush=True)

    def barriers(self) -> None:
        def winding(segments: int) -> Callable[[Path, int], None]:
            return lambda path, seed: jobs.write_barriers(path, segments, seed)

        def parcels(along: int) -> Callable[[Path, int], None]:
            return lambda path, seed: jobs.write_cadastre(path, along, seed)

        none = ("none", self.time("10000 points", self.grid(10_000)))
        self.slowest("fifty crossing faults", jobs.write_crossing_faults, (10_000, ""), none)
        self.slowest("900 parcels", parcels(30), (10_000, ""), none)
        self.time("  with a --min", self.grid(10_000, f"--min {np.percentile(self.truth, 20):.0f}"), none)
        self.time("  --exact", self.grid(10_000, "--exact"), none)
        limits = f"--min {self.truth.min() - 0.01:.2f} --max {self.truth.max() + 0.01:.2f}"
        self.time("    with limits", self.grid(10_000, f"--exact {limits}"), none)
        none = ("none", self.time("100000 points", self.grid(100_000)))
        for segments in (10_000, 100_000, 1_000_000):
            self.slowest(f"{segments} barrier segments", winding(segments), (100_000, ""), none)
        self.slowest("10000 parcels", parcels(100), (100_000, ""), none)
        rough = self.time("  --fractal", self.grid(100_000, "--fractal"), ("smooth", none[1]))
        self.slowest(
            "with 100000 barrier segments", winding(100_000), (100_000, "--fractal"), ("none", rough)
        )

    def site(self) -> None:
        """EARLIER may name another build of fracdem, which then grids the same shots and strings."""
        jobs.write_site(Path("coded.csv"), Path("shots.csv"), Path("strings.shp"), self.fractal)
        raster = "--extent 0 0 512 512 --cell-size 0.25 -o out.tif --overwrite"
        own = self.time("a coded site of 5000 shots", f"{self.program} grid coded.csv {raster}")
        given = f"grid shots.csv --breaklines strings.shp {raster}"
        self.time(
            "  as scattered shots and breaklines",
            f"{self.program} {given} --survey scattered",
            ("coded", own),
        )
        if "EARLIER" in os.environ:
            self.time("  by the earlier build's default", f"{os.environ['EARLIER']} {given}", ("coded", own))

    def volumes(self) -> None:
        jobs.write_raster(Path("design.tif"), self.fractal[::-1], PACKED)
        jobs.write_parcels(Path("lots.shp"), 23)
        zones = self.time("zones, 529 parcels", self.fracdem("zones dem.tif --zones lots.shp -o out.csv"))
        for flags in ("--zones lots.shp -o out.csv", ""):
            command = self.fracdem(f"volume design.tif --against dem.tif {flags}")
            self.time(f"  volume of two rasters{', in those' if flags else ''}", command, ("zones", zones))
        for count in SIZES:
            plain = ("the grid", self.time(f"fracdem, {count} points", self.grid(count)))
            words = f"volume {self.samples(count)} --extent 0 0 {SIDE} {SIDE} --cell-size 1 --level 500"
            self.time("  volumes with standard errors", self.fracdem(f"{words} --zones lots.shp"), plain)

    def large(self) -> None:
        self.time("20000 × 20000 cells, 1000000 points", self.grid(1_000_000, side=20_000))
        jobs.write_parcels(Path("parcels.shp"), 317)
        for words in (
            "roughness out.tif",
            "area out.tif",
            "zones out.tif --zones parcels.shp -o out.csv",
            "volume out.tif --against out.tif",
        ):
            self.time(f"  {words.split()[0]} of that", self.fracdem(words))
        jobs.write_raster(Path("coarse.tif"), self.fractal[:2501, :2501], PACKED)
        self.time("refine to 20001 × 20001 cells", self.fracdem("refine coarse.tif --levels 3 -o out.tif"))
        self.time("31623 × 31623 cells, 1000000 points", self.grid(1_000_000, side=31_623))
        self.time("10000000 points", self.grid(10_000_000), result="out.tif")

    def tiles(self, count: int, along: int, raw_side: int = 0) -> Path:
        folder = Path(f"tiles{count}-{raw_side}")
        self.truth = self.fractal
        jobs.write_tiles(folder, self.truth, count, along, raw_side)
        for tile in list(folder.iterdir()):
            subprocess.run(
                [
                    *shlex.split(os.environ["PDAL"]),
                    "translate",
                    tile,
                    tile.with_suffix(".laz"),
                    "--writers.las.forward=all",
                ],
                check=True,
            )
            tile.unlink()
        return folder

    def lidar(self) -> None:
        """The error is at the cells' centres, which no point was taken from."""
        folder, raster = self.tiles(10_000_000, 2), f"--extent 0 0 {SIDE} {SIDE} --cell-size 1 -o out.tif"
        own = (
            "fracdem",
            self.time(
                "fracdem, 10000000 points of LAZ", self.fracdem(f"grid {folder} {raster}"), result="out.tif"
            ),
        )
        self.pdal("TIN", folder, SIDE, [{"type": "filters.merge"}], own)
        self.pdal("binning", folder, SIDE, [], own)

    def pdal(
        self, name: str, folder: Path, side: int, first: list[dict[str, object]], own: tuple[str, float]
    ) -> None:
        """Makes a TIN after some first stages, or without any, bins the points."""
        cells = {"resolution": 1, "origin_x": 0, "origin_y": 0, "width": side, "height": side}
        written = {
            "filename": "out.tif",
            "data_type": "float32",
            "gdalopts": ",".join(PACKED),
            "nodata": -9999,
        }
        tin = [
            {"type": "filters.delaunay"},
            {"type": "filters.faceraster", **cells},
            {"type": "writers.raster", **written},
        ]
        stages = (
            [*first, *tin] if first else [{"type": "writers.gdal", "output_type": "idw", **cells, **written}]
        )
        Path("pipeline.json").write_text(json.dumps([*map(str, folder.iterdir()), *stages]))
        self.time(f"  PDAL, {name}", f"{os.environ['PDAL']} pipeline pipeline.json", own, "out.tif")

    def raw(self) -> None:
        """From an aircraft, and from a drone. Sparse points are more work each for the filter."""
        smrf: list[dict[str, object]] = [
            {"type": "filters.merge"},
            {"type": "filters.smrf"},
            {"type": "filters.range", "limits": "Classification[2:2]"},
        ]
        for side in (SIDE, 512):
            folder = self.tiles(10_000_000, 2, side)
            command = self.fracdem(f"grid {folder} --extent 0 0 {side} {side} --cell-size 1 -o out.tif")
            own = ("fracdem", self.time(f"10000000 raw points on {side} m square", command, result="out.tif"))
            self.pdal("SMRF and TIN", folder, side, smrf, own)

    def raw_county(self) -> None:
        command = (
            f"grid {self.tiles(100_000_000, 5, SIDE)} --extent 0 0 {SIDE} {SIDE} --cell-size 1 -o out.tif"
        )
        self.time("100000000 raw points", self.fracdem(command), result="out.tif")

    def county(self) -> None:
        raster = f"--extent 0 0 {SIDE} {SIDE} --cell-size 0.5 -o out.tif"
        self.time(
            "100000000 points of LAZ, 8192 × 8192 cells",
            self.fracdem(f"grid {self.tiles(100_000_000, 5)} {raster}"),
        )

    def windows(self) -> None:
        points = Path(self.samples(1_000_000))
        indexing = f"CREATE SPATIAL INDEX ON {points.stem}"
        subprocess.run(["ogrinfo", "-q", points, "-sql", indexing], check=True)
        whole = self.time("1000000 points, saving the model", self.grid(1_000_000, "--save-model model.json"))
        window = self.grid(1_000_000, "--model model.json --window 1792 1792 512 512")
        self.time("  a window of 512 × 512 cells", window, ("the whole", whole))
        points.with_suffix(".qix").unlink()

    def valuation(self) -> None:
        for count in (1000, 25_000, 250_000):
            jobs.write_sales(Path(f"sales{count}.csv"), self.fractal, count)
        flags = "--log --at sales1000.csv -o out.csv " + " ".join(f"--covariate a{i}" for i in range(10))
        script = Path(__file__).with_name("gpboost_fit.py")
        peer = self.time(
            "GPBoost, 25000 sales",
            f"{os.environ['TOOLS_PYTHON']} {script} sales25000.csv sales1000.csv > rmse.txt",
        )
        own = self.time("fracdem predict", self.fracdem(f"predict sales25000.csv {flags}"), ("GPBoost", peer))
        logs = np.log(np.loadtxt("out.csv", delimiter=",", skiprows=1, usecols=(2, 13)))
        error = np.sqrt(np.mean((logs[:, 0] - logs[:, 1]) ** 2))
        print(f"  RMSE {error:.4f}, and GPBoost's {float(Path('rmse.txt').read_text().split()[-1]):.4f}")
        jobs.write_barriers(Path("lines.shp"), 1000)
        jobs.write_parcels(Path("districts.shp"), 10)
        for layer in ("lines", "districts"):
            soft = self.fracdem(f"predict sales25000.csv {flags} --soft-barriers {layer}.shp")
            self.time(f"  with soft {layer}", soft, ("without", own))
        self.time("  250000 sales", self.fracdem(f"predict sales250000.csv {flags}"), ("a tenth", own))

    def plugin(self) -> None:
        self.samples(500_000)
        script = Path(__file__).with_name("in_qgis.py")
        subprocess.run(
            [*shlex.split(os.environ["QGIS_PYTHON"]), script, self.program, "scattered500000.shp"], check=True
        )

    def python(self) -> None:
        """On the usual raster, and on a sixteenth of it, which Verde can manage too."""
        script, paths = Path(__file__).with_name("in_python.py"), {"PYTHONPATH": os.environ["MODULE_PATH"]}
        for side, count in itertools.product((SIDE, SIDE // 4), (1000, 5000, 100_000)):
            np.save("truth.npy", jobs.real_terrain(count * (SIDE // side) ** 2)[:side, :side])
            words = [os.environ["TOOLS_PYTHON"], str(script), "truth.npy", str(count)]
            subprocess.run(words, check=True, env={**os.environ, **paths})


if __name__ == "__main__":
    gdal.UseExceptions()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        bench = Bench(sys.argv[1])
        for part in sys.argv[2:] or PARTS.split():
            getattr(bench, part)()
