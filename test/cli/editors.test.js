import fs from 'node:fs';
import { target } from '../rig/evaluation.js';
import { ended } from '../rig/processes.js';
import { app, CHECKOUT, Project } from '../rig/project.js';
import { needs, test } from '../rig/test.js';
import { until } from '../rig/until.js';

const EDITORS = fs.readFileSync(`${CHECKOUT}/docs/editors.md`, 'utf8');
const documented = (language) => EDITORS.match(new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``))[1];
const database = (project) => JSON.parse(project.read('compile_commands.json'));

const SHARED = {
  'default.rave': `set LAUNCHER ccache\nprelude prelude.cc\nconfig debug release {\nadd FLAGS "-D'C=\\"$config x\\"'"\n}\n${target('require lib\nsources main.cc both.cc\nexecutable app', 'app')}${target('headers lib/*.h\nsources both.cc', 'lib')}`,
  'prelude.cc': '#define FROM_PRELUDE 1\n',
  'lib/lib.h': 'int from_lib();\n',
  'main.cc': '#include <lib/lib.h>\nint main() { return from_lib() + FROM_PRELUDE + sizeof C; }\n',
  'both.cc': '',
};

test('compile_commands.json has each file once, in the default config, with no launcher', async (t) => {
  const project = new Project(t, SHARED);
  await project.run('rave gen -c release');
  t.deepEqual(
    database(project).map(({ file }) => file),
    [project.path('main.cc'), project.path('both.cc'), project.path('lib/lib.h')],
  );
  t.deepEqual(database(project)[0].arguments.slice(0, 4), ['c++', '-include', 'prelude.cc', '-DC="release x"']);
});

test('compile_commands.json is left alone while it is right, and put right when it is not', async (t) => {
  const project = new Project(t, app());
  await project.run('rave gen');
  const { ino, mtimeMs } = project.stat('compile_commands.json');
  await project.run('rave build');
  t.like(project.stat('compile_commands.json'), { ino, mtimeMs });
  project.edit('compile_commands.json', 'main.c', 'mine.c');
  await project.run('rave gen');
  t.notRegex(project.read('compile_commands.json'), /mine/);
  project.edit('default.rave', 'sources', 'headers a.h\nsources');
  project.write({ 'a.h': '' });
  await project.run('rave gen');
  t.is(database(project).length, 2);
});

test("the daemon keeps compile_commands.json current, but never writes over the user's", async (t) => {
  const project = new Project(t, app());
  const client = await project.daemon();
  project.write({ 'src/new.c': '' });
  await until(() => database(project).length === 2);
  project.write({ 'compile_commands.json': '[]\n', 'src/newer.c': '' });
  await client.call('sync');
  await project.run('rave gen');
  t.is(project.read('compile_commands.json'), '[]\n');
  t.is(JSON.parse(project.read(project.built('compile_commands.json'))).length, 3);
});

needs('clangd')('with nothing built, clangd finds the database, the prelude and exported headers', async (t) => {
  const project = new Project(t, SHARED);
  await project.run('rave gen');
  t.regex(await project.run('clangd --check=main.cc'), /Loaded compilation database[^]*All checks completed, 0 errors/);
});

test("a header under include has its target's flags and is that target's, unless it is nearer to another", async (t) => {
  const project = new Project(t, {
    'default.rave':
      target('include .\nadd FLAGS -DALL\nsources all.c', 'all') +
      target('include include\nexport FLAGS -DKIT', 'kit') +
      target('require kit\nsources tools/parse.c\nheaders include/listed.h\nadd FLAGS -DTOOL', 'tool'),
    ...Object.fromEntries(
      [
        'all.c',
        'misc/all.h',
        'include/kit/parse.h',
        'include/kit/part.inc',
        'include/listed.h',
        'tools/parse.c',
        'tools/own.h',
      ].map((file) => [file, '']),
    ),
  });
  await project.run('rave gen -b build');
  const headers = database(project).filter(({ file }) => !file.endsWith('.c'));
  t.deepEqual(
    headers.map(({ file, arguments: words }) => [
      file.slice(project.root.length + 1),
      ...words.filter((word) => word.startsWith('-D')),
    ]),
    [
      ['include/listed.h', '-DKIT', '-DTOOL'],
      ['misc/all.h', '-DALL'],
      ['include/kit/parse.h', '-DKIT'],
    ],
  );
  const client = await project.daemon();
  for (const [file, owner] of Object.entries({
    'include/kit/parse.h': 'kit',
    'misc/all.h': 'all',
    'tools/own.h': 'tool',
  }))
    t.deepEqual((await client.call('owners', { file })).owners, [owner]);
});

