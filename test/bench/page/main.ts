import { decode } from 'cborg';
import { runStep, type Step } from '../support/steps.js';
import type { Suite } from '../support/suite.js';

const suites = import.meta.glob<Suite<unknown>>('../suites/*.ts', { import: 'default' });

Object.assign(globalThis, {
  async runStep(name: string, step: Step, inputsUrl: string) {
    const suite = await suites[`../suites/${name}.ts`]();
    return runStep(suite, step, decode(new Uint8Array(await (await fetch(inputsUrl)).arrayBuffer())));
  },
});
