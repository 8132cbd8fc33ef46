/** The devnets' request parsers, called with no socket. Whatever is asked, an endpoint must answer. */
import { MerklightError } from '../../../src/common/errors.js';
import { cbor, grpcFrame, json } from '../support/codecs.js';
import { decoded, encoded } from '../support/edit-bytes.js';
import type { Mutator } from '../support/mutator.js';
import { eachScenario } from '../support/scenarios.js';
import { WrongAnswer, assembly, draw } from '../support/target.js';

/** The GET form of CometBFT's calls, which no client of ours uses. */
const COSMOS_PATHS = [
  '/status',
  '/block?height=3',
  '/abci_query?path="/store/bank/key"&data=0x02&prove=true',
];

function editBody(mutator: Mutator, { body, message }: any, donor: any) {
  if (!message) return mutator.encoded(json, body, donor.body);
  if (!message.length || mutator.oneIn(5)) return mutator.bytes(body, donor.body);
  return encoded(grpcFrame(0, mutator.encoded(cbor, message)), 'base64');
}

export default eachScenario((record, name) =>
  assembly(async () => {
    const { endpoint, exchanges } = await record();
    const cases: any[] = [...exchanges.values()].map(({ path, headers, body }) => ({
      path,
      headers,
      body: body && decoded(body, 'utf8'),
      message: name === 'oasis' && decoded(body!, 'base64').subarray(5),
    }));
    if (name === 'cosmos') cases.push(...COSMOS_PATHS.map((path) => ({ path })));
    return async (mutator) => {
      const { honest, donor } = draw(mutator, cases);
      const editsPath = !honest.body || mutator.oneIn(10);
      const path = editsPath ? mutator.text(honest.path.slice(1), donor.path) : honest.path.slice(1);
      const body = editsPath ? honest.body : editBody(mutator, honest, donor);
      mutator.note({ path, body });
      const init = { method: body ? 'POST' : 'GET', headers: honest.headers, body };
      const response = await endpoint.handler(new Request(`${endpoint.url}/${path}`, init)).catch((error) => {
        throw new WrongAnswer(`The handler threw ${error.stack}`);
      });
      const code =
        response.headers.get('grpc-status') ?? /"error":\{"code":(-?\d+)/.exec(await response.text())?.[1];
      if (code || !response.ok)
        throw new MerklightError('UNAVAILABLE', 'Refused.', { reason: `${code ?? response.status}` });
    };
  }),
);
