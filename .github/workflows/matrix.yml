# Stresses and measures Quiesce on each platform and runtime, and merges the results into one report.
name: Matrix

on:
  workflow_dispatch:
  schedule:
    - cron: "17 3 * * 1"

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  DENO_VERSION: 2.9.6
  BUN_VERSION: 1.5.0

jobs:
  measure:
    name: ${{ matrix.platform }} ${{ matrix.runtime }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        platform: [linux-x64, linux-arm64, macos, windows]
        runtime: [deno, bun]
        include:
          - { platform: linux-x64, runner: ubuntu-24.04 }
          - { platform: linux-arm64, runner: ubuntu-24.04-arm }
          - { platform: macos, runner: macos-15 }
          - { platform: windows, runner: windows-2025 }
          - { runtime: deno, task: deno task }
          - { runtime: bun, task: bun run }
    env:
      LABEL: ${{ matrix.platform }}-${{ matrix.runtime }}
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - if: matrix.runtime == 'deno'
        uses: denoland/setup-deno@v2
        with:
          deno-version: ${{ env.DENO_VERSION }}
      - if: matrix.runtime == 'bun'
        uses: oven-sh/setup-bun@v2
        with:
          bun-version: ${{ env.BUN_VERSION }}
      - name: Install
        run: ${{ matrix.runtime }} install
      # Before the stress suite, whose load would still show in the result.
      - name: Bench
        run: ${{ matrix.task }} bench --label "$LABEL" --out "$LABEL.json"
      - name: Stress
        if: ${{ !cancelled() }}
        # Long enough for three rounds of each scenario, which a verdict on its rate needs.
        run: ${{ matrix.task }} stress --duration 5m --label "$LABEL" --out "$LABEL.stress.json"
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: result-${{ env.LABEL }}
          path: ${{ env.LABEL }}*.json

  report:
    needs: measure
    # A platform that fails must not cost the others their report.
    if: ${{ !cancelled() }}
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: denoland/setup-deno@v2
        with:
          deno-version: ${{ env.DENO_VERSION }}
      - uses: actions/download-artifact@v5
        with:
          pattern: result-*
          merge-multiple: true
          path: report
      - name: Compare with Deno on Linux x64
        run: |
          files=()
          for file in report/*.json; do
            case "$file" in
              */linux-x64-deno*.json) files=("$file" "${files[@]}") ;;
              *) files+=("$file") ;;
            esac
          done
          deno task -q compare "${files[@]}" --csv > report/report.csv
          deno task -q compare "${files[@]}" --markdown --html report/report.html >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        with:
          name: report
          path: report
