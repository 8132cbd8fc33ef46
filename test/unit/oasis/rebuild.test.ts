import { expect, it } from 'vitest';
import { concat, joinFields } from '../../../src/common/bytes.js';
import { parseWriteLog } from '../../../src/systems/oasis/write-log/parse.js';
import { rebuild } from '../../../src/systems/oasis/write-log/rebuild.js';

it('refuses a tree that holds one key twice, and does not hang', async () => {
  const leaf = concat(Uint8Array.of(0), joinFields([Uint8Array.of(1), Uint8Array.of(2)]));
  const nodes = {
    root: {
      id: 'root',
      body: concat(Uint8Array.of(1, 0, 0), new Uint8Array(96)),
      children: [null, 'leaf', 'leaf'],
    },
    leaf: { id: 'leaf', body: leaf, children: [] },
  };
  const old: any = {
    walk: { root: { id: 'root' }, child: (_, id) => ({ id }) },
    open: async ({ cursor }) => nodes[cursor.id],
  };
  const changes = parseWriteLog([
    ['00', null],
    ['80', null],
  ]);
  await expect(rebuild(old, {} as any, changes)).rejects.toMatchObject({ details: { reason: 'MALFORMED' } });
});