test('rave gen names the generated headers that only a build makes', async (t) => {
  const lines = 'generate version.h "echo > ${out}"\nconfigure config.h.in config.h';
  const project = new Project(t, app(lines, { 'config.h.in': '' }));
  const advice = "rave: an editor finds the generated header version.h only after 'rave build app'";
  t.is(await project.run('rave gen'), advice);
  await project.daemon();
  t.is(await project.run('rave gen'), advice);
  await project.run('rave build app');
  t.is(await project.run('rave gen'), '');
});

needs('clangd')("a header that a target lists gets that target's flags and language in clangd", async (t) => {
  const demands = (condition) => `#if !(${condition})\n#error wrong flags\n#endif\n`;
  const headers = {
    'a/api.h': `#include <a/more.h>\n${demands('IN == 1 && !defined __cplusplus')}`,
    'a/more.h': demands('IN == 1'),
    'b/private.h': demands('IN == 2 && defined __cplusplus'),
    'b/plain.h': demands('IN == 2 && !defined __cplusplus'),
    'only/api.hpp': `#include <b/out.h>\n${demands('defined ONLY && defined __cplusplus')}`,
    'b/out.h': '',
  };
  const project = new Project(t, {
    'default.rave':
      target('add FLAGS -DIN=1\nheaders a/*.h\nsources elsewhere/x.c', 'a') +
      target('add FLAGS -DIN=2\nsources b/*.{c,cc,h}\nheaders b/out.h', 'b') +
      target('add CXX_FLAGS -DONLY\nheaders only/*\nrequire b', 'only') +
      target('add FLAGS -DIN=3\nsources a/api.c', 'decoy'),
    ...Object.fromEntries(['elsewhere/x.c', 'b/y.cc', 'b/plain.c', 'a/api.c'].map((name) => [name, ''])),
    ...headers,
  });
  await project.run('rave gen');
  for (const header of Object.keys(headers))
    t.regex(await project.run(`clangd --check=${header}`), /Compile command from CDB[^]*, 0 errors/, header);
});

/** Runs Lua in a headless Neovim that has the documented set-up, and returns what it returns. */
async function inNeovim(project, file, lua) {
  project.write({
    '../init.lua': documented('lua'),
    '../session.lua': `
      local function await(what) assert(vim.wait(60000, what, 10), 'gave up waiting') end
      local function ask(method, line, column)
        local params = { textDocument = { uri = vim.uri_from_bufnr(0) }, position = { line = line - 1, character = column - 1 } }
        return select(2, next(vim.lsp.buf_request_sync(0, 'textDocument/' .. method, params, 60000))).result
      end
      local ok, result = pcall(function() ${lua} end)
      vim.fn.writefile(vim.tbl_map(tostring, vim.api.nvim_get_proc_children(vim.fn.getpid())), '../servers')
      io.stdout:write(vim.json.encode(ok and result or { failure = result }))
      vim.cmd('qall!')`,
  });
  // A language server outlives Neovim by a moment, in which clangd still writes its index.
  project.afterwards(() => Promise.all(project.lines('../servers').map(ended)));
  return project.json([
    'nvim',
    '--headless',
    '-n',
    '-i',
    'NONE',
    '-u',
    '../init.lua',
    file,
    '-c',
    'luafile ../session.lua',
  ]);
}

const ATTACHED = `await(function() return next((vim.lsp.get_clients or vim.lsp.get_active_clients)()) and next(vim.lsp.buf_get_clients(0)) end)`;

const FOR_EDITING = {
  'default.rave': `config debug release {\n\tset MODE "in $config"\n}\n${target('', 'text')}load app/*.rave\n`,
  'app/default.rave':
    'target app {\n\trequire text\n\tsources *.c\n\tcapture V "touch captured; echo 7"\n\tconfig debug release {\n\t\tadd FLAGS "$MODE $V"\n\t}\n}\n',
  'app/a.c': '',
  'app/b.c': '',
};

