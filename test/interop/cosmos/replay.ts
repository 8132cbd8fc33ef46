import type { Story } from './story.js';

export interface Recording {
  story: Story;
  time: number;
  /** The node's replies without their ids, by method and parameters. */
  replies: Record<string, object>;
}

/** Answers from `replies`. A call that is not there goes to `upstream`, and its reply is added. */
export function replay(replies: Recording['replies'], upstream?: string): typeof fetch {
  async function answer({ id, method, params }: any) {
    const name = `${method} ${JSON.stringify(Object.entries(params ?? {}).sort())}`;
    if (!replies[name]) {
      if (!upstream) throw new Error(`${name} is not recorded: run \`npm run record:cosmos\`.`);
      const body = JSON.stringify({ jsonrpc: '2.0', id, method, params });
      const { result, error }: any = await (await fetch(upstream, { method: 'POST', body })).json();
      replies[name] ??= { result, error };
    }
    return { jsonrpc: '2.0', id, ...replies[name] };
  }
  return async (input, init) => {
    const calls = await new Request(input, init).json();
    return Response.json(await (Array.isArray(calls) ? Promise.all(calls.map(answer)) : answer(calls)));
  };
}
