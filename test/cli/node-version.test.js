import { CHECKOUT, Project } from '../rig/project.js';
import { test } from '../rig/test.js';

/** A Node that says it is `version`. */
function pretending(t, version, more = '') {
  const project = new Project(t, {
    'pretend.cjs': `Object.defineProperty(process.versions, 'node', { value: '${version}' }); ${more}`,
  });
  return (program) => project.try([process.execPath, '-r', './pretend.cjs', `${CHECKOUT}/bin/${program}`, '--version']);
}

test('a Node outside the range gets one line, before anything that it lacks is used', async (t) => {
  for (const [version, program] of [
    ['18.20.8', 'rave'],
    ['20.18.3', 'raved'],
    ['21.7.3', 'step'],
    ['22.8.0', 'rave'],
  ]) {
    const { exitCode, stdout, stderr } = await pretending(t, version, 'delete process.getBuiltinModule;')(program);
    const line = `rave: error: ${process.execPath} is Node ${version}; install 20.19 or a later 20, or 22.9 or later`;
    t.deepEqual([exitCode, stdout, stderr], [1, '', line]);
  }
});

test('each part of the range is admitted from its first version', async (t) => {
  for (const version of ['20.19.0', '22.9.0', '22.10.0', '23.0.0', '100.0.0'])
    t.is((await pretending(t, version)('rave')).exitCode, 0, version);
});
