import { credentialJson, rootsJson } from '../../../src/devnet/iden3/credential.js';
import {
  ISSUER_KEY,
  elementHex,
  genesisIdentity,
  membershipClaim,
} from '../../../src/devnet/iden3/identity.js';
import { Issuer } from '../../../src/devnet/iden3/issuer.js';
import { statusRoute } from '../../../src/systems/iden3/chain/status.js';
import { checkCredential, encodeProof } from '../../../src/systems/iden3/index.js';
import { elementsOf, idOf } from '../../../src/systems/iden3/nodes.js';
import { fetchNode } from '../../../src/systems/iden3/rhs.js';
import { issuerSource } from '../../../src/systems/iden3/wallet/issuer-status.js';
import { admitUrl } from '../../../src/systems/iden3/wallet/status-url.js';
import { json } from '../support/codecs.js';
import {
  asInPool,
  check,
  checkSame,
  draw,
  engine,
  linkTo,
  now,
  oracle,
  parser,
  verifier,
} from '../support/target.js';

const { signal } = new AbortController();
const servicesOver = (link: unknown): any => ({
  engine,
  pool: { prove: (task: any) => asInPool(() => task(link)) },
});

/** An issuer of two credentials, which has revoked the nonces 1 and 5. */
async function issuerStory() {
  const issuer = await Issuer.create(engine, ISSUER_KEY);
  const identity = genesisIdentity(issuer.latest.state);
  const issued = [];
  for (const nonce of [3n, 2n ** 63n + 1n]) {
    const claim = membershipClaim(identity, issued.length, nonce);
    const [hIndex, hValue] = await issuer.addClaim(claim);
    issued.push({ nonce, claim, hIndex, hValue });
  }
  for (const nonce of [1n, 5n]) await issuer.revoke(nonce);
  return { issuer, forest: issuer.forest, identity, issued };
}

const credential = verifier(async () => {
  const { issuer, forest, identity, issued } = await issuerStory();
  const state = issuer.latest;
  const cases = issued.map(({ hIndex, ...parts }) => {
    const parties = { issuer: identity.did, holder: identity.did, memberNumber: 1, time: now() };
    const proof = forest.prove(state.claims, hIndex);
    const whole = credentialJson({
      ...parties,
      ...parts,
      proof,
      state,
      status: 'rhs',
      baseUrl: 'http://rhs.invalid',
    });
    // Edits of what no check reads would be wasted.
    const { issuer: did, credentialStatus, proof: proofs } = JSON.parse(whole);
    const fields = {
      issuer: did,
      credentialStatus: { revocationNonce: credentialStatus.revocationNonce },
      proof: proofs,
    };
    return { whole, fields };
  });
  return async (mutator) => {
    const { honest, donor } = draw(mutator, cases);
    const given = mutator.oneIn(20)
      ? mutator.text(honest.whole, donor.whole)
      : mutator.value(honest.fields, donor.fields);
    const { nonce, hIndex, hValue } = await checkCredential(mutator.note(given), {
      state: state.state,
      engine,
    });
    const truth = issued.find((each) => each.hIndex === hIndex);
    checkSame([nonce, hValue], truth && [truth.nonce, truth.hValue]);
  };
});

/** The words of the contract's `CredentialStatus`. */
function statusWords(
  { state, claims, revocations, roots }: Issuer['latest'],
  { existence, siblings, aux }: any,
) {
  const proof = [revocations, existence, 256, 0, 0, Boolean(aux), aux?.key ?? 0, aux?.value ?? 0];
  return [32, state, claims, revocations, roots, 160, ...proof, siblings.length, ...siblings].map(BigInt);
}

