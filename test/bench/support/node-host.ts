// Runs one step of a suite in a process of its own, and sends the result to the parent.
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { decode } from 'cborg';
import { runStep, type Step } from './steps.js';

const [suitePath, step, inputsPath] = process.argv.slice(2);
const { default: suite } = await import(pathToFileURL(suitePath).href);
const inputs = decode(new Uint8Array(readFileSync(inputsPath)));
process.send!(await runStep(suite, step as Step, inputs), () => process.disconnect());
