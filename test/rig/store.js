/** Projects that build with a store of their own. */

import fs from 'node:fs';
import { app, Project } from './project.js';

export function storing(t, lines, files, options) {
  const project = new Project(t, app(lines, files), options);
  project.env.RAVE_STORE = project.path('../store');
  return project;
}

/** The compiles, preludes, archives and links that a build ran for real. */
export async function ran(project, command = 'rave build', options) {
  return (await project.steps(command, options)).filter((step) => /^(?:Compile|Precompile|Archive|Link)/.test(step));
}

export function storedFiles({ env }) {
  return fs
    .readdirSync(env.RAVE_STORE, { recursive: true })
    .map((name) => `${env.RAVE_STORE}/${name}`)
    .filter((file) => fs.statSync(file).isFile());
}
