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

/** Each is a bundle of its own, loaded when first needed. */
const LIBRARIES = [
  'chokidar',
  'execa',
  'fast-glob',
  'markdown-it',
  'markdown-it-footnote',
  'pino',
  'tar',
  'vscode-languageserver/node',
  'vscode-languageserver-textdocument',
  'yauzl',
];

/** Two costs that every command would pay as it starts. */
const quickStart = {
  name: 'quick-start',
  setup({ onResolve, onLoad }) {
    // esbuild would copy all of `fs` for each file that imports it. This way there is one copy.
    onResolve({ filter: /^node:(?:fs|os|path)$/ }, ({ path: name, kind }) =>
      kind === 'import-statement' ? { path: name, namespace: 'once' } : undefined,
    );
    onLoad({ filter: /./, namespace: 'once' }, ({ path: name }) => ({
      contents: `const all = process.getBuiltinModule('${name}'); export default all;`,
    }));
    // commander loads it for subcommands that are programs of their own, and we have none.
    onResolve({ filter: /^node:child_process$/ }, ({ importer }) =>
      importer.includes('/node_modules/commander/') ? { path: 'child_process', namespace: 'unused' } : undefined,
    );
    onLoad({ filter: /./, namespace: 'unused' }, () => ({ contents: 'module.exports = {};' }));
  },
};

/** Writes a bundle in the form that src/cli/startup/loader.ts loads. */
async function bundle(name, entry) {
  const external = name === 'programs' ? LIBRARIES : [];
  const { metafile, outputFiles } = await build({
    ...script,
    ...entry,
    external,
    plugins: name === 'programs' ? [quickStart] : [],
    define: inScript,
    legalComments: 'none',
    minifyWhitespace: true,
    lineLimit: 200,
    write: false,
  });
  // esbuild leaves other characters in regular expressions.
  const ascii = outputFiles[0].text.replace(
    /[\u0080-\uffff]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  const file = `${name.split('/')[0]}.js`;
  fs.writeFileSync(`dist/${file}`, `(function (module, require, __dirname) {${ascii}\n})`);
  return { name, file, hash: createHash('sha1').update(ascii).digest('hex'), inputs: Object.keys(metafile.inputs) };
}

function library(name) {
  // The programs take `module.exports` for the default export.
  const contents = `const all = require('${name}'); module.exports = typeof all.default === 'function' ? Object.assign(all.default, all) : all;`;
  return bundle(name, { stdin: { contents, resolveDir: '.' } });
}

/** The bundles hold other people's code, so their licences travel with it. */
function notices(inputs) {
  const packages = new Set(inputs.flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []));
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

/**
 * To prepare `npm install --global git+…`, npm links its temporary clone into the global folder, and then unpacks the
 * package through that link, into the clone that it is about to delete. This gives it a real folder again.
 */
function unlinkTemporaryClone() {
  const { npm_config_global_prefix: prefix, npm_package_name: name, _PACOTE_NO_PREPARE_: isPreparing } = process.env;
  const installed = `${prefix}/lib/node_modules/${name}`;
  if (isPreparing || !process.cwd().includes('/_cacache/tmp/') || !fs.existsSync(installed)) return;
  if (fs.realpathSync(installed) !== process.cwd()) return;
  fs.unlinkSync(installed);
  fs.mkdirSync(installed);
}

unlinkTemporaryClone();
fs.rmSync('dist', { recursive: true, force: true });
fs.mkdirSync('dist');
const bundles = await Promise.all([
  bundle('programs', { entryPoints: ['src/cli/startup/entry.ts'] }),
  ...LIBRARIES.map(library),
]);
const BUNDLES = JSON.stringify(Object.fromEntries(bundles.map(({ name, file, hash }) => [name, { file, hash }])));
await build({
  ...script,
  entryPoints: ['src/cli/startup/loader.ts'],
  outfile: 'dist/start.cjs',
  // An old Node has to parse it, to be told that it is too old.
  target: 'node8',
  plugins: [quickStart],
  define: { ...inScript, BUNDLES, ENGINES: JSON.stringify(JSON.parse(fs.readFileSync('package.json')).engines.node) },
});
await build({ ...common, format: 'esm', entryPoints: ['src/ipc/index.ts'], outfile: 'dist/index.js' });
fs.writeFileSync('dist/THIRD-PARTY-LICENSES.txt', notices(bundles.flatMap(({ inputs }) => inputs)));
declareTypes();
