import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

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
  {
    files: ['src/**'],
    rules: {
      'no-restricted-properties': ['error', { object: 'fs', property: 'rmSync', message: 'Use remove() of files.ts.' }],
      'no-restricted-syntax': [
        'error',
        { selector: 'ExportNamedDeclaration > [kind="let"]', message: 'The bundles copy each export once.' },
      ],
    },
  },
);
