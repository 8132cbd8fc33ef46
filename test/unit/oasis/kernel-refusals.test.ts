import { sha512_256 } from '@noble/hashes/sha2.js';
import { encode } from 'cborg';
import { describe, expect, test } from 'vitest';
import { fromBinaryText, NO_BYTES } from '../../../src/common/bytes.js';
import { proveGet } from '../../../src/devnet/oasis/prover.js';
import { type Branch, hashOf, MkvsTree } from '../../../src/devnet/oasis/tree.js';
import { provenNodes, provenRun } from '../../../src/systems/oasis/kernel.js';
import { hex, unhex } from '../../interop/support/oasis-wire.js';
import { engine, INCOMPLETE, outcome, refusalOf, shown } from './kernel-support.js';

const treeOf = (...keys: string[]) => MkvsTree.from(keys.map((key) => [unhex(key), unhex('aa')]));
const tree = treeOf('00', '0000', '0080', '80');
const { root } = tree;
const key = unhex('0000');
const OTHER = '11'.repeat(32);
const EMPTY = hex(sha512_256(NO_BYTES));
const invalid = (reason: string) => `INVALID_PROOF ${reason}`;

describe.each([0, 1])('version %i', (version) => {
  const honest = proveGet(tree, key, { version });
  const text = hex(encode(honest));
  const entries = honest.entries.map((entry) => entry && hex(entry));
  const LEAF = '01 00 0200 0000 01000000 aa';
  const leafAt = entries.indexOf(LEAF.replaceAll(' ', ''));
  const innerAt = 1 + version;

  const changed = (fields: object) => encode({ ...honest, ...fields });
  const listing = (list: (string | null)[]) =>
    changed({ entries: list.map((entry) => (entry === null ? null : unhex(entry.replaceAll(' ', '')))) });
  const put = (at: number, entry: string | null) =>
    listing(entries.map((old, i) => (i === at ? entry : old)));
  const oneMoreField = (field: string) => unhex(`a${3 + version}${text.slice(2)}${field}`);
  const ENTRIES = hex(encode('entries'));
  const LIST = `${ENTRIES}8${entries.length}`;
  const firstEntry = (cbor: string) =>
    unhex(hex(changed({ entries: [null] })).replace(`${ENTRIES}81f6`, `${ENTRIES}81${cbor}`));
  /** An inner node `00` whose own leaf has the given key. */
  const withOwnLeaf = (bits: string, leaf: string) =>
    listing(
      version ? [`0101 ${bits} 00 02`, `01 ${leaf}`, null, null] : [`0101 ${bits} 00 ${leaf}`, null, null],
    );

  const broken: Record<string, Record<string, Uint8Array>> = {
    [invalid('MALFORMED')]: {
      'no bytes': NO_BYTES,
      'not a map': encode([honest]),
      'the last byte cut off': unhex(text.slice(0, -2)),
      'no entries field': encode({ untrusted_root: root }),
      'no root field': encode({ entries: honest.entries }),
      'null for the entries': changed({ entries: null }),
      'a number as an entry': changed({ entries: [1] }),
      'a short root': changed({ untrusted_root: root.subarray(1) }),
      'a negative version': changed({ v: -1 }),
      'an unknown field': changed({ x: 1 }),
      'entries twice': oneMoreField(`${ENTRIES}81f6`),
      'the root twice': oneMoreField(hex(encode({ untrusted_root: root })).slice(2)),
      'the version twice': unhex(`a${4 + version}${text.slice(2)}617600617600`),
      'an indefinite map': unhex(`bf${text.slice(2)}ff`),
      'a count not in its shortest form': unhex(text.replace(LIST, `${ENTRIES}980${entries.length}`)),
      'an entry of 4 GiB': unhex(text.replace(LIST, `${LIST}5affffffff`)),
      'an entry length not in its shortest form': firstEntry(`5817${'00'.repeat(23)}`),
      'an entry whose head is just below the byte strings': firstEntry('3f'),
      'text as an entry': firstEntry('6100'),
      'an entry cut inside its head': unhex(`a1${ENTRIES}8158`),
      '2^20 entries announced': unhex(text.replace(LIST, `${ENTRIES}9a00100000`)),
      'wrapped twice': encode({ proof: { proof: honest } }),
    },
    'LIMIT_EXCEEDED TOO_MANY_ENTRIES': { '2^20 + 1': unhex(text.replace(LIST, `${ENTRIES}9a00100001`)) },
    [invalid('TRAILING_BYTES')]: { 'one byte': unhex(`${text}00`) },
    [invalid('UNKNOWN_VERSION')]: { '2': changed({ v: 2 }), '256': changed({ v: 256 + version }) },
    [invalid('MISSING_ENTRIES')]: { none: listing([]), 'the last dropped': listing(entries.slice(0, -1)) },
    [invalid('UNUSED_ENTRIES')]: {
      'a null': listing([...entries, null]),
      'a leaf': listing([...entries, LEAF]),
    },
    [invalid('BAD_ENTRY')]: {
      empty: put(leafAt, ''),
      'a kind alone': put(leafAt, '01'),
      'an unknown kind': put(leafAt, `03${OTHER}`),
      ...Object.fromEntries(
        [23, 24, 255, 256].map((size) => [`${size} bytes of no kind`, put(leafAt, '03'.repeat(size))]),
      ),
      'a short hash': put(leafAt, `02${OTHER.slice(2)}`),
      'a long hash': put(leafAt, `02${OTHER}00`),
      'the empty hash in place of null': put(leafAt, `02${EMPTY}`),
    },
    [invalid('BAD_NODE')]: {
      'an unknown kind': put(leafAt, '01 03 0200 0000 01000000 aa'),
      'a cut leaf': put(leafAt, LEAF.slice(0, -2)),
      'a byte after a leaf': put(leafAt, `${LEAF}00`),
      'a key longer than its leaf': put(leafAt, '01 00 ffff 0000 01000000 aa'),
      'a value of 4 GiB': put(leafAt, '01 00 0200 0000 ffffffff aa'),
      'a cut internal node': put(0, '01 01 0000'),
      'a label longer than its node': put(0, '01 01 ffff 00 02'),
      'a byte after an internal node': put(0, `${entries[0]}00`),
      'the stored form': put(0, entries[0] + OTHER + OTHER),
      'an embedded leaf in version 1': changed({
        v: 1,
        entries: proveGet(treeOf('', '00'), NO_BYTES).entries,
      }),
    },
    [invalid('MISPLACED_NODE')]: {
      'a leaf on the wrong side': put(leafAt, '01 00 0200 0080 01000000 aa'),
      'a leaf shorter than its path': put(leafAt, '01 00 0100 00 01000000 aa'),
      'a label on the wrong side': put(innerAt, '01 01 0800 80 02'),
      'an empty label below the root': put(innerAt, '01 01 0000 02'),
      'a longer key in a leaf slot': withOwnLeaf('0800', '00 0200 0000 01000000 aa'),
      'another key in a leaf slot': withOwnLeaf('0800', '00 0100 01 01000000 aa'),
      'a leaf slot inside a byte': withOwnLeaf('0700', '00 0100 00 01000000 aa'),
      'labels of more than 65,535 bits': listing([
        `0101ffff${'00'.repeat(8192)}02`,
        ...(version ? [null] : []),
        '0101 0100 00 02',
      ]),
      ...(version ? { 'an internal node in a leaf slot': put(1, '0101 0100 00 02') } : {}),
    },
    [invalid('ROOT_MISMATCH')]: {
      'another claimed root': changed({ untrusted_root: unhex(OTHER) }),
      'a sound proof of another tree': encode(proveGet(treeOf('0000'), key, { version })),
      'another value': put(leafAt, '01 00 0200 0000 01000000 ab'),
      'the leaf removed': put(leafAt, null),
      'another sibling': put(entries.length - 1, `02${OTHER}`),
      'the empty tree': listing([null]),
    },
  };

  for (const [expected, cases] of Object.entries(broken)) {
    test.each(Object.keys(cases))(`${expected}: %s`, async (name) => {
      const proof = cases[name];
      const everything = { start: NO_BYTES, end: undefined, reverse: false };
      expect(await outcome(proof, root, key)).toBe(expected);
      expect(await provenNodes(engine, proof, root).catch(refusalOf)).toBe(expected);
      expect(await provenRun(engine, proof, root, everything).catch(refusalOf)).toBe(expected);
      expect(await outcome(listing(entries), root, key)).toBe('value aa');
    });
  }

  test('a key behind a hash is not absent', async () => {
    expect(await outcome(listing([`02${hex(root)}`]), root, key)).toBe(INCOMPLETE);
    for (const omit of ['00', '0000', '0080', '80'].map(unhex)) {
      expect(await outcome(encode(proveGet(tree, omit, { version, omit })), root, omit)).toBe(INCOMPLETE);
    }
  });

  test('a leaf may be 128 levels down, but not 129', async () => {
    const zeros = new Uint8Array(17);
    const oneBitSet = (_: unknown, bit: number) =>
      hex(zeros.map((_, i) => (i === bit >> 3 ? 0x80 >> (bit & 7) : 0)));
    const at = (levels: number) => {
      const deep = treeOf(hex(zeros), ...Array.from({ length: levels }, oneBitSet));
      return outcome(encode(proveGet(deep, zeros, { version })), deep.root, zeros);
    };
    expect(await at(129)).toBe('LIMIT_EXCEEDED TOO_DEEP');
    expect(await at(128)).toBe('value aa');
  });

  test('the longest keys, 128 levels down, with a value that makes the memory grow', async () => {
    const longest = new Uint8Array(8191);
    const value = new Uint8Array(200_000).fill(7);
    const forks = Array.from({ length: 128 }, (_, n) => longest.map((_, i) => Number(i === 8190 - 64 * n)));
    const large = MkvsTree.from([[longest, value], ...forks.map((fork) => [fork, NO_BYTES] as const)]);
    expect(await outcome(encode(proveGet(large, longest, { version })), large.root, longest)).toBe(
      shown(value),
    );
  });

  describe('from a position', () => {
    const hash = fromBinaryText(hashOf((tree.top as Branch).left));
    const inner = proveGet(tree, key, { version, position: hash });
    const position = { key, hash, depth: 0 };

    test('the proof may hang from the position or from the root', async () => {
      expect(inner.untrusted_root).toEqual(hash);
      expect(await outcome(encode(inner), root, position)).toBe('value aa');
      expect(await outcome(encode(honest), root, position)).toBe('value aa');
    });

    test.each([
      ['no position was asked for', key, invalid('ROOT_MISMATCH')],
      ['another position was asked for', { ...position, hash: unhex(OTHER) }, invalid('ROOT_MISMATCH')],
      ['the key goes the other way', { ...position, key: unhex('80') }, invalid('MISPLACED_NODE')],
      ['the node stands at another depth', { ...position, depth: 1 }, invalid('MISPLACED_NODE')],
      ['the key is left out', { ...position, key: unhex('0080') }, INCOMPLETE],
    ])('%s', async (_, target, expected) => {
      expect(await outcome(encode(inner), root, target)).toBe(expected);
    });

    test('entries that do not lead to the position', async () => {
      const forged = encode({ ...inner, entries: [null] });
      expect(await outcome(forged, root, position)).toBe(invalid('ROOT_MISMATCH'));
    });
  });
});
