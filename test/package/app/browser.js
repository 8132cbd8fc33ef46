// The script of a page, and also an extension's service worker.
import { readAll } from './read-all.js';
import * as storage from './storage.js';

const replies = [];
globalThis.Worker &&= class extends globalThis.Worker {
  constructor(url, options) {
    super(url, options);
    const kind = String(url).startsWith('blob:') ? 'blob' : 'file';
    this.addEventListener('message', ({ data }) => data.id && replies.push(kind));
  }
};

globalThis.app = { readAll: () => readAll(replies), ...storage };
