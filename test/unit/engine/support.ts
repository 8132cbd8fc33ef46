import { createHash } from 'node:crypto';
import { expose } from 'comlink';
import { toHex, utf8 } from '../../../src/common/bytes.js';
import { batchRunner } from '../../../src/engine/batch-runner.js';
import wasm from '../../../src/generated/oasis-wasm.js';

export const kernel = { name: 'oasis', wasm, batchBytes: 4096 };
export const [HASH, LOOKUP] = [0, 1];
export const texts = (count, size = 0) => Array.from({ length: count }, (_, i) => `${i}`.padEnd(size));
export const digest = (data) => createHash('sha512-256').update(data).digest('hex');
export const hash = (engine, text) => engine.run(kernel, HASH, [utf8(text)]).then(toHex);
export const hashEach = (engine, all) => Promise.all(all.map((text) => hash(engine, text)));

/** A browser's `Worker` on this thread. `fate(n)` says how the nth one behaves. */
export function fakeWorkers(fate: (n: number) => string = () => 'works') {
  const made: FakeWorker[] = [];
  class FakeWorker extends EventTarget {
    fate = fate(made.push(this) - 1);
    messages = 0;
    terminated = false;
    onmessage;
    onerror;
    inside = new EventTarget();

    constructor(public url) {
      super();
      if (this.fate === 'forbidden') throw new Error('SecurityError');
      expose(batchRunner(), {
        addEventListener: (type, listener) => this.inside.addEventListener(type, listener),
        removeEventListener: (type, listener) => this.inside.removeEventListener(type, listener),
        postMessage: (data) => this.deliver(this, data),
      });
      queueMicrotask(() => {
        if (this.fate === 'missing') this.onerror();
        else if (this.fate !== 'never loads') this.onmessage();
      });
    }

    deliver(target, data) {
      if (!this.terminated) target.dispatchEvent(new MessageEvent('message', { data }));
    }

    postMessage(message, transfer) {
      this.messages++;
      const data = structuredClone(message, { transfer });
      if (this.fate === 'dies') queueMicrotask(() => this.onerror());
      else if (this.fate !== 'silent') this.deliver(this.inside, data);
    }

    terminate() {
      this.terminated = true;
    }
  }
  return { made, FakeWorker };
}
