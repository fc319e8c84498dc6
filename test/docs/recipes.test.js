import { Project } from '../rig/project.js';
import { needs, onLinux } from '../rig/test.js';
import { blocksOf, Reader } from './pages.js';

const TOOLS = {
  Sanitizers: [],
  Coverage: ['gcovr'],
  'clang-tidy': ['run-clang-tidy'],
  'Cross-compiling': ['aarch64-linux-gnu-gcc', 'qemu-aarch64'],
  CI: [],
};

const RECIPES = blocksOf('docs/recipes.md');

for (const title of new Set(RECIPES.map(({ section }) => section))) {
  const withTools = process.platform === 'linux' ? needs('cmake', ...TOOLS[title]) : onLinux;
  withTools(`the recipe '${title}' gives what it shows`, async (t) => {
    const reader = new Reader(t, new Project(t, {}, { name: 'stats' }));
    await reader.follow(blocksOf('docs/tutorial.md').filter(({ file }) => file));
    await reader.follow(RECIPES.filter(({ section }) => section === title));
  });
}
