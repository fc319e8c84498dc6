#!/bin/sh
# Installs the package outside the checkout, from `npm pack` and from a git URL, and does the main job with each.
set -eu
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$checkout"
tarball=$scratch/$(npm pack --silent --pack-destination "$scratch")
cd "$scratch"

check() {
  sh "$checkout/scripts/demo.sh" "$1" > demo.log || { cat demo.log; exit 1; }
  grep -q '4 build' demo.log || { cat demo.log; exit 1; }
  echo "installed from $2: builds and runs through the daemon"
}

npm install --silent --global --prefix "$scratch/packed" "$tarball"
check "$scratch/packed/bin" 'npm pack'

npm install --silent --global --prefix "$scratch/cloned" "git+file://$checkout"
check "$scratch/cloned/bin" 'a git URL'

# The exported client, with its types.
mkdir user
cd user
echo '{ "type": "module" }' > package.json
npm install --silent "$tarball"
cat > use.ts <<'END'
import { connect } from 'rave-build';
const client = await connect('.');
const generation: number | undefined = (await client?.call('status'))?.generation;
// @ts-expect-error: the name is missing
await client?.call('target', {});
console.log(generation ?? 'no daemon');
END
"$checkout/node_modules/.bin/tsc" --strict --module nodenext --target es2023 use.ts
[ "$(node use.js)" = 'no daemon' ]
echo 'the exported client loads, and its types check'
