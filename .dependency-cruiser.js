/** Data flows one way, so a folder of src may import only from those before it. */
const FOLDERS =
  'base system graph modules steps emit ipc ninja ledger store probing dependencies project installing builder daemon lsp init cli'.split(
    ' ',
  );

export default {
  forbidden: [
    { name: 'no-circle-of-files', severity: 'error', from: {}, to: { circular: true } },
    { name: 'no-circle-of-folders', severity: 'error', scope: 'folder', from: {}, to: { circular: true } },
    ...FOLDERS.slice(0, -1).map((folder, index) => ({
      name: `${folder}-imports-only-from-earlier-folders`,
      severity: 'error',
      from: { path: `^src/${folder}/` },
      to: { path: `^src/(${FOLDERS.slice(index + 1).join('|')})/` },
    })),
  ],
  // ESLint's plug-ins for circles pass over type imports, and know nothing of folders.
  options: { includeOnly: '^src/', tsPreCompilationDeps: true },
};
