#!/bin/sh
# Runs the demo on conda-forge's oldest Node for each part of `engines`, and on its newest.
set -eu
cd "$(dirname "$0")/.."
command -v micromamba > /dev/null || { echo "No other Node was tried, as micromamba is missing." >&2; exit 0; }
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export MAMBA_ROOT_PREFIX="$scratch/mamba"
conda() { micromamba "$@" --quiet --override-channels --channel conda-forge; }
versions() { conda search --json "nodejs>=$1" | node -p 'JSON.parse(fs.readFileSync(0)).result.pkgs.map((one) => one.version).join("\n")' | sort -V; }

wanted=
for least in $(node -p 'require("./package.json").engines.node.match(/[\d.]+/g).join(" ")'); do
  versions "$least" > "$scratch/versions"
  wanted="$wanted $(grep -m 1 . "$scratch/versions")"
done

for version in $wanted $(tail -1 "$scratch/versions"); do
  conda create --yes --prefix "$scratch/$version" "nodejs==$version"
  # Only Node itself: the folder has other programs, which would hide the machine's.
  mkdir "$scratch/$version/only"
  ln -s ../bin/node "$scratch/$version/only"
  (
    PATH=$scratch/$version/only:$PATH
    [ "$(node --version)" = "v$version" ] &&
      RAVE_STORE=$scratch/store-$version sh scripts/demo.sh > "$scratch/log" && grep -q '4 build' "$scratch/log"
  ) || { cat "$scratch/log"; echo "the demo failed on Node $version" >&2; exit 1; }
  echo "Node $version: builds and runs through the daemon"
done
