name: Bundles

on:
  push:
    branches: [main]
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  bundle:
    strategy:
      fail-fast: false
      matrix:
        # The bundle needs the glibc that it was built on, so Linux is the oldest on offer.
        os: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"

      - name: Install Qt's system libraries
        if: runner.os == 'Linux'
        run: sudo "$(command -v python)" packaging/run.py libraries

      - name: Build
        run: python packaging/run.py bundle

      - name: Try the archive and the installed package
        if: runner.os == 'Linux'
        run: |
          .ci/smoke
          sudo apt-get install -y ./dist/*.deb
          .ci/smoke /usr/bin/emstudio

      - name: Try the archive
        if: runner.os != 'Linux'
        run: python packaging/bundle/smoke.py

      - uses: actions/upload-artifact@v4
        with:
          name: emstudio-${{ runner.os }}
          path: dist/
          if-no-files-found: error
