import type { Story } from './story.js';

export interface Recording {
  story: Story;
  /** The node's results, by method and parameters. */
  results: Record<string, unknown>;
}

/** Answers from `results`. A call that is not there is put to `ask`, and its result is added. */
export function replay(
  results: Recording['results'],
  ask?: (method: string, params: unknown[]) => Promise<unknown>,
): typeof fetch {
  return async (input, init) => {
    const { id, method, params } = await new Request(input, init).json();
    const name = `${method} ${JSON.stringify(params)}`;
    if (!(name in results)) {
      if (!ask) throw new Error(`${name} is not recorded: run \`npm run record:ethereum\`.`);
      results[name] = await ask(method, params);
    }
    return Response.json({ jsonrpc: '2.0', id, result: results[name] });
  };
}
