import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { node } from './support/commands.js';
import { compile } from './support/compile.js';

const app = inject('app');

test('the examples in the docs compile and run', async () => {
  // The one example in testing.md is a browser spec, not a program.
  const pages = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)];
  const names = pages
    .filter((page) => page.endsWith('.md') && page !== 'docs/testing.md')
    .flatMap((page) =>
      Array.from(readFileSync(page, 'utf8').matchAll(/^```ts\n(.*?)^```/gms), ([, source], i) => {
        const name = `example-${basename(page, '.md')}-${i + 1}`;
        writeFileSync(join(app, `${name}.ts`), source);
        return name;
      }),
    );
  await compile(
    'examples',
    names.map((name) => `${name}.ts`),
    { module: 'NodeNext', skipLibCheck: true },
  );
  const printed: Record<string, string> = {};
  for (const name of names) printed[name] = await node(app, `${name}.js`);
  expect(printed['example-README-1']).toBe('70n 6n\n');
});
