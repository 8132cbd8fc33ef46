import { decode } from 'cborg';
import type { Suite } from '../support/suite.js';

const suites = import.meta.glob<Suite<unknown>>('../suites/*.ts', { import: 'default' });

async function runStep(name: string, step: 'measure' | 'before' | 'after', inputsUrl: string) {
  const suite = await suites[`../suites/${name}.ts`]();
  const run = step === 'measure' ? suite.measure : suite.reload?.[step];
  return (await run?.(decode(new Uint8Array(await (await fetch(inputsUrl)).arrayBuffer())))) ?? [];
}

Object.assign(globalThis, { runStep });
