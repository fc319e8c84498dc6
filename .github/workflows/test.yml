name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        node: [20, 24]
    container:
      image: node:${{ matrix.node }}-bookworm
      # Some tests need root, and some need user namespaces.
      options: --init --privileged
    steps:
      - uses: actions/checkout@v6
      - run: git config --global --add safe.directory '*'
      - run: .ci/run

  macos:
    runs-on: macos-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 22
      - run: brew install ninja ragel capnp ccache graphviz neovim pkgconf bison protobuf meson
      # Homebrew leaves its bison off PATH, and Apple's is from 2006.
      - run: echo "$(brew --prefix bison)/bin" >> "$GITHUB_PATH"
      - run: npm ci
      - run: bin/rave doctor
      - name: Examples
        if: ${{ !cancelled() }}
        run: sh scripts/check-examples.sh
      - name: Tests
        if: ${{ !cancelled() }}
        run: npm test