needs('nvim')(
  'in Neovim: diagnostics while typing, completion, definitions and hover, with no capture run',
  async (t) => {
    const project = new Project(t, FOR_EDITING);
    const seen = await inNeovim(
      project,
      'app/default.rave',
      `${ATTACHED}
    local function labels(line, column) return vim.tbl_map(function(item) return item.label end, ask('completion', line, column)) end
    local seen = {
      commands = labels(3, 3), targets = labels(2, 11), variables = labels(6, 16),
      target = ask('definition', 2, 11), variable = ask('definition', 6, 16),
      value = ask('hover', 6, 16), captured = ask('hover', 6, 21), glob = ask('hover', 3, 11),
    }
    vim.api.nvim_buf_set_lines(0, 1, 2, false, { '\\trequire txet' })
    await(function() return #vim.diagnostic.get(0) == 1 end)
    seen.diagnostic = vim.diagnostic.get(0)[1]
    vim.api.nvim_buf_set_lines(0, 1, 2, false, { '\\trequire text' })
    await(function() return #vim.diagnostic.get(0) == 0 end)
    vim.api.nvim_buf_set_lines(0, 1, 2, false, { '\\trequire later' })
    await(function() return #vim.diagnostic.get(0) == 1 end)
    vim.fn.writefile({ 'target later {', '}' }, 'app/later.rave')
    await(function() return #vim.diagnostic.get(0) == 0 end)
    return seen`,
    );
    t.is(seen.failure, undefined);
    t.true(
      seen.commands.includes('require_headers') &&
        seen.variables.includes('MODE') &&
        seen.variables.includes('dirname'),
    );
    t.deepEqual(seen.targets, ['text', 'app']);
    t.like(seen.target, [{ uri: `file://${project.root}/default.rave`, range: { start: { line: 3, character: 7 } } }]);
    t.like(seen.variable, [{ range: { start: { line: 1, character: 5 } } }]);
    t.regex(seen.value.contents.value, /debug: in debug\n.*release: in release/);
    t.regex(seen.captured.contents.value, /unknown/);
    t.regex(seen.glob.contents.value, /2 matches[^]*app\/a.c\napp\/b.c/);
    t.like(seen.diagnostic, { lnum: 1, col: 9, message: "unknown target 'txet'; did you mean 'text'?" });
    t.deepEqual(fs.readdirSync(project.root), ['app', 'default.rave']);
  },
);

needs('nvim')("in Neovim, the recipe's keys work", async (t) => {
  const project = new Project(t, { ...FOR_EDITING, 'app/more.rave': 'extend app {\n  require   text\n}\n' });
  const seen = await inNeovim(
    project,
    'app/more.rave',
    `await(function() return vim.fn.maparg('gd', 'n') ~= '' end)
    local function press(keys) vim.api.nvim_feedkeys(vim.api.nvim_replace_termcodes(keys, true, false, true), 'tx', false) end
    local seen = {}
    press('grf')
    await(function() return vim.fn.getline(2) == '\\trequire text' end)
    press('2G$K')
    await(function() return #vim.api.nvim_list_wins() == 2 end)
    seen.hover = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(vim.api.nvim_list_wins()[2]), 0, -1, false)
    press('gd')
    await(function() return vim.fn.expand('%:t') == 'default.rave' and vim.fn.maparg('grn', 'n') ~= '' end)
    seen.definition = vim.fn.getline('.')
    vim.ui.input = function(_, confirm) confirm('words') end
    press('grn')
    await(function() return vim.fn.getline('.') == 'target words {' end)
    vim.cmd('silent wall')
    press('grr')
    await(function() return #vim.fn.getqflist() == 3 end)
    vim.cmd('edit app/more.rave')
    seen.omnifunc = vim.bo.omnifunc
    return seen`,
  );
  t.is(seen.failure, undefined);
  t.regex(seen.hover.join(), /text\/debug, defined at default.rave:4/);
  t.like(seen, { definition: 'target text {', omnifunc: 'v:lua.vim.lsp.omnifunc' });
  t.is(project.read('app/more.rave'), 'extend app {\n\trequire words\n}\n');
  t.is(await project.run('rave check'), '');
});

needs('nvim')("in Neovim, a capture's value comes from the user's daemon", async (t) => {
  const project = new Project(t, FOR_EDITING);
  await project.daemon();
  project.remove('captured');
  t.regex(
    (await inNeovim(project, 'app/default.rave', `${ATTACHED} return ask('hover', 6, 21)`)).contents.value,
    /debug: 7/,
  );
  t.false(project.has('captured'));
});

needs('nvim', 'clangd')("in Neovim, clangd's go-to-definition leads to the real header", async (t) => {
  const project = new Project(t, SHARED);
  await project.run('rave gen');
  t.like(await inNeovim(project, 'main.cc', `${ATTACHED} return ask('definition', 2, 23)`), [
    { uri: `file://${project.root}/lib/lib.h` },
  ]);
});

test("the documented VS Code task matches both the compiler's errors and rave's", async (t) => {
  const [{ command, args, problemMatcher }] = JSON.parse(documented('json')).tasks;
  const { regexp, file, line, column, severity } = problemMatcher.pattern;
  const project = new Project(t, app('\tsources missing.c', { 'src/main.c': '\n#include "nothing.h"' }));
  const matches = (await project.fails([command, ...args]))
    .split('\n')
    .map((text) => new RegExp(regexp).exec(text))
    .filter(Boolean);
  t.deepEqual(matches.map((match) => [file, line, column, severity].map((group) => match[group]).join(' ')).sort(), [
    'default.rave 4 10 warning',
    'src/main.c 2 10 error',
  ]);
});
