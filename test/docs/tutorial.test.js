import { Project } from '../rig/project.js';
import { needs, onLinux } from '../rig/test.js';
import { blocksOf, Reader } from './pages.js';

const withTools = process.platform === 'linux' ? needs('cmake', 'gdb') : onLinux;

withTools("the tutorial's files and commands give what it shows", async (t) => {
  const project = new Project(t);
  // As a new user has it.
  delete project.env.RAVE_STORE;
  await new Reader(t, project).follow(blocksOf('docs/tutorial.md'));
});
