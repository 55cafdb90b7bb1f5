name: test

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 4 * * 1" # Mondays, on the newest version of every dependency
  workflow_dispatch:
    inputs:
      newest:
        description: Use the newest versions, not those in constraints.txt
        type: boolean

permissions:
  contents: read

concurrency:
  group: ${{ github.event_name }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.15"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: constraints.txt
      - name: Put the runner's Chrome on PATH
        if: runner.os != 'Linux'
        run: |
          if [ "$RUNNER_OS" = Windows ]; then
            printf '%s\n' 'C:\Program Files\Google\Chrome\Application' >> "$GITHUB_PATH"
          else
            mkdir "$RUNNER_TEMP/bin"
            printf '#!/bin/sh\nexec "%s" "$@"\n' \
              "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome" > "$RUNNER_TEMP/bin/chromium"
            chmod +x "$RUNNER_TEMP/bin/chromium"
            echo "$RUNNER_TEMP/bin" >> "$GITHUB_PATH"
          fi
      - run: python3 run.py test ${{ (github.event_name == 'schedule' || inputs.newest) && '--newest' || '' }}
