/** What happens on the Go server for the wallet tests, with upstream's account of it. */
import { ED25519_TORSION_SUBGROUP, ed25519 } from '@noble/curves/ed25519.js';
import { bytesToNumberLE, numberToBytesLE } from '@noble/curves/utils.js';
import { sha512, sha512_256 } from '@noble/hashes/sha2.js';
import { concat, utf8 } from '../../../src/common/bytes.js';
import { hex } from './oasis-wire.js';
import type { OasisServer } from './oasis.js';

export const TRANSFERS = [1_234_567_890_123_456_789n, 10n, 200n];

export type Story = Awaited<ReturnType<typeof playStory>>;

/** Signatures on which the rules for Ed25519 differ. Each satisfies the cofactored equation. */
function edgeSignatures() {
  const { BASE, ZERO, Fn } = ed25519.Point;
  const torsion = ed25519.Point.fromHex(ED25519_TORSION_SUBGROUP[1]!);
  const message = utf8('a vote');
  const prehash = sha512_256(concat(utf8('oasis-core/tendermint'), message));
  const point = (scalar: bigint, added: typeof ZERO) => BASE.multiplyUnsafe(scalar).add(added).toBytes();
  function sign({ a = 5n, r = 7n, inKey = ZERO, inR = ZERO, excess = 0n, signed = prehash as Uint8Array }) {
    const [key, R] = [point(a, inKey), point(r, inR)];
    const s = Fn.create(r + a * bytesToNumberLE(sha512(concat(R, key, signed)))) + excess;
    return { key: hex(key), message: hex(message), signature: hex(concat(R, numberToBytesLE(s, 32))) };
  }
  return {
    ordinary: sign({}),
    'mixed-order R': sign({ inR: torsion }),
    'mixed-order key': sign({ inKey: torsion }),
    'small-order R': sign({ r: 0n, inR: torsion }),
    'small-order key': sign({ a: 0n, inKey: torsion }),
    'unreduced S': sign({ excess: Fn.ORDER }),
    'no prehash': sign({ signed: message }),
  };
}

export async function playStory(server: OasisServer) {
  const { chainContext, runtimeId, checkpoint } = server;
  const written = await server.populate();
  await server.elect(1e15, 3e16, 2e16, 0, 0, 4e16);
  const transfer = await server.transfer(...TRANSFERS);
  // Nobody from the checkpoint's set is left, so no single jump reaches the tip.
  const tip = await server.elect(0, 0, 0, 0, 0, 7, 5, 4, 3);
  const signatures = [];
  for (const [name, signed] of Object.entries(edgeSignatures())) {
    signatures.push({ name, ...signed, valid: await server.verify(signed) });
  }
  return { chainContext, runtimeId, checkpoint, written, transfer, tip, signatures };
}
