import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Data flows one way, so a room may import only from those before it. */
const ROOMS = ['graph', 'emit', 'ipc', 'daemon', 'cli'];

function directionOf(room, index) {
  const later = ROOMS.slice(index + 1).join('|');
  const message = `src/${room} may import only from: ${ROOMS.slice(0, index + 1).join(', ')}.`;
  return {
    files: [`src/${room}/**`],
    rules: {
      'no-restricted-imports': ['error', { patterns: [{ regex: `^(\\.\\./)+(${later})/`, message }] }],
      'no-restricted-syntax': [
        'error',
        { selector: `ImportExpression[source.value=/^(\\.\\.\\W)+(${later})\\W/]`, message },
      ],
    },
  };
}

export default defineConfig(
  { ignores: ['dist'] },
  {
    files: ['**/*.{js,cjs,ts}', 'bin/rave', 'bin/raved', 'bin/step'],
    extends: [js.configs.recommended],
    languageOptions: { globals: globals.node },
  },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
    },
  },
  ROOMS.slice(0, -1).map(directionOf),
);
