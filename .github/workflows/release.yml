name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

env:
  PLUGIN_EMAIL: ${{ vars.PLUGIN_EMAIL }}
  PLUGIN_HOMEPAGE: ${{ github.server_url }}/${{ github.repository }}
  PLUGIN_REPOSITORY: ${{ github.server_url }}/${{ github.repository }}
  PLUGIN_TRACKER: ${{ github.server_url }}/${{ github.repository }}/issues

jobs:
  linux:
    runs-on: ubuntu-24.04
    # The glibc that the program needs follows the one it is built on, so it is built on Debian 12.
    container: rust:1-bookworm
    steps:
      - uses: actions/checkout@v7
      # The checkout belongs to the runner's user, and the container runs as root.
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - uses: mamba-org/setup-micromamba@v3
      - run: scripts/package
      - run: scripts/check-package
      - uses: actions/upload-artifact@v7
        with: { name: linux, path: dist }

  windows:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v7
      - run: rustup update stable
      - uses: mamba-org/setup-micromamba@v3
      - run: scripts/package windows
      - run: scripts/check-package windows
      - uses: actions/upload-artifact@v7
        with: { name: windows, path: dist/*win* }

  on-real-windows:
    needs: windows
    runs-on: windows-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/download-artifact@v8
        with: { name: windows, path: dist }
      - run: pip install numpy
      - run: pip install --no-index --find-links dist fracdem
      - run: python -c "import fracdem; fracdem.Gridder().fit([[0, 0, 4], [9, 9, 5]]).grid()"
      - run: fracdem grid data\terrain\points.shp --barriers data\terrain\fault.shp --crs EPSG:32617 -o dem.tif

  macos:
    runs-on: macos-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with: { python-version: "3.12" }
      - run: rustup update stable
      # For lrelease, which compiles the translation.
      - run: pip install PySide6-Essentials numpy
      - run: scripts/package
      - run: pip install --no-index --find-links dist fracdem
      - run: fracdem grid data/terrain/points.shp --barriers data/terrain/fault.shp --crs EPSG:32617 -o dem.tif
      - uses: actions/upload-artifact@v7
        with: { name: macos, path: dist/*macos* }

  draft:
    needs: [linux, on-real-windows, macos]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with: { path: dist, merge-multiple: true }
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --generate-notes --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
