/** What a run from nothing makes of a project as it is now. */

import { answerAll } from '../../src/probing/answer.ts';
import { runCapture } from '../../src/project/capture.ts';
import { Generator } from '../../src/project/generator.ts';
import { readState } from '../../src/project/state.ts';

/** `manifest` and `snapshot` are undefined where there are errors. */
export async function coldRun({ root, env }, otherOptions = {}) {
  const options = { ...readState(root).options, ...otherOptions };
  const shell = { root, env, timeoutSeconds: 30 };
  const generator = new Generator(root, options, env, (command) => runCapture(command, shell), {
    answer: (questions) => answerAll(questions, shell),
    startsAfresh: true,
  });
  const { graph, manifest, diagnostics } = await generator.generate();
  return {
    manifest: manifest && Buffer.concat(manifest.pieces).toString(),
    snapshot: manifest && { graph, manifest, options },
    messages: diagnostics.map(({ message }) => message),
  };
}
