name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:  # Linux with Python 3.11 and the pinned packages is tested by .ci/run, in the other job.
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, python: "3.13" }
          - { os: ubuntu-24.04, python: "3.11", packages: oldest }
          - { os: windows-latest, python: "3.11" }
          - { os: macos-latest, python: "3.11" }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - run: git config --global core.autocrlf false  # Some tests compare files byte for byte.
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - if: runner.os == 'Linux'
        run: bash .ci/run ${{ matrix.packages == 'oldest' && '--oldest-packages' || '--tests-only' }}
      - if: runner.os == 'Windows'
        env:
          QT_QPA_FONTDIR: C:\Windows\Fonts  # Qt's offscreen platform finds no fonts there by itself.
        run: python run.py test
      - if: runner.os == 'macOS'
        run: python run.py test

  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - if: runner.os == 'Linux'
        run: bash .ci/run
      - if: runner.os != 'Linux'
        shell: bash
        env:
          REDALLOC_GNU_LICENCES: build/gnu
        run: |
          curl -fsS --create-dirs -o build/gnu/LGPL-3 https://www.gnu.org/licenses/lgpl-3.0.txt
          curl -fsS -o build/gnu/GPL-3 https://www.gnu.org/licenses/gpl-3.0.txt
          python run.py build
          python packaging/smoke.py
      - uses: actions/upload-artifact@v6
        with:
          name: RedAlloc-${{ runner.os }}
          path: dist/RedAlloc-*
          if-no-files-found: error
