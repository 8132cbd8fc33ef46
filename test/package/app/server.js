/* global console, process */
// It closes nothing, and must end all the same.
import { readAll } from './read-all.js';

const replies = [];
process.on('worker', (worker) => worker.on('message', ({ id }) => id && replies.push('thread')));
console.log(JSON.stringify(await readAll(replies)));
