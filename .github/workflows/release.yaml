# This workflow is linted with actionlint, but has never run on a hosted runner.
#
# A tag such as v0.2.0 publishes the binaries, the wheels and the image. A run that is started by
# hand builds and tries them all, and publishes nothing. CONTRIBUTING.md says what to set up first.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  ci:
    uses: ./.github/workflows/ci.yaml

  version:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - name: Check that the tag names the version in Cargo.toml
        if: github.event_name == 'push'
        run: grep --fixed-strings --line-regexp "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml

  # A wheel holds the binary, so one build gives both. On Linux it needs glibc 2.28 or later.
  programs:
    needs: version
    strategy:
      matrix:
        include:
          - { runner: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: macos-15, target: aarch64-apple-darwin }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    env:
      TARGET: ${{ matrix.target }}
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: PyO3/maturin-action@v1
        with:
          rust-toolchain: "1.95"
          target: ${{ matrix.target }}
          manylinux: "2_28"
          args: --release --out wheels
      - name: Install the wheel, try it, and pack its binary
        run: |
          python -m venv trial
          trial/bin/pip install wheels/*.whl
          trial/bin/python -c 'import fyke'
          test "$(printf ababa | trial/bin/fyke scan --mode symbols -e aba)" = 00101
          mkdir binaries "fyke-$TARGET"
          cp trial/bin/fyke README.md LICENSE-* "fyke-$TARGET"
          tar -czf "binaries/fyke-$TARGET.tar.gz" "fyke-$TARGET"
      - uses: actions/upload-artifact@v6
        with:
          name: programs-${{ matrix.target }}
          path: |
            binaries
            wheels

  images:
    needs: version
    strategy:
      matrix:
        include:
          - { runner: ubuntu-24.04, arch: amd64 }
          - { runner: ubuntu-24.04-arm, arch: arm64 }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    env:
      ARCH: ${{ matrix.arch }}
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - name: Build the image, and try it
        run: |
          docker build --file deploy/Dockerfile --tag "fyke:$ARCH" .
          test "$(printf ababa | docker run --rm -i "fyke:$ARCH" scan --mode symbols -e aba)" = 00101
          docker save --output "image-$ARCH.tar" "fyke:$ARCH"
      - uses: actions/upload-artifact@v6
        with:
          name: image-${{ matrix.arch }}
          path: image-${{ matrix.arch }}.tar

  publish:
    if: github.event_name == 'push'
    needs: [ci, programs, images]
    runs-on: ubuntu-24.04
    environment: release
    permissions:
      contents: write # For the release's page.
      packages: write # For the image.
      id-token: write # For PyPI, which trusts this workflow in place of a password.
    steps:
      - uses: actions/download-artifact@v7
        with:
          merge-multiple: true
      - uses: pypa/gh-action-pypi-publish@release/v1
        with:
          packages-dir: wheels
          skip-existing: true
      - name: Push one image for both processors
        env:
          TOKEN: ${{ github.token }}
        run: |
          name=ghcr.io/${GITHUB_REPOSITORY,,}
          image=$name:${GITHUB_REF_NAME#v}
          docker login ghcr.io --username "$GITHUB_ACTOR" --password-stdin <<< "$TOKEN"
          for arch in amd64 arm64; do
            docker load --input "image-$arch.tar"
            docker tag "fyke:$arch" "$image-$arch"
            docker push "$image-$arch"
          done
          docker buildx imagetools create --tag "$image" --tag "$name:latest" "$image"-{amd64,arm64}
      - name: Publish the binaries
        working-directory: binaries
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sha256sum -- *.tar.gz > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes ./*
