import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { toHex, utf8 } from '../../../src/common/bytes.js';
import { MerklightError } from '../../../src/common/errors.js';
import { MAX_JOB_BYTES } from '../../../src/engine/engine.js';
import { inlineEngine } from '../../../src/engine/inline-engine.js';
import { withEngine } from '../../../src/engine/standalone.js';
import { workerEngine } from '../../../src/engine/worker-engine.js';
import { HASH, LOOKUP, digest, hash, hashEach, kernel, texts } from './support.js';

const failed = { code: 'UNSUPPORTED', details: { reason: 'ENGINE_FAILED' } };

describe.each([
  ['inlineEngine', inlineEngine],
  ['workerEngine', workerEngine],
])('%s', (_, create) => {
  let engine;
  beforeEach(() => void (engine = create()));
  afterEach(() => engine.close());

  it('gives each of many calls its own answer', async () => {
    const all = texts(500, 100);
    expect(await hashEach(engine, all)).toEqual(all.map(digest));
  });

  it('copies arguments before it returns, cold and warm', async () => {
    for (const text of ['cold', 'warm']) {
      const bytes = utf8(text);
      const answer = engine.run(kernel, HASH, [bytes]);
      bytes.fill(0);
      expect(toHex(await answer)).toBe(digest(text));
    }
  });

  it('keeps a refusal intact, and apart from its neighbours', async () => {
    const [before, error, after] = await Promise.all([
      hash(engine, 'a'),
      engine.run(kernel, LOOKUP, [utf8('junk'), new Uint8Array(32), utf8('k')]).catch((e) => e),
      hash(engine, 'b'),
    ]);
    expect([before, after]).toEqual(['a', 'b'].map(digest));
    expect(error).toBeInstanceOf(MerklightError);
    expect(error).toMatchObject({
      code: 'INVALID_PROOF',
      details: { reason: expect.stringMatching(/^[A-Z_]+$/) },
    });
    expect(error.message).toMatch(/^The proof is invalid: (?!undefined)\w/);
  });

  it('works after a trap, and after a kernel that does not compile', async () => {
    await expect(engine.run(kernel, LOOKUP, [])).rejects.toMatchObject(failed);
    const broken = { ...kernel, name: 'broken', wasm: 'AAAA' };
    await expect(engine.run(broken, HASH, [])).rejects.toMatchObject(failed);
    expect(await hash(engine, 'a')).toBe(digest('a'));
  });

  it('takes a large job, refuses an oversized one, and goes on', async () => {
    const large = new Uint8Array(17 << 20);
    expect(toHex(await engine.run(kernel, HASH, [large]))).toBe(digest(large));
    const tooLarge = engine.run(kernel, HASH, [new Uint8Array(MAX_JOB_BYTES)]);
    await expect(tooLarge).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
    expect(await hash(engine, 'a')).toBe(digest('a'));
  });

  it('rejects pending and later calls when closed', async () => {
    const pending = texts(100, 100).map((text) => hash(engine, text).catch((error) => error.code));
    engine.close();
    expect(new Set(await Promise.all(pending))).toEqual(new Set(['CLOSED']));
    await expect(hash(engine, 'a')).rejects.toMatchObject({ code: 'CLOSED' });
  });
});

describe('on Node', () => {
  afterEach(() => void vi.restoreAllMocks());

  it('replaces a thread that ends while it holds calls', async () => {
    const { prototype } = process.getBuiltinModule('node:worker_threads').Worker;
    const { postMessage } = prototype;
    const called = new Set();
    vi.spyOn(prototype, 'postMessage').mockImplementation(function (message, transferred) {
      // Comlink also writes to the workers of earlier tests, whenever their proxies are collected.
      if (message.type === 'APPLY' && called.add(this).size === 1) void this.terminate();
      else postMessage.call(this, message, transferred);
    });
    const engine = workerEngine();
    onTestFinished(() => engine.close());
    expect(await hashEach(engine, texts(5))).toEqual(texts(5).map(digest));
    expect(called.size).toBe(2);
  });

  it('verifies inline where there are no threads', async () => {
    vi.spyOn(process, 'getBuiltinModule').mockReturnValue(undefined);
    expect(await hash(workerEngine(), 'a')).toBe(digest('a'));
  });

  it('stays alive for pending calls, and not for an idle worker', async () => {
    const from = (path) => JSON.stringify(new URL(path, import.meta.url).href);
    // An engine that held the process would reach the unreferenced timer.
    const script = `
      import { workerEngine } from ${from('../../../src/engine/worker-engine.ts')};
      import { hash } from ${from('./support.ts')};
      const engine = workerEngine();
      console.log(await hash(engine, 'a'), await hash(engine, 'b'));
      setTimeout(() => process.exit(9), 20_000).unref();`;
    const args = ['--import=tsx', '--input-type=module', '--eval', script];
    const { stdout } = await promisify(execFile)(process.execPath, args);
    expect(stdout.trim()).toBe(`${digest('a')} ${digest('b')}`);
  });
});

it('aborts a standalone call with the reason of its signal', async () => {
  const controller = new AbortController();
  const work = vi.fn(() => new Promise(() => undefined));
  const pending = withEngine({ signal: controller.signal }, work);
  controller.abort('stop');
  await expect(pending).rejects.toBe('stop');
  await expect(withEngine({ signal: controller.signal }, work)).rejects.toBe('stop');
  expect(work).toHaveBeenCalledTimes(1);
});
