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
    # The program needs at least the glibc that it was built on, so this is an older runner.
    runs-on: ubuntu-22.04
    steps:
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
      - run: rustup update stable
      - run: scripts/package
      - run: scripts/check-package
      - uses: actions/upload-artifact@v4
        with: { name: linux, path: dist }

  windows:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: scripts/package windows
      - run: scripts/check-package windows
      - uses: actions/upload-artifact@v4
        with: { name: windows, path: dist/*win* }

  on-real-windows:
    needs: windows
    runs-on: windows-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with: { name: windows, path: dist }
      - run: pip install --no-index --find-links dist fracdem
      - run: fracdem grid data\terrain\points.shp --barriers data\terrain\fault.shp --crs EPSG:32617 -o dem.tif

  macos:
    runs-on: macos-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with: { python-version: "3.12" }
      - run: rustup update stable
      # For lrelease, which compiles the translation.
      - run: pip install PySide6-Essentials
      - run: scripts/package
      - run: pip install --no-index --find-links dist fracdem
      - run: fracdem grid data/terrain/points.shp --barriers data/terrain/fault.shp --crs EPSG:32617 -o dem.tif
      - uses: actions/upload-artifact@v4
        with: { name: macos, path: dist/*macos* }

  draft:
    needs: [linux, on-real-windows, macos]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with: { path: dist, merge-multiple: true }
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --generate-notes --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
