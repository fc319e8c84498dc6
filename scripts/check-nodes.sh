#!/bin/sh
# Runs the demo on the oldest Node of each part of `engines`, and on the newest that there is. Linux only.
set -eu
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
package=node-linux-$(node -p process.arch)
oldest=$(node -p 'require("./package.json").engines.node.match(/[\d.]+/g).map((least) => `${least}.0`).join(" ")')
newest=$(npm view "$package" versions --json | tr -d ' ",' | grep -x '[0-9.]*' | sort -V | tail -1)

for version in $oldest $newest; do
  npm install --silent --no-save --prefix "$scratch" "$package@$version"
  (
    PATH=$scratch/node_modules/$package/bin:$PATH
    [ "$(node --version)" = "v$version" ]
    RAVE_STORE=$scratch/store-$version sh scripts/demo.sh > "$scratch/log" && grep -q '4 build' "$scratch/log"
  ) || { cat "$scratch/log"; echo "the demo failed on Node $version" >&2; exit 1; }
  echo "Node $version: builds and runs through the daemon"
done
