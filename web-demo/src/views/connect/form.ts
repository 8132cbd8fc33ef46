import { oasisAddress } from 'merklight/oasis';
import { VERBATIM, form, textInput } from '../../components/controls.js';
import { h, setText } from '../../dom.js';
import { complaint } from '../../format.js';
import type { Connection } from '../../wallet/session.js';
import { parseCheckpoint, parseEndpoints, parseTrustingPeriod } from './settings.js';

export type Settings = Omit<Connection, 'fetch'> & { readonly address: string };

interface Field<Value> {
  readonly element: HTMLElement;
  /** Shows what is wrong, if anything is. */
  read(): Value | undefined;
}

function field<Value>(
  input: HTMLInputElement | HTMLTextAreaElement,
  label: string,
  hint: string,
  parse: (typed: string) => Value,
): Field<Value> {
  const problem = h('p', { id: `${input.id}-problem`, className: 'problem' });
  const help = h('p', { id: `${input.id}-hint`, className: 'muted' }, hint);
  input.setAttribute('aria-describedby', `${problem.id} ${help.id}`);
  return {
    element: h('div', { className: 'field' }, h('label', { htmlFor: input.id }, label), help, input, problem),
    read(): Value | undefined {
      let value: Value | undefined;
      try {
        value = parse(input.value);
        setText(problem, '');
      } catch (error) {
        setText(problem, complaint(error));
      }
      input.ariaInvalid = String(value === undefined);
      return value;
    },
  };
}

function parseAddress(typed: string): string {
  if (typed.trim()) return oasisAddress(typed.trim());
  throw new Error('Give the address of an account.');
}

export function settingsForm(onSubmit: (settings: Settings) => void): HTMLFormElement {
  const fields = {
    endpoints: field(
      h('textarea', { ...VERBATIM, id: 'endpoints', rows: 3 }),
      'Endpoints',
      'Oasis nodes behind gRPC-web proxies with CORS, one URL a line. It takes two to see a fork.',
      parseEndpoints,
    ),
    checkpoint: field(
      // A field of one line may join the hash to the next line of what was pasted.
      h('textarea', { ...VERBATIM, id: 'checkpoint', rows: 2, placeholder: 'HEIGHT:HASH' }),
      'Checkpoint',
      'A recent block, and the one thing that is trusted. Take it from a source other than these endpoints.',
      parseCheckpoint,
    ),
    trustingPeriodMs: field(
      textInput({ id: 'trust-days', value: '7', inputMode: 'decimal' }),
      'Days of trust',
      'How long a block’s validators are believed. Keep it well below the chain’s unbonding time.',
      parseTrustingPeriod,
    ),
    address: field(
      textInput({ id: 'address', placeholder: 'oasis1… or 0x…' }),
      'Address',
      'The consensus account to prove. The endpoints will see it.',
      parseAddress,
    ),
  };

  function submit(): void {
    const [endpoints, checkpoint] = [fields.endpoints.read(), fields.checkpoint.read()];
    const [trustingPeriodMs, address] = [fields.trustingPeriodMs.read(), fields.address.read()];
    if (endpoints && checkpoint && trustingPeriodMs && address) {
      onSubmit({ endpoints, checkpoint, trustingPeriodMs, address });
    } else element.querySelector<HTMLElement>('[aria-invalid="true"]')!.focus();
  }

  const element = form(
    'card settings',
    submit,
    ...Object.values(fields).map((each) => each.element),
    h('button', { className: 'primary' }, 'Connect'),
  );
  return element;
}
