# This workflow is linted with actionlint, but has never run on a hosted runner.
name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  # `.ci/run` wants Debian and root. It also mounts its own files in containers, so the Docker
  # daemon has to run inside this container, and not on the runner.
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 120
    container:
      image: rust:1.95-bookworm
      options: --privileged --init
      volumes:
        - /var/lib/docker
    env:
      DOCKER_HOST: unix:///run/inner-docker.sock
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - name: Install what .ci/run takes for granted
        run: |
          apt-get update -qq
          DEBIAN_FRONTEND=noninteractive apt-get install -qq docker.io docker-compose python3-venv
          rustup component add clippy rustfmt
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - uses: mamba-org/setup-micromamba@v2
        with:
          micromamba-binary-path: /usr/local/bin/micromamba
          init-shell: none
      - name: Start Docker
        run: |
          nohup dockerd --host "$DOCKER_HOST" > /tmp/dockerd.log 2>&1 &
          timeout 60 sh -c 'until docker info > /dev/null 2>&1; do sleep 1; done'
      - run: bash .ci/run

  # The other platforms that a release is built for.
  tests:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04-arm, macos-15, macos-15-intel]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - run: rustup toolchain install 1.95 --profile minimal
      - run: cargo +1.95 test --locked
