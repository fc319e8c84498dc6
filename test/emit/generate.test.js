import { evaluate, target } from '../rig/evaluation.js';
import { printing, Project } from '../rig/project.js';
import { compilesWith, isInstalled, needs, needsThat, test } from '../rig/test.js';

const TABLE = {
  'default.rave': [
    target(
      "generate gen/table.{c,h} data/*.txt !data/skip.txt \"sh table.sh '${out}' ${out2} '${depfile}' '${in}'\"",
      'schema',
    ),
    target('require schema\ngenerate twice.inc gen/table.h "cat ${in} ${in} > ${out}"\nheaders gen/table.h', 'mid'),
    target('require mid\nprelude prelude.c\nsources main.c\nexecutable app\ncopy twice.inc share\ntests t.c', 'app'),
  ].join(''),
  'table.sh': [
    'c=$1 h=$2 d=$3; shift 3',
    'printf \'#include "local.h"\\nint value = LOCAL + %s + %s;\\n\' "$(cat "$@" | paste -sd+ -)" "$(cat extra)" > "$c"',
    'echo "extern int value;" > "$h"; echo "anything: extra" > "$d"',
  ].join('\n'),
  "data/a b'.txt": '1\n',
  'data/c.txt': '2\n',
  'data/skip.txt': '50\n',
  'data/local.h': '#define LOCAL 100',
  extra: '10',
  'prelude.c': '#include "gen/table.h"',
  'main.c': printing('value', '#include <mid/table.h>\n#include <twice.inc>'),
  't.c': '#include "twice.inc"\nint main(void) { return !value; }',
};

for (const build of ['rave build', 'ninja']) {
  (build === 'ninja' ? needs('ninja') : test)(`${build}: generated files reach all who need them`, async (t) => {
    const project = new Project(t, TABLE);
    const steps = async () => (await project.steps(`${build} -j 16 app`)).filter((step) => /^(Gen|Comp)/.test(step));
    const printed = () => project.output([project.built('app')]);
    t.regex(
      await project.run('rave gen'),
      /^rave: an editor finds the generated headers table.h, twice.inc only after .*$/,
    );
    await steps();
    t.is(await printed(), '113');
    t.is(project.read(project.built('share/twice.inc')), 'extern int value;\nextern int value;\n');

    project.write({ extra: '20' });
    t.deepEqual(await steps(), [
      `Compile ${project.built('_Outputs/schema/gen/table.c')} (schema)`,
      'Generate gen/table.c (schema)',
    ]);
    project.remove('data/c.txt');
    await steps();
    t.is(await printed(), '121');
    project.touch('extra');
    t.deepEqual(await steps(), ['Generate gen/table.c (schema)']);
    t.deepEqual(await steps(), []);
    await project.run('rave test');
  });
}

test('a command that leaves an output unwritten fails, even where an old one is there', async (t) => {
  const project = new Project(t, { 'default.rave': target('generate {a,b}.txt "touch ${out} ${out2}"') });
  await project.run('rave build');
  project.edit('default.rave', ' ${out2}', '');
  t.regex(await project.fails('rave build'), /^rave: error: the command did not write .*\/b\.txt$/m);
  t.false(project.has(project.built('_Outputs/t/a.txt')));
});

test("a failed generator is shown as the user's own command", async (t) => {
  const project = new Project(t, { 'default.rave': target('generate a.txt "exit 3"') });
  t.regex(await project.fails('rave build'), /^bash -o pipefail -c 'exit 3'$/m);
});

needs('ninja')('plain ninja agrees that a changed script with the same result has run', async (t) => {
  const project = new Project(t, {
    'default.rave': target('generate a.txt in "sh s.sh ${out}"'),
    's.sh': ': > $1',
    in: '',
  });
  await project.run('rave build');
  project.touch('s.sh');
  t.deepEqual(await project.steps('rave build'), ['Generate a.txt (t)']);
  t.deepEqual(await project.steps('ninja'), []);
});

test('bad outputs and tools are errors at their place', async (t) => {
  const cases = {
    'generate ../a.h true': /:2:10: error: '..\/a.h' cannot be an output/,
    'configure default.rave /a.h': /:2:24: error: '\/a.h' cannot be an output/,
    'configure gone.in a.h': /:2:11: error: cannot read 'gone.in'/,
    'generate a.h "x ${out2}"': /:2:14: error: \$\{out2\} is past the last output/,
    'generate a.h x\ngenerate a.h y': /are both bound for/,
    'generate a.h "${@t/native}"': /:2:14: error: 't' has no config 'native'/,
    'generate a.h @t x': /:2:14: error: 't' has no product/,
    'generate a.c "${@t}"\nexecutable t': /would need itself through a cycle/,
    'copy a.h .\n}\ntarget u {\ngenerate a.h x': /:2:6: warning: no such file: 'a.h'/,
  };
  for (const [lines, expected] of Object.entries(cases))
    t.regex((await evaluate(t, target(lines))).problems[0], expected);
});

