// Runs one suite in a process of its own, and sends the rows to the parent.
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { decode } from 'cborg';

const [suitePath, inputsPath] = process.argv.slice(2);
const { default: suite } = await import(pathToFileURL(suitePath).href);
process.send!(await suite.measure(decode(new Uint8Array(readFileSync(inputsPath)))), () =>
  process.disconnect(),
);
