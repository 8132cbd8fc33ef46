/** What the commands that talk to endpoints share. */
import { type Client, createClient } from '../client/client.js';
import type { System } from '../client/system.js';
import { invalidInput } from '../common/errors.js';
import { toCount } from '../common/input.js';
import { inlineEngine } from '../engine/inline-engine.js';
import { parseParameters } from '../saved/question.js';
import { cosmos } from '../systems/cosmos/system.js';
import { ethereum } from '../systems/ethereum/system.js';
import { iden3 } from '../systems/iden3/system.js';
import { keybase } from '../systems/keybase/system.js';
import { oasis } from '../systems/oasis/system.js';
import type { TrustSource } from '../trust/trust.js';
import { type Arguments, refuseFlags } from './command.js';
import { typedParameters } from './systems.js';

/** The others have no protocol to ask an endpoint by. */
export const NETWORKS = ['oasis', 'iden3', 'keybase', 'cosmos', 'ethereum'] as const;
export type NetworkName = (typeof NETWORKS)[number];

export const ENDPOINT_HELP = `  --endpoint URL      Repeat it for each endpoint. There is no default
  --chain ID          The chain ID, or Oasis chain context, that heads from endpoints must have`;

export function systemOf(name: NetworkName, args: Arguments): System {
  const endpoints = args.all('endpoint');
  if (!endpoints.length) throw invalidInput('--endpoint is missing. There is no default endpoint.');
  const parameters = parseParameters(name, 'client', typedParameters(args));
  const chain = args.optional('chain');
  if (name === 'oasis') return oasis({ endpoints, chainContext: chain });
  if (name === 'cosmos') return cosmos({ endpoints, chainId: chain });
  if (name === 'ethereum') return ethereum({ endpoints, chainId: chain });
  refuseFlags(args, ['chain'], `does not apply to ${name}`);
  return name === 'iden3' ? iden3({ ...parameters, endpoints }) : keybase({ endpoints, config: parameters });
}

/** By default, the smallest majority. */
export function thresholdOf(args: Arguments): number {
  const count = args.all('endpoint').length;
  if (count < 2) throw invalidInput('Agreement needs at least two endpoints.');
  const majority = Math.floor(count / 2) + 1;
  return toCount(args.optional('quorum') ?? majority, '--quorum', majority);
}

export async function withClient<T>(
  system: System,
  trust: TrustSource,
  work: (client: Client) => Promise<T>,
): Promise<T> {
  const client = createClient({ system, trust, engine: inlineEngine() });
  try {
    return await work(client);
  } finally {
    await client.close();
  }
}
