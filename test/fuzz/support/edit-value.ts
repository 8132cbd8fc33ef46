/** Edits of a decoded structure. The original is never changed: only the way to the edit is copied. */
import { decoded, editBytes, editText, encoded, fromHex, hex } from './edit-bytes.js';
import type { Random } from './random.js';

interface Place {
  readonly path: readonly (string | number)[];
  readonly value: unknown;
}

const FIELD_PRIME = 21888242871839275222246405745257275088548364400416034343698204186575808495617n;
const EDGES = [7, 8, 16, 31, 32, 53, 63, 64, 256].flatMap((bits) => [
  2n ** BigInt(bits) - 1n,
  2n ** BigInt(bits),
]);

/** What JSON can put in the place of anything. Some of it breaks `String(value)` and `Number(value)`. */
const JUNK: unknown[] =
  JSON.parse(`[null, null, true, false, 0, 1, -1, 0.5, 1e21, 4294967296, "", "0", "0x", "-1",
  "constructor", "\\u001b[2J\\u202e", [], [[]], [null], [0], {}, {"length": 4294967295}, {"toString": 0, "valueOf": 0},
  {"__proto__": {"length": 1}}, {"toJSON": 1}, [{"toString": 0}]]`);

const isBranch = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !(value instanceof Uint8Array);
const entriesOf = (value: object): [any, unknown][] =>
  Array.isArray(value) || value instanceof Map ? [...value.entries()] : Object.entries(value);

function listPlaces(value: unknown, path: Place['path'] = [], places: Place[] = []) {
  places.push({ path, value });
  if (isBranch(value))
    for (const [name, child] of entriesOf(value)) listPlaces(child, [...path, name], places);
  return places;
}

const known = new WeakMap<object, Place[]>();

function placesOf(value: unknown) {
  if (!isBranch(value)) return listPlaces(value);
  if (!known.has(value)) known.set(value, listPlaces(value));
  return known.get(value)!;
}

function childOf(value: any, name: any) {
  if (value instanceof Map) return value.get(name);
  // A field named "entries" must not find an array's method.
  return Object.hasOwn(value ?? {}, name) ? value[name] : undefined;
}

function replaced(value: any, path: Place['path'], edit: (old: unknown) => unknown, depth = 0): unknown {
  // An earlier edit may have taken the rest of the path away.
  if (depth === path.length || !isBranch(value)) return edit(value);
  const name = path[depth];
  const child = replaced(childOf(value, name), path, edit, depth + 1);
  if (value instanceof Map) return new Map(value).set(name, child);
  if (!Array.isArray(value)) return { ...value, [name]: child };
  return typeof name === 'number' && name < value.length ? value.with(name, child) : [...value, child];
}

export function editList<T>(random: Random, original: readonly T[], donor: readonly T[] = original): T[] {
  const list = [...original];
  const [at, other] = [random.below(list.length), random.below(list.length)];
  const foreign = donor.length ? [random.pick(donor)] : [];
  const kind = list.length ? random.below(8) : 0;
  if (kind === 0) list.splice(random.below(list.length + 1), 0, ...foreign);
  else if (kind === 1) list.splice(at, 1, ...foreign);
  else if (kind === 2) list.splice(at, 1);
  else if (kind === 3) list.splice(at, 0, ...Array(random.oneIn(300) ? 300 : 1).fill(list[at]));
  else if (kind === 4) [list[at], list[other]] = [list[other], list[at]];
  else if (kind === 5) list.splice(at, Infinity, ...donor.slice(random.oneIn(2) ? at : other));
  else if (kind === 6) list.length = at;
  else list.shift();
  return list;
}

function editInteger(random: Random, n: bigint) {
  if (random.oneIn(3)) return random.pick(EDGES);
  const bit = 1n << BigInt(random.below(random.oneIn(2) ? 8 : 254));
  // Sums that a reader which wraps around would take for `n` itself.
  return random.pick([
    0n,
    n + 1n,
    n - 1n,
    -n,
    n ^ bit,
    n ^ bit,
    n + 2n ** 32n,
    n + 2n ** 64n,
    n + FIELD_PRIME,
  ]);
}

/** Mostly keeps the spelling valid, and edits what is spelt. */
function editString(random: Random, text: string, donor: unknown) {
  const other = typeof donor === 'string' ? donor : text;
  if (random.oneIn(5)) return editText(random, text, other);
  if (/^(0|[1-9]\d*)$/.test(text)) return String(editInteger(random, BigInt(text)));
  if (/^0x[\da-f]{1,15}$/.test(text)) return `0x${editInteger(random, BigInt(text)).toString(16)}`;
  if (/^(0x)?[\da-f]*$/i.test(text))
    return (text.startsWith('0x') ? '0x' : '') + hex(editBytes(random, fromHex(text), fromHex(other)));
  if (text.length % 4 || !/^[a-z\d+/]+=*$/i.test(text)) return editText(random, text, other);
  return encoded(editBytes(random, decoded(text, 'base64'), decoded(other, 'base64')), 'base64');
}

function editOne(random: Random, value: unknown, twin: unknown, donor: unknown): unknown {
  const kind = random.below(12);
  if (kind === 0) return random.oneIn(6) ? [value] : random.pick(JUNK);
  if (kind === 1) return random.pick(placesOf(donor)).value;
  if (kind === 2 && twin !== undefined && twin !== value) return twin;
  if (value instanceof Uint8Array) return editBytes(random, value, twin instanceof Uint8Array ? twin : value);
  if (Array.isArray(value)) return editList(random, value, Array.isArray(twin) ? twin : value);
  if (typeof value === 'string') return editString(random, value, twin);
  if (typeof value === 'boolean') return !value;
  if (typeof value === 'bigint') return editInteger(random, value);
  if (Number.isInteger(value)) return Number(editInteger(random, BigInt(value as number)));
  if (!isBranch(value)) return random.pick(placesOf(donor)).value;
  const entries = editList(random, entriesOf(value), entriesOf(isBranch(twin) ? twin : value));
  return value instanceof Map ? new Map(entries) : Object.fromEntries(entries);
}

function isSame(a: any, b: any) {
  if (!(a instanceof Uint8Array || Array.isArray(a)) || a.length !== b?.length) return a === b;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** Tries again, a few times, when an edit happens to change nothing. */
export function changed<T>(old: T, edit: (old: T) => T) {
  let value = edit(old);
  for (let tries = 0; tries < 3 && isSame(old, value); tries++) value = edit(old);
  return value;
}

/** Makes `count` edits, some of which graft in parts of `donor`. */
export function editValue(random: Random, original: unknown, donor: unknown, count: number): any {
  let value = original;
  while (count--) {
    const { path } = random.pick(placesOf(original));
    const edit = (old: unknown) => editOne(random, old, path.reduce(childOf, donor), donor);
    value = replaced(value, path, (old) => changed(old, edit));
  }
  return value;
}
