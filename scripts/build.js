// Builds dist/, first installing the tools where a fresh clone lacks them.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';

process.chdir(path.dirname(import.meta.dirname));
if (!fs.existsSync('node_modules/esbuild')) {
  // `npm install --global git+…` hands its own settings down to this script.
  const flags = [
    '--global=false',
    '--location=project',
    '--prefix=.',
    '--include=dev',
    '--dry-run=false',
    '--ignore-scripts',
  ];
  execFileSync('npm', ['ci', ...flags], { stdio: ['ignore', 2, 2] });
}
const { build } = await import(path.resolve('node_modules/esbuild/lib/main.js'));

const common = { bundle: true, platform: 'node', target: 'node20.19', logLevel: 'warning', metafile: true };
const script = { ...common, format: 'cjs', supported: { 'dynamic-import': false } };
const inScript = { 'import.meta.dirname': '__dirname' };

/** The bundle holds other people's code, so their licences travel with it. */
function notices({ inputs }) {
  const packages = new Set(
    Object.keys(inputs).flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []),
  );
  const notice = (directory) => {
    const { name, version, license } = JSON.parse(fs.readFileSync(`${directory}/package.json`));
    const file = fs.readdirSync(directory).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version} (${license})\n\n${file ? fs.readFileSync(`${directory}/${file}`, 'utf8').trim() : ''}\n`;
  };
  return [...packages]
    .sort()
    .map(notice)
    .join(`\n${'-'.repeat(80)}\n\n`);
}

/** Keeps the declarations that the package's export refers to. */
function declareTypes() {
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.types.json'], {
    stdio: ['ignore', 2, 2],
  });
  const needed = new Set(['dist/types/ipc/index.d.ts']);
  for (const file of needed) {
    for (const [, name] of fs.readFileSync(file, 'utf8').matchAll(/from '(\..*)\.js'/g))
      needed.add(path.join(file, '..', `${name}.d.ts`));
  }
  for (const file of fs.readdirSync('dist/types', { recursive: true }).map((name) => `dist/types/${name}`)) {
    if (file.endsWith('.ts') && !needed.has(file)) fs.rmSync(file);
  }
}

fs.rmSync('dist', { recursive: true, force: true });
const { metafile, outputFiles } = await build({
  ...script,
  entryPoints: ['src/cli/programs.ts'],
  define: inScript,
  legalComments: 'none',
  minifyWhitespace: !process.env.P,
  lineLimit: 200,
  write: false,
});
// esbuild leaves other characters in regular expressions.
const ascii = outputFiles[0].text.replace(
  /[\u0080-\uffff]/g,
  (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
);
fs.mkdirSync('dist');
fs.writeFileSync('dist/programs.cjs', `(function (module, require, __dirname) {${ascii}\n})`);
const id = createHash('sha1').update(ascii).digest('hex');
await build({
  ...script,
  entryPoints: ['src/cli/start.ts'],
  outfile: 'dist/start.cjs',
  define: { ...inScript, BUNDLE_ID: JSON.stringify(id) },
});
await build({ ...common, format: 'esm', entryPoints: ['src/ipc/index.ts'], outfile: 'dist/index.js' });
fs.writeFileSync('dist/THIRD-PARTY-LICENSES.txt', notices(metafile));
declareTypes();
