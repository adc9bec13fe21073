# Tests the wheels, and an install from source, on the real systems. It has not been run yet.
name: wheels

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: make wheels
      - name: Note the results on x86-64 Linux
        working-directory: ${{ runner.temp }}
        run: |
          pip install "$GITHUB_WORKSPACE"/dist/*manylinux*_x86_64.whl
          python "$GITHUB_WORKSPACE/.ci/sample.py" >"$GITHUB_WORKSPACE/dist/expected.txt"
      - uses: actions/upload-artifact@v4
        with:
          name: wheels
          path: dist

  test:
    needs: build
    strategy:
      fail-fast: false
      matrix:
        system:
          - { runner: ubuntu-24.04, wheel: manylinux*_x86_64 }
          - { runner: ubuntu-24.04-arm, wheel: manylinux*_aarch64 }
          - { runner: windows-2022, wheel: win_amd64 }
          - { runner: macos-15, wheel: macosx*_arm64 }
          - { runner: macos-15-intel, wheel: macosx*_x86_64 }
        python: ["3.10", "3.13"]
        from: [wheel, source]
    runs-on: ${{ matrix.system.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - uses: actions/download-artifact@v4
        with:
          name: wheels
          path: dist
      - if: matrix.from == 'wheel'
        run: pip install dist/*-${{ matrix.system.wheel }}.whl
      - if: matrix.from == 'source'
        run: pip install .
      - name: Compare the results with those on x86-64 Linux
        run: |
          mkdir empty && cd empty
          python ../.ci/sample.py | tr -d '\r' | diff ../dist/expected.txt -
          tsp-solve --version
