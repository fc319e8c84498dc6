import fs from 'node:fs';
import { PACKAGE_DIRECTORY } from '../emit/installation.js';

export const VERSION = (JSON.parse(fs.readFileSync(`${PACKAGE_DIRECTORY}/package.json`, 'utf8')) as { version: string })
  .version;
