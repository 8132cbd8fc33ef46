/** Receipts, and proofs as people save them for the command line and the demo. */
import { splitFields, utf8 } from '../../../src/common/bytes.js';
import { verifyReceipt } from '../../../src/receipt/index.js';
import { readClaim } from '../../../src/saved/claim.js';
import { keyIdentity, keyText } from '../../../src/saved/keys.js';
import { toJson } from '../../../src/saved/outcome.js';
import { json } from '../support/codecs.js';
import { decoded, encoded, fromHex, hex } from '../support/edit-bytes.js';
import { check, checkSame, draw, engine, fixture, parser, verifier } from '../support/target.js';

/** One case for each entry of the recorded receipts. */
async function entries() {
  const cases = [];
  for (const [system, { claim }] of Object.entries<any>(fixture('receipts/1/expected.json'))) {
    const whole = fixture(`receipts/1/${system}.json`);
    const identify = (key: any) => keyIdentity(system as any, keyText(key), {});
    const proven = (await verifyReceipt(whole, claim, { engine })).entries;
    const values = new Map(proven.map(({ key, value }) => [identify(key), value]));
    for (const [i, entry] of whole.entries.entries()) {
      const receipt = { format: whole.format, version: whole.version, system, entries: [entry] };
      cases.push({ claim, identify, values, receipt, parts: entry.proof.map(fromHex), ...proven[i] });
    }
  }
  return cases;
}

/** Unless it is named, MoeingADS's start guard is a key like any other, which `values` lacks. */
const GUARDS = { start: '00'.repeat(8), end: 'ff'.repeat(8) };

const receipt = verifier(async () => {
  const cases = await entries();
  return async (mutator) => {
    const { claim, identify, values, receipt } = mutator.pick(cases);
    const donor = mutator.pick(
      mutator.oneIn(4) ? cases : cases.filter((each) => each.claim === claim),
    ).receipt;
    let file: any;
    if (mutator.oneIn(8)) file = mutator.text(JSON.stringify(receipt));
    else if (mutator.oneIn(4)) file = mutator.value(receipt, donor);
    else file = { ...receipt, entries: [mutator.value(receipt.entries[0], donor.entries[0])] };
    const guarded = claim.system === 'moeingads' ? { ...claim, guards: GUARDS } : claim;
    const proven = await verifyReceipt(mutator.note(file), guarded, { engine });
    check(proven.entries.length, 'It passed with no entry.');
    // An edited key is another key, which these small trees do not hold.
    for (const { key, value } of proven.entries) checkSame(value || null, values.get(identify(key)) || null);
  };
});

const base64 = (bytes: Uint8Array) => encoded(bytes, 'base64');

/** Each system's reply, from the parts of a receipt's entry. */
const REPLIES: Record<string, (parts: Uint8Array[], key: any) => unknown> = {
  oasis: ([proof]) => proof,
  keybase: ([proof]) => ({ status: { code: 0 }, enc_value_with_proof: base64(proof) }),
  flow: ([proof]) => proof,
  unitrie([joined]) {
    const [proof, value] = splitFields(joined).map(hex);
    return { proof, value };
  },
  iden3: ([proof]) => ({ body: { mtp: hex(proof) } }),
  moeingads([joined]) {
    const [entry, proof, roots] = splitFields(joined);
    return { entry: base64(entry), proof: hex(proof), shardRoots: hex(roots).match(/.{64}/g) };
  },
  ethereum: ([account, storage], { slot }) => ({
    accountProof: splitFields(account).map(hex),
    storageProof: slot && [{ key: hex(slot), proof: splitFields(storage).map(hex) }],
  }),
  cosmos([joined], { store, key }) {
    const [keyProof, storeProof] = splitFields(joined);
    const ops = [
      { type: 'ics23:iavl', key: base64(key), data: base64(keyProof) },
      { type: 'ics23:simple', key: base64(utf8(store)), data: base64(storeProof) },
    ];
    return { response: { code: 0, proofOps: { ops } } };
  },
};

const SAVED_AS = [
  (text: string) => decoded(text, 'utf8'),
  (text: string) => decoded(`\ufeff${text}\r\n`, 'utf8'),
  (text: string) => decoded(`\ufeff${text}`, 'utf16le'),
];

const saved = parser(async () => {
  const verifiers: Record<string, any> = { verifyReceipt };
  for (const system of Object.keys(REPLIES))
    verifiers[system] = (await import(`../../../src/systems/${system}/index.ts`)).verify;
  const cases = (await entries()).flatMap(
    ({ claim: { system, root, ...rest }, key, value, parts, receipt }) => {
      const parameters = Object.entries(rest).map(([name, given]) => [name, String(given)]);
      const question: any = { system, root, key: keyText(key), parameters, spell: String };
      // An iden3 receipt starts from the identity's state, and a bare proof from the root of its claims.
      const ofTree = system === 'iden3' && {
        root: `0x${hex(parts[2].subarray(0, 32))}`,
        parameters: [],
        value: '1',
      };
      const reply = REPLIES[system](parts, key);
      const files =
        reply instanceof Uint8Array
          ? [reply, utf8(hex(reply).replace(/.{64}/g, '$&\r\n')), utf8(base64(reply))]
          : [json.encode({ jsonrpc: '2.0', id: 1, result: reply })];
      return [
        { question, value, file: json.encode(receipt) },
        ...files.map((file) => ({
          question: { ...question, ...ofTree },
          value,
          file,
          isBinary: file === reply,
        })),
      ];
    },
  );
  return async (mutator) => {
    const { honest, donor } = draw<any>(mutator, cases);
    const { question, value, isBinary } = honest;
    const isJson = [honest, donor].every(({ file }) => file[0] === 0x7b);
    let file: Uint8Array = honest.file;
    if (isBinary) file = mutator.bytes(file, donor.file);
    else if (mutator.oneIn(4)) file = mutator.bytes(mutator.pick(SAVED_AS)(encoded(file, 'utf8')));
    else if (isJson) file = mutator.encoded(json, file, donor.file);
    else file = mutator.pick(SAVED_AS)(mutator.text(encoded(file, 'utf8')));
    const claim = readClaim(mutator.note({ question, file }).file, question);
    const proven = await claim.check(verifiers[claim.verifier], { engine });
    checkSame(toJson(proven), toJson([{ key: question.key, value }]));
  };
});

export default { receipt, saved };
