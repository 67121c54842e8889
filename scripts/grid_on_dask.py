"""Grids a large raster in windows on a Dask cluster, and writes a VRT mosaic of them.

    grid_on_dask.py FOLDER [--tile CELLS] [--scheduler ADDRESS] -- points.gpkg --cell-size 0.5

What follows `--` goes to `fracdem grid`. The workers need fracdem, and must see the inputs and FOLDER
under the same paths. The input may be a folder of LAS or LAZ tiles.
Finished tiles are kept, so running it again does only the rest.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ElementTree, SubElement

from distributed import Client, LocalCluster, as_completed

Window = tuple[int, int, int, int]


def grid(command: list[str], window: Window, output: Path, start_folder: Path) -> Any:
    """The program's JSON. It writes a tile under another name first, so one that exists is whole."""
    more = ["--window", *map(str, window), "-o", str(output), "--json", "--quiet", "--overwrite"]
    done = subprocess.run([*command, *more], capture_output=True, text=True, cwd=start_folder)
    if done.returncode:
        raise RuntimeError(done.stderr.strip() or f"fracdem ended with code {done.returncode}")
    return json.loads(done.stdout)


def needs_model(command: list[str]) -> bool:
    """A folder of LiDAR is tuned block by block, and a window reads only the tiles that it needs."""
    first = Path(command[2])
    return not (first.is_dir() and any(path.suffix.lower() in (".las", ".laz") for path in first.iterdir()))


def tune(command: list[str], tile: int, folder: Path) -> Any:
    """Fits the model once, and returns what a one-cell window tells of the full grid."""
    record, probe, job = folder / "job.json", folder / "probe.tif", [*command[1:], tile]
    if not record.exists():
        saving = ["--save-model", str(folder / "model.json")] if needs_model(command) else []
        answer = grid([*command, *saving], (0, 0, 1, 1), probe, Path.cwd())
        probe.unlink()
        print(*answer["warnings"], sep="\n", file=sys.stderr)
        record.write_text(json.dumps({"job": job, **answer["full_grid"]}))
    full = json.loads(record.read_text())
    if full["job"] != job:
        raise RuntimeError(f"{folder} holds the tiles of another job; empty it, or choose another folder")
    return full


def write_mosaic(path: Path, full: Any, tiles: dict[Window, Path]) -> None:
    mosaic = Element("VRTDataset", rasterXSize=str(full["width"]), rasterYSize=str(full["height"]))
    SubElement(mosaic, "SRS").text = full["crs"]
    SubElement(mosaic, "GeoTransform").text = ", ".join(map(repr, full["transform"]))
    band = SubElement(mosaic, "VRTRasterBand", dataType="Float32", band="1")
    SubElement(band, "NoDataValue").text = repr(full["nodata"])
    for (col, row, width, height), tile in tiles.items():
        source, size = SubElement(band, "SimpleSource"), {"xSize": str(width), "ySize": str(height)}
        SubElement(source, "SourceFilename", relativeToVRT="1").text = tile.name
        SubElement(source, "SourceBand").text = "1"
        SubElement(source, "SrcRect", size, xOff="0", yOff="0")
        SubElement(source, "DstRect", size, xOff=str(col), yOff=str(row))
    ElementTree(mosaic).write(path, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, help="for the model, the tiles and mosaic.vrt")
    parser.add_argument("--tile", type=int, default=8192, help="cells along a tile's side (default: 8192)")
    parser.add_argument("--scheduler", help="a Dask scheduler's address (default: a local cluster)")
    parser.add_argument("--workers", type=int, default=2, help="processes of the local cluster (default: 2)")
    parser.add_argument("--program", default="fracdem", help="the program's path (default: fracdem)")
    parser.add_argument("words", nargs="+", help="inputs and flags for fracdem grid, after --")
    options = parser.parse_args()
    if min(options.tile, options.workers) < 1:
        parser.error("--tile and --workers must be 1 or more")
    folder, command, side = options.folder.resolve(), [options.program, "grid", *options.words], options.tile
    folder.mkdir(parents=True, exist_ok=True)
    full = tune(command, side, folder)
    tiles = {
        (col, row, min(side, full["width"] - col), min(side, full["height"] - row)): folder
        / f"tile-{row}-{col}.tif"
        for row in range(0, full["height"], side)
        for col in range(0, full["width"], side)
    }
    command += ["--model", str(folder / "model.json")] if needs_model(command) else []
    cluster = options.scheduler or LocalCluster(
        n_workers=options.workers, threads_per_worker=1, dashboard_address=None
    )
    with Client(cluster) as client:
        missing = {window: tile for window, tile in tiles.items() if not tile.is_file()}
        running = {
            client.submit(grid, command, window, tile, Path.cwd(), pure=False): tile
            for window, tile in missing.items()
        }
        for future in as_completed(running):
            print(f"{running[future].name}: {future.exception() or 'done'}", file=sys.stderr)
    if not options.scheduler:
        cluster.close()
    failed = sum(not tile.is_file() for tile in tiles.values())
    if failed:
        raise RuntimeError(f"{failed} of {len(tiles)} tiles failed; mend the cause, and run this again")
    write_mosaic(folder / "mosaic.vrt", full, tiles)
    print(folder / "mosaic.vrt")


if __name__ == "__main__":
    try:
        main()
    except (OSError, RuntimeError) as error:
        sys.exit(f"error: {error}")
