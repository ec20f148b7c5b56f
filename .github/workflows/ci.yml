name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: true

jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    container:
      image: python:3.11-bookworm
      # One test makes network namespaces, to put workers on hosts of their own.
      options: --init --shm-size=1g --cap-add=NET_ADMIN --cap-add=SYS_ADMIN
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      # The public recordings are not in the repository, so the tests on real data skip here.
      - run: .ci/run --without-recordings
