import entryPoints from 'virtual:entry-points';
import { fromWire, toWire } from '../support/wire.js';

const tools = {
  /** Imports an entry point of the built package, such as 'merklight/oasis'. */
  load: (name: string): Promise<any> => entryPoints[name](),
  /** Keeps things, such as a client, from one `evaluate` to the next. A reload empties it. */
  state: {} as Record<string, any>,
  /** Every worker this page started, with the number of Comlink calls it has answered. */
  workers: [] as { worker: Worker; replies: number }[],
  /** What would otherwise show only in the console: uncaught errors and CSP violations. */
  problems: [] as string[],
};

export type PageTools = typeof tools;

globalThis.Worker = class extends Worker {
  constructor(url: string | URL, options?: WorkerOptions) {
    super(url, options);
    const record = { worker: this, replies: 0 };
    tools.workers.push(record);
    this.addEventListener('message', ({ data }) => data?.id && record.replies++);
  }
};

addEventListener('error', (event) => tools.problems.push(event.message));
addEventListener('unhandledrejection', (event) => tools.problems.push(`unhandled: ${event.reason}`));
addEventListener('securitypolicyviolation', (event) =>
  tools.problems.push(`CSP: ${event.violatedDirective} refused ${event.blockedURI}`),
);

async function runInPage(fn: (page: PageTools, arg: unknown) => unknown, arg: string) {
  try {
    return toWire({ result: await fn(tools, fromWire(arg)) });
  } catch (error) {
    return toWire({ error: error ?? String(error) });
  }
}

Object.assign(globalThis, { runInPage });
