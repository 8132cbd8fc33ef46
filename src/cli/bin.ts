#!/usr/bin/env node
import { main } from './main.js';

// A reader that has seen enough, such as `head`, must not change the exit code.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') process.exitCode = 3;
});
// Unhandled, it would exit with 1, which says that the proof is invalid.
process.stderr.on('error', () => {});

const code = await main(process.argv.slice(2), {
  stdin: () => process.stdin,
  stdout: (text) => process.stdout.write(text),
  stderr: (text) => process.stderr.write(text),
  stopped: () => new Promise((stop) => process.once('SIGINT', stop).once('SIGTERM', stop)),
});
process.exitCode ??= code;
