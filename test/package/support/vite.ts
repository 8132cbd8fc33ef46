import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { UserConfig } from 'vite';
import { expect, inject } from 'vitest';
import { mustRun, tool } from './commands.js';

export const VITE = tool('vite/bin/vite.js');

/** The app holds every system and every devnet at once, which no real one does. */
const SIZE_HINT = /.*\n\(!\) Some chunks are larger than.*(\n- .*)+/;

/** Runs `vite build` in the app, which must print no warning, and returns the folder that it filled. */
export async function viteBuild(name: string, config?: UserConfig) {
  const outDir = join(inject('scratch'), `vite-${name}`);
  const args = ['build', '--outDir', outDir, '--emptyOutDir', '--logLevel', 'warn'];
  if (config) {
    writeFileSync(`${outDir}.config.mjs`, `export default ${JSON.stringify(config)};`);
    args.push('--config', `${outDir}.config.mjs`);
  }
  const { stdout, stderr } = await mustRun(inject('app'), process.execPath, VITE, ...args);
  expect((stdout + stderr).replace(SIZE_HINT, '').trim()).toBe('');
  return outDir;
}
