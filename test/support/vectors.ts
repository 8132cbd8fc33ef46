import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const directory =
  process.env.MERKLIGHT_VECTORS ?? fileURLToPath(new URL('../../../shared/vectors', import.meta.url));

/** For `describe.skipIf(!hasVectors)`. Read the files inside the tests, so that skipping works. */
export const hasVectors = existsSync(directory);

if (!hasVectors) {
  const message = `The public test vectors are not at ${directory} (set MERKLIGHT_VECTORS)`;
  if (process.env.CI) throw new Error(`${message}, and CI requires them.`);
  console.warn(`${message}: skipping the tests that read them.`);
}

export const vectorPath = (name: string) => join(directory, name);
export const vector = (name: string) => JSON.parse(readFileSync(vectorPath(name), 'utf8'));
