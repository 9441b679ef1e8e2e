name: Tests and bundles

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"

      - name: Install Qt's system libraries
        if: runner.os == 'Linux'
        run: sudo "$(command -v python)" packaging/run.py libraries

      - name: Test
        run: python packaging/run.py test -q

  bundle:
    strategy:
      fail-fast: false
      matrix:
        # The bundle needs the glibc that it was built on, so Linux is the oldest on offer.
        os: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"

      - name: Install Qt's system libraries
        if: runner.os == 'Linux'
        run: sudo "$(command -v python)" packaging/run.py libraries

      - name: Install NSIS
        if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress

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

      - name: Try the installer
        if: runner.os == 'Windows'
        run: python packaging/bundle/smoke.py dist/*-setup.exe

      - uses: actions/upload-artifact@v6
        with:
          name: emstudio-${{ runner.os }}
          path: dist/
          if-no-files-found: error

  release:
    if: github.ref_type == 'tag'
    needs: [test, bundle]
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
      TAG: ${{ github.ref_name }}
    steps:
      - uses: actions/download-artifact@v7
        with:
          path: dist
          merge-multiple: true

      - name: Check that the tag names this version
        run: |
          if [ ! -f "dist/emstudio-${TAG#v}-windows-setup.exe" ]; then
            echo "::error::The tag $TAG is not the version in pyproject.toml."
            exit 1
          fi

      - name: Attach the files to the tag's release
        run: |
          gh release view "$TAG" > /dev/null 2>&1 ||
            gh release create "$TAG" --verify-tag --title "EM Studio ${TAG#v}" --generate-notes
          gh release upload "$TAG" dist/* --clobber
