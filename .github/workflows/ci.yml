# Runs .ci/run on every push to main and every pull request.
name: ci

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: true

jobs:
  run:
    runs-on: ubuntu-latest
    # .ci/run installs Debian's packages. Ubuntu has Chromium and Firefox only as snaps.
    container:
      image: python:3.14-bookworm # the version in .python-version
      options: --shm-size=2g
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v6
        with:
          node-version-file: package.json
      - run: .ci/run # uv fetches Python 3.15 for .ci/versions
        env:
          # PyPI's torch brings several GB of CUDA.
          UV_TORCH_BACKEND: cpu
