#!/bin/sh
# Builds and runs a copy of examples/wordfreq through the daemon. The argument is where rave and raved are.
set -eu
checkout=$(cd "$(dirname "$0")/.." && pwd)
PATH=${1:-$checkout/bin}:$PATH
scratch=$(mktemp -d)
trap 'raved stop >/dev/null 2>&1; rm -rf "$scratch"' EXIT
trap 'exit 130' INT TERM
cp -R "$checkout/examples/wordfreq" "$scratch"
cd "$scratch/wordfreq"

show() {
  printf '\n$ %s\n' "$*"
  "$@"
}

show raved start --detach --reset --builddir "$scratch/build"
show rave build wordfreq/debug
show rave run wordfreq/debug -- sample.txt
show touch libs/text/src/new.c
tries=0
until grep -q new.c build.ninja; do
  [ $((tries += 1)) -lt 300 ] || { echo 'new.c did not reach build.ninja' >&2; exit 1; }
  sleep 0.1
done
show raved logs
show raved stop
