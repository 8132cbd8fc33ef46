import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inject } from 'vitest';
import { node, tool } from './commands.js';

/** Runs tsc on files of the app, strictly and without Node's types. It rejects with any diagnostics. */
export function compile(name: string, files: string[], options: object) {
  const compilerOptions = { strict: true, target: 'ES2022', types: [], ...options };
  writeFileSync(join(inject('app'), `${name}.json`), JSON.stringify({ compilerOptions, files }));
  return node(inject('app'), tool('typescript/bin/tsc'), '-p', `${name}.json`);
}
