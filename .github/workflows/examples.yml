name: Examples

on:
  pull_request:
    types: [opened, synchronize, reopened, edited]
  merge_group:
  push:
    branches: [main]

permissions:
  contents: read
  pull-requests: write

jobs:
  gate:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        example: [shop, bank, debezium, gradle]
    steps:
      - uses: actions/checkout@v5
      - uses: ./
        with:
          working-directory: examples/${{ matrix.example }}

  catches-a-break:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - run: cp -R examples/shop-changes/break/. examples/shop
      - id: gate
        uses: ./
        continue-on-error: true
        with:
          working-directory: examples/shop
          base: HEAD
          comment: false
      - run: test "$OK" = false && test "$ERRORS" = 3
        env:
          OK: ${{ steps.gate.outputs.ok }}
          ERRORS: ${{ steps.gate.outputs.errors }}
