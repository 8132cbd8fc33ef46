import { h } from '../../dom.js';
import type { Query } from './session.js';

const EXAMPLES: readonly (Query & { label: string })[] = [
  { label: 'a balance', mode: 'key', text: 'pool/treasury' },
  { label: 'one that changes', mode: 'key', text: 'pool/faucet' },
  { label: 'a missing key', mode: 'key', text: 'pool/bonus' },
  { label: 'a prefix', mode: 'prefix', text: 'pool/' },
  { label: 'hex', mode: 'key', text: '0x51' },
];

export interface QueryForm {
  readonly element: HTMLElement;
  query(): Query;
}

/** It starts out filled with the first example. */
export function queryForm(onSubmit: () => void): QueryForm {
  const modes = {
    key: h('input', { type: 'radio', name: 'mode' }),
    prefix: h('input', { type: 'radio', name: 'mode' }),
  };
  const input = h('input', {
    id: 'query',
    type: 'text',
    autocomplete: 'off',
    autocapitalize: 'off',
    spellcheck: false,
  });
  const set = ({ mode, text }: Query): void => {
    modes[mode].checked = true;
    input.value = text;
  };
  const examples = EXAMPLES.map((example) => {
    const onclick = (): void => {
      set(example);
      onSubmit();
    };
    return h('button', { type: 'button', className: 'chip', onclick }, example.label);
  });
  const element = h(
    'form',
    { className: 'card query' },
    h(
      'label',
      { htmlFor: input.id },
      'Key or prefix ',
      h('span', { className: 'muted' }, 'as text, or as hex after 0x'),
    ),
    h(
      'div',
      { className: 'fields' },
      h(
        'div',
        { className: 'segments', role: 'radiogroup', ariaLabel: 'Match' },
        h('label', {}, modes.key, 'Key'),
        h('label', {}, modes.prefix, 'Prefix'),
      ),
      input,
      h('button', { className: 'primary' }, 'Look up'),
    ),
    h('div', { className: 'examples' }, h('span', { className: 'muted' }, 'Try'), ...examples),
  );
  element.onsubmit = (event) => {
    event.preventDefault();
    onSubmit();
  };
  set(EXAMPLES[0]!);
  return { element, query: () => ({ mode: modes.key.checked ? 'key' : 'prefix', text: input.value.trim() }) };
}
