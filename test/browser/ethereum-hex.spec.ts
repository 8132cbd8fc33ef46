// Nodes are decoded by the host's `setFromHex` where it has one, and else by a table. Both must read alike.
import { loneAccount } from '../unit/ethereum/lone-account.js';
import { expect, test } from './support/fixtures.js';

for (const decoder of ['setFromHex', 'the table']) {
  test.describe(`Ethereum nodes through ${decoder}`, () => {
    test.beforeEach(async ({ tab }) => {
      const isNative = await tab.evaluate((_page, decoder) => {
        if (decoder === 'the table') delete (Uint8Array.prototype as any).setFromHex;
        return 'setFromHex' in Uint8Array.prototype;
      }, decoder);
      test.skip(decoder === 'setFromHex' && !isNative, 'This browser has no setFromHex.');
    });

    test('every spelling gives the account', async ({ tab }) => {
      const accounts = Array.from({ length: 32 }, (_, i) => loneAccount(i + 1));
      const spellings = [
        (node: string) => [node],
        (node: string) => [node.toUpperCase()],
        (node: string) => [node.slice(2)],
        (node: string) => [node, '', '0x', 'aB'.repeat(1024)],
      ];
      const claims = spellings.flatMap((spell) =>
        accounts.map(({ claim }) => ({
          ...claim,
          proof: { ...claim.proof, accountProof: spell(claim.proof.accountProof[0]) },
        })),
      );
      const results = await tab.evaluate(async ({ load }, claims) => {
        const { verify } = await load('merklight/ethereum');
        return Promise.all(claims.map((claim) => verify(claim)));
      }, claims);
      expect(results).toEqual(spellings.flatMap(() => accounts.map(({ proven }) => proven)));
    });

    test('only hex digits pass, wherever they stand', async ({ tab }) => {
      const { claim } = loneAccount(1);
      const { passed, reasons } = await tab.evaluate(async ({ load }, claim) => {
        const { inlineEngine } = await load('merklight');
        const { verify } = await load('merklight/ethereum');
        const engine = inlineEngine();
        // Hosts decode in blocks and then a tail, and may narrow a wide character to its low byte.
        const places = [0, 1, 31, 32, 68, 69];
        const highBytes = [0x00, 0x01, 0x20, 0x80, 0xd8, 0xff];
        const [passed, reasons] = [places.map(() => ''), new Set<string>()];
        for (const [i, place] of places.entries()) {
          for (let n = 0; n < 256 * highBytes.length; n++) {
            const character = String.fromCharCode((highBytes[n >> 8] << 8) | (n & 255));
            const spare = `0x${'0'.repeat(place)}${character}${'0'.repeat(69 - place)}`;
            const proof = { ...claim.proof, accountProof: [...claim.proof.accountProof, spare] };
            await verify({ ...claim, proof }, { engine }).then(
              () => (passed[i] += character),
              (error: any) => reasons.add(`${error.code} ${error.details.reason}`),
            );
          }
        }
        engine.close();
        return { passed, reasons: [...reasons] };
      }, claim);
      expect(passed).toEqual(Array(6).fill('0123456789ABCDEFabcdef'));
      expect(reasons).toEqual(['INVALID_PROOF MALFORMED']);
    });
  });
}
