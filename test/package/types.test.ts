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

test('a library can export what the calls return, and take any reader', async () => {
  const systems = ['oasis', 'cosmos', 'ethereum', 'iden3', 'keybase', 'flow', 'unitrie', 'moeingads'];
  const source = `
    import { type Reader, createClient, pinned } from 'merklight';
    import { memoryStore } from 'merklight/store';
    import { eip1193Provider } from 'merklight/ethereum';
    ${systems.map((name) => `import { ${name} } from 'merklight/${name}';`).join('\n')}
    declare const options: never;
    ${systems.map((name) => `export const ${name}Client = createClient({ system: ${name}(options), trust: options });`).join('\n')}
    export const system = oasis(options);
    export const held = oasisClient.at(1);
    export const updates = oasisClient.watch([], { signal: undefined });
    export const { endpoints } = oasisClient.stats();
    export const provider = eip1193Provider(ethereumClient);
    export const readers: Reader[] = [held, iden3Client];
    // @ts-expect-error
    createClient({ system: {}, trust: pinned(options) });
    // @ts-expect-error
    createClient({ system, trust: pinned(options), engine: memoryStore() });`;
  writeFileSync(join(inject('app'), 'library.ts'), source);
  const settings = {
    module: 'NodeNext',
    declaration: true,
    exactOptionalPropertyTypes: true,
    skipLibCheck: true,
  };
  expect(await compile('library', ['library.ts'], settings)).toBe('');
});