function statusTarget(isOnChain: boolean) {
  return verifier(async () => {
    const { issuer, forest, identity } = await issuerStory();
    const { state, revocations } = issuer.latest;
    const cases = issuer.history.slice(-3).flatMap((told) =>
      [0n, 1n, 3n, 5n, 9n].map((nonce) => {
        const proof = forest.prove(told.revocations, nonce);
        const fields = {
          issuer: { state: elementHex(told.state), ...rootsJson(told) },
          mtp: encodeProof(proof, 'json'),
        };
        return {
          nonce,
          isLatest: told.state === state,
          body: json.encode(fields),
          words: statusWords(told, proof),
        };
      }),
    );
    const latest = cases.filter(({ isLatest }) => isLatest);
    const status = { id: `did:x?contractAddress=1:0x${'11'.repeat(20)}` };
    const word = (n: unknown) =>
      typeof n === 'bigint' ? BigInt.asUintN(256, n).toString(16).padStart(64, '0') : '';
    const chainId = json.encode({ result: '0x1' });
    return async (mutator) => {
      const { honest, donor, asked } = draw(mutator, mutator.cheats(8) ? cases : latest);
      const { nonce } = asked;
      const abi = (words: unknown) => `0x${[words].flat().map(word).join('')}`;
      const body = isOnChain
        ? json.encode({
            result: mutator.oneIn(8)
              ? mutator.value(abi(honest.words))
              : abi(mutator.value(honest.words, donor.words)),
          })
        : mutator.encoded(json, honest.body, donor.body);
      mutator.note({ nonce, body });
      const services = servicesOver(
        linkTo((request) => (request.body?.includes('eth_chainId') ? chainId : body)),
      );
      const source = isOnChain
        ? statusRoute({ endpoints: [], fetch: undefined }, status, identity.id, state, nonce).source
        : issuerSource({}, state, nonce);
      checkSame(elementsOf((await source(services, idOf(state), signal)).body), forest.children(state));
      // It must then serve the whole path of the nonce, as the issuer has it.
      for (let [hash, depth] = [revocations, 0n]; hash; depth++) {
        const [node, children] = [await source(services, idOf(hash), signal), forest.children(hash)!];
        checkSame(node && elementsOf(node.body), children);
        hash = children.length === 2 ? children[Number((nonce >> depth) & 1n)] : 0n;
      }
    };
  });
}

const rhs = verifier(async () => {
  const { issuer, forest } = await issuerStory();
  const below = (hash: bigint): bigint[] => {
    const children = forest.children(hash);
    return children ? [hash, ...children.flatMap(below)] : [];
  };
  const cases = below(issuer.latest.state).map((hash) => {
    const children = forest.children(hash)!;
    return { id: idOf(hash), children, body: json.encode({ node: { children: children.map(elementHex) } }) };
  });
  return async (mutator) => {
    const { honest, donor, asked } = draw(mutator, cases);
    const body = mutator.note(mutator.encoded(json, honest.body, donor.body));
    const node = await fetchNode(servicesOver(linkTo(() => body)), asked.id, signal);
    checkSame(elementsOf(node.body), asked.children);
  };
});

/** Only the text is judged: nothing is fetched. */
const statusUrl = parser(() => {
  const admitted = ['https://issuer.example/v1/status/7', 'http://rhs.example:8080/node?state=00'];
  const refused = [
    'http://127.0.0.1/a',
    'http://localhost./',
    'http://[::1]/',
    'http://0x7f.1/',
    'http://a:b@c.example/',
  ];
  return async (mutator) => {
    const text = mutator.text(mutator.pick(mutator.cheats(2) ? refused : admitted), mutator.pick(refused));
    const { href } = await admitUrl(mutator.note(text), undefined);
    const { protocol, hostname, username } = oracle(() => new URL(href));
    const isLoopback = /^(127(\.\d+){3}|(.*\.)?localhost\.*|\[::1\])$/.test(hostname);
    check(/^https?:$/.test(protocol) && !username && !isLoopback, `${href} was admitted.`);
  };
});

export default {
  credential,
  status: statusTarget(false),
  'status-abi': statusTarget(true),
  rhs,
  'status-url': statusUrl,
};
