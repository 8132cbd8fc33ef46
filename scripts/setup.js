// Makes a fresh clone ready. It runs before anything is installed, so it is plain JavaScript.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import process from 'node:process';

// npm writes this file last, so an interrupted install is done again. Installing builds, through "prepare".
const installed = existsSync('node_modules/.package-lock.json');
const command = installed
  ? 'npm run --silent build'
  : 'npm ci --include=dev --ignore-scripts=false --no-audit --no-fund';
process.exit(spawnSync(command, { shell: true, stdio: 'inherit' }).status ?? 1);