test('a configured file is there before a build, keeps its time and mode, and comes back', async (t) => {
  const project = new Project(t, {
    'default.rave': target('set N 1\nconfigure n.c.in n.c\nconfigure run.in bin/run\nexecutable app'),
    'n.c.in': printing('@N@'),
    'run.in': '#!/bin/sh\necho @N@\n',
  });
  const script = project.built('_Outputs/t/bin/run');
  await project.run('rave gen');
  t.is(await project.output([script]), '1');
  t.is(await project.output('rave run t'), '1');
  project.touch('n.c.in');
  await project.run('rave gen');
  t.deepEqual(await project.steps('rave build'), []);
  project.edit('default.rave', 'N 1', 'N 2');
  t.is(await project.output('rave run t'), '2');
  await project.run('rave clean');
  t.true(project.has(script));
  await project.daemon();
  project.remove(script);
  await project.run('rave build');
  t.is(await project.output([script]), '2');
});

test('each arch has its own configured file', async (t) => {
  const { slice, plan } = await evaluate(t, {
    'default.rave': `arch one two {\n}\n${target('configure a.in a.h\ngenerate g.h true\nsources a.c')}`,
    'a.in': '@arch@',
    'a.c': '',
  });
  t.deepEqual(
    [0, 1].map((arch) => slice('t', arch).generated.configured[0].bytes),
    ['one', 'two'],
  );
  t.regex(plan.compiles[1].flags, /_Configured\/t\/two -I\S+_Outputs\/t$/);
});

test('transforms with braces chain, and serve resources too', async (t) => {
  const project = new Project(t, {
    'default.rave': target(
      [
        'transform .one .two "cp ${in} ${out}"',
        "transform .two .{c,h} \"echo 'int n = 4;' > ${out}; echo 'extern int n;' > ${out2}\"",
        'transform .art .{small,large} "cp ${in} ${out}; cp ${in} ${out2}"',
        'sources main.c deep/n.one\nfiles res R\nexecutable app',
      ].join('\n'),
    ),
    'deep/n.one': '',
    'res/in/a.art': 'art',
    'main.c': printing('n', '#include <deep/n.h>\n#include "n.h"'),
  });
  t.is(await project.output('rave run t'), '4');
  t.is(project.read(project.built('R/res/in/a.large')), 'art');
});

const hasProtobuf = isInstalled('protoc') && isInstalled('pkg-config') && compilesWith('google/protobuf/message.h');

needsThat(hasProtobuf, 'protobuf')('a protobuf schema imports that of another target', async (t) => {
  const project = new Project(t, {
    'default.rave': [
      "transform .proto .pb.{cc,h} \"protoc -I'${dir}' --cpp_out='${outdir}' --dependency_out='${depfile}' '${in}'\"\n",
      target('package protobuf-lite\nsources base/*.proto', 'base'),
      target('require base\nsources top/*.proto main.cc\nexecutable app', 'app'),
    ].join(''),
    'base/id.proto': 'option optimize_for = LITE_RUNTIME; message Id { optional int32 n = 1 [default = 7]; }',
    'top/user.proto':
      'option optimize_for = LITE_RUNTIME; import "base/id.proto"; message User { optional Id id = 1; }',
    'main.cc': printing('User().id().n()', '#include "top/user.pb.h"'),
  });
  t.is(await project.output('rave run app'), '7');
  project.touch('base/id.proto');
  t.deepEqual(await project.steps('rave build app'), [
    'Generate base/id.pb.cc (base)',
    'Generate top/user.pb.cc (app)',
  ]);
});

needs('aarch64-linux-gnu-gcc', 'qemu-aarch64')(
  'a cross build takes its generator from the native config',
  async (t) => {
    const arm = 'set CC aarch64-linux-gnu-gcc\nset RAVE_RUNNER "qemu-aarch64 -L /usr/aarch64-linux-gnu"';
    const project = new Project(t, {
      'default.rave': [
        `config native {\n}\nconfig arm {\n${arm}\n}\n`,
        target('sources n.c\nshared_library n', 'n'),
        target('require n\nsources gen.c\nexecutable gen', 'gen'),
        target(
          'require n\nprobe NEON header arm_neon.h\nadd FLAGS -DNEON=$NEON\nsources main.c\nexecutable app',
          'app',
        ),
        target('generate n.inc "${@gen/native} > ${out}"', 'app'),
      ].join(''),
      'n.c': 'int n(void) { return 40; }',
      'gen.c': printing('n()', 'int n(void);'),
      'main.c': printing('made + n() + NEON', 'int n(void), made =\n#include "n.inc"\n;'),
    });
    t.is(await project.output('rave run app/arm'), '81');
    project.edit('n.c', '40', '50');
    t.is(await project.output('rave run app/arm'), '101');
    t.regex(await project.output('rave graph app/arm'), /gen\/native \(tool\)/);
  },
);
