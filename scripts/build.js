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
const { build, transformSync } = await import(path.resolve('node_modules/esbuild/lib/main.js'));

const common = { bundle: true, platform: 'node', target: 'node20.19', logLevel: 'warning', metafile: true };
const script = { ...common, format: 'cjs', supported: { 'dynamic-import': false } };
const compact = { legalComments: 'none', minifyWhitespace: true, lineLimit: 200 };
const inScript = { 'import.meta.dirname': '__dirname' };

/** Reading code takes time by its size, and a build with nothing to do, or through the daemon, needs only the first. */
const PARTS = {
  front: ['cli/startup/entry', 'cli/rave', 'ledger/receipt'],
  service: ['cli/connection/in-process', 'cli/commands/gen'],
};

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

/** Writes modules, each a name with its CommonJS code, in the form that src/cli/startup/loader.ts loads. */
function writeBundle(name, modules, { inputs }) {
  const wrapped = modules.map(([key, code]) => `"${key}": function (module, require, __dirname) {${code}\n}`);
  // esbuild leaves other characters in regular expressions.
  const ascii = `({${wrapped.join(',\n')}})`.replace(
    /[\u0080-\uffff]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  const file = `${name.split('/')[0]}.js`;
  fs.writeFileSync(`dist/${file}`, ascii);
  const hash = createHash('sha1').update(ascii).digest('hex');
  return { file, hash, modules: modules.map(([key]) => key), inputs: Object.keys(inputs) };
}

async function library(name) {
  // The programs take `module.exports` for the default export.
  const contents = `const all = require('${name}'); module.exports = typeof all.default === 'function' ? Object.assign(all.default, all) : all;`;
  const stdin = { contents, resolveDir: '.' };
  const { metafile, outputFiles } = await build({ ...script, ...compact, stdin, define: inScript, write: false });
  return writeBundle(name, [[name, outputFiles[0].text]], metafile);
}

/** esbuild splits the programs at each `import()`, and every piece goes to the first of `PARTS` that needs it. */
async function programs() {
  const { metafile, outputFiles } = await build({
    ...common,
    ...compact,
    entryPoints: ['src/cli/startup/entry.ts'],
    format: 'esm',
    splitting: true,
    outdir: '.',
    chunkNames: '[hash]',
    external: LIBRARIES,
    plugins: [quickStart],
    define: inScript,
    write: false,
  });
  const left = new Map(outputFiles.map((file) => [path.basename(file.path), file.text]));
  const pieces = Object.keys(metafile.outputs);
  const take = (piece) => {
    const text = left.get(piece);
    if (!left.delete(piece)) return [];
    const { code } = transformSync(text, { ...compact, format: 'cjs', supported: script.supported });
    const imports = metafile.outputs[piece].imports.filter(({ kind }) => kind === 'import-statement');
    // Calls through getters would slow generation. No export is ever assigned again.
    const plain = `${code};module.exports={...module.exports}`;
    return [[`./${piece}`, plain], ...imports.flatMap(({ path: other }) => take(other))];
  };
  const pieceOf = (source) => pieces.find((piece) => metafile.outputs[piece].entryPoint === `src/${source}.ts`);
  return [...Object.entries(PARTS).map(([name, sources]) => [name, sources.map(pieceOf)]), ['others', pieces]].map(
    ([name, starts]) => writeBundle(name, starts.flatMap(take), metafile),
  );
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
const bundles = (await Promise.all([programs(), ...LIBRARIES.map(library)])).flat();
const BUNDLES = JSON.stringify(bundles.map(({ file, hash, modules }) => ({ file, hash, modules })));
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
