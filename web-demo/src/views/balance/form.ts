import type { OasisDevnet } from 'merklight/devnet';
import { h } from '../../dom.js';
import { hex } from '../../format.js';
import type { Question } from './prove.js';

const EXAMPLES = ['alice', 'bob', 'carol'];

export interface CheckpointForm {
  readonly element: HTMLElement;
  question(): Question;
}

function textInput(value: string): HTMLInputElement {
  return h('input', { type: 'text', autocomplete: 'off', autocapitalize: 'off', spellcheck: false, value });
}

/** It starts out filled with the devnet's present checkpoint and the first example. */
export function checkpointForm(net: OasisDevnet, onSubmit: () => void): CheckpointForm {
  const checkpoint = net.checkpoint();
  const height = textInput(String(checkpoint.height));
  const hash = textInput(hex(checkpoint.hash));
  const address = textInput(net.address(EXAMPLES[0]!));
  const examples = EXAMPLES.map((name) => {
    const onclick = (): void => {
      address.value = net.address(name);
      onSubmit();
    };
    return h('button', { type: 'button', className: 'chip', onclick }, name);
  });
  const element = h(
    'form',
    { className: 'card query checkpoint' },
    h(
      'div',
      { className: 'fields' },
      h('label', { className: 'narrow' }, 'Checkpoint height', height),
      h('label', {}, 'Checkpoint hash', hash),
    ),
    h(
      'div',
      { className: 'fields' },
      h('label', {}, 'Address', address),
      h('button', { className: 'primary' }, 'Prove'),
    ),
    h('div', { className: 'examples' }, h('span', { className: 'muted' }, 'Try'), ...examples),
  );
  element.onsubmit = (event) => {
    event.preventDefault();
    onSubmit();
  };
  return {
    element,
    question: () => ({ height: height.value.trim(), hash: hash.value.trim(), address: address.value.trim() }),
  };
}
