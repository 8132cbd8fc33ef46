import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { ENTRIES } from './support/app.js';
import { compile } from './support/compile.js';

test.each([
  { moduleResolution: 'NodeNext', module: 'NodeNext' },
  { moduleResolution: 'Bundler', module: 'ESNext' },
])('the declarations of every entry compile under $moduleResolution', async (options) => {
  const lines = ENTRIES.map((entry, i) => `export * as entry${i} from '${entry}';`);
  writeFileSync(join(inject('app'), 'types.ts'), lines.join('\n'));
  expect(await compile('types', ['types.ts'], { ...options, noEmit: true, skipDefaultLibCheck: true })).toBe(
    '',
  );
});
