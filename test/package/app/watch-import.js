/* global console, process, WebAssembly */
// Imports the modules that the arguments name, and prints what each of them did meanwhile.
const HOST = ['window', 'self', 'document', 'location', 'navigator', 'localStorage', 'indexedDB', 'Worker'];
const CALLS = ['fetch', 'setTimeout', 'setInterval', 'setImmediate', 'BroadcastChannel', 'MessageChannel'];
const COMPILERS = ['compile', 'instantiate', 'validate', 'Module', 'Instance', 'Memory'];

let seen;

function watchCalls(owner, name) {
  const note =
    (how) =>
    (...args) => (seen.add(name), how(...args));
  owner[name] = new Proxy(owner[name], { apply: note(Reflect.apply), construct: note(Reflect.construct) });
}

for (const name of HOST) Object.defineProperty(globalThis, name, { get: () => void seen.add(name) });
for (const name of CALLS) watchCalls(globalThis, name);
for (const name of COMPILERS) watchCalls(WebAssembly, name);
process.on('worker', () => seen.add('thread'));

const { setImmediate } = await import('node:timers/promises');
const report = {};
for (const specifier of process.argv.slice(2)) {
  seen = new Set();
  const before = new Set(Reflect.ownKeys(globalThis));
  await import(specifier);
  await setImmediate();
  const added = Reflect.ownKeys(globalThis).filter((name) => !before.has(name));
  report[specifier] = [...seen, ...added.map((name) => `new ${String(name)}`)];
}
console.log(JSON.stringify(report));
