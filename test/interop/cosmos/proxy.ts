/** A proxy in front of the real node that changes its answers to store queries. */
const CORS = { 'access-control-allow-origin': '*', 'access-control-allow-headers': '*' };

type Rewrite = (response: any, ask: (key: Buffer) => Promise<any>) => unknown;

const bytes = (base64: string | null) => Buffer.from(base64 ?? '', 'base64');

export function proxy(url: string, rewrite: Rewrite = (response) => response) {
  const forward = async (call: object): Promise<any> =>
    (await fetch(url, { method: 'POST', body: JSON.stringify(call) })).json();

  async function answer(call: any) {
    const reply = await forward(call);
    if (call.method !== 'abci_query' || !reply.result) return reply;
    const ask = async (key: Buffer) =>
      (await forward({ ...call, params: { ...call.params, data: key.toString('hex') } })).result.response;
    return { ...reply, result: { response: await rewrite(reply.result.response, ask) } };
  }

  return async (request: Request) => {
    if (request.method === 'OPTIONS') return new Response(null, { status: 204, headers: CORS });
    const calls = await request.json();
    const replies = await (Array.isArray(calls) ? Promise.all(calls.map(answer)) : answer(calls));
    return Response.json(replies, { headers: CORS });
  };
}

/** Swaps an amount for another of the same length, in the value and in the proof alike. */
export function changeAmount(from: bigint, to: bigint): Rewrite {
  const swap = (base64: string) => btoa(atob(base64).replaceAll(String(from), String(to)));
  return (response) => {
    response.value &&= swap(response.value);
    for (const op of response.proofOps?.ops ?? []) op.data = swap(op.data);
    return response;
  };
}

/** Wherever a reply would show the coin, gives the node's true proof of the gap after it instead. */
export function hideCoin(address: Uint8Array, denom: string): Rewrite {
  const key = Buffer.concat([Buffer.of(2, address.length), address, Buffer.from(denom)]);
  return async (response, ask) => {
    if (!response.proofOps) return { ...response, value: null };
    const [op] = response.proofOps.ops;
    if (!bytes(op.data).includes(key)) return response;
    const gap = await ask(Buffer.concat([key, Buffer.of(0)]));
    gap.proofOps.ops[0].key = op.key;
    return { ...gap, key: response.key };
  };
}

/** An absence of the key 01 with no neighbours, under the store's true root. */
export const claimEmptyStore: Rewrite = (response) => {
  response.proofOps.ops[0].data = Buffer.from('12030a0101', 'hex').toString('base64');
  return response;
};
