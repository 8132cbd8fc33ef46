import { internalsOf } from '../../client/internals.js';
import { type ReadOptions, type Reader, signalsOf } from '../../client/reader.js';
import type { Shape } from '../../client/system.js';
import { abortable, onAbort } from '../../common/async.js';
import { requireObject } from '../../common/input.js';
import { FrameWriter } from './frames.js';
import { encodeHeader } from './header.js';
import { contentsOf } from './parts.js';

/**
 * What the cache holds under the reader's head, as a stream of bytes. It fetches no proofs.
 *
 * @example const file = await new Response(exportSnapshot(client)).blob();
 */
export function exportSnapshot<S extends Shape>(
  client: Reader<S>,
  options: ReadOptions = {},
): ReadableStream<Uint8Array> {
  const internals = internalsOf(client);
  requireObject(options, 'The options of exportSnapshot');
  const parents = signalsOf(internals.lifetime, options);
  const scope = new AbortController();
  const { signal } = scope;

  async function* pieces(): AsyncGenerator<Uint8Array, void> {
    const releases = parents.map((parent) => onAbort(parent, () => scope.abort(parent.reason)));
    onAbort(signal, () => releases.forEach((release) => release()));
    try {
      signal.throwIfAborted();
      const head = await internals.head(Boolean(options.allowStale), signal);
      await internals.ledger.flush();
      const contents = contentsOf(internals, head, signal);
      const writer = new FrameWriter();
      yield writer.start(encodeHeader(contents.format, head));
      for await (const frames of contents.list()) if (frames.length) yield writer.write(frames);
      yield writer.end();
    } finally {
      releases.forEach((release) => release());
    }
  }

  const source = pieces();
  return new ReadableStream(
    {
      async pull(controller) {
        const { done, value } = await abortable(source.next(), signal);
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel: (reason) => scope.abort(reason),
    },
    { highWaterMark: 0 },
  );
}
