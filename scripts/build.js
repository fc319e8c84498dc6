import { build } from 'esbuild';
import fs from 'node:fs';
fs.rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: {
    rave: 'src/cli/rave.ts',
    raved: 'src/cli/raved.ts',
    step: 'src/emit/steps/main.ts',
    index: 'src/ipc/index.ts',
  },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
});
