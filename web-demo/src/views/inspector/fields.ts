/** The two halves of the form: the file, which is not believed, and what the visitor knows. */
import type { SystemName } from 'merklight/receipt';
import { PARAMETERS, type Question, SYSTEMS_WITH_VALUE } from '../../../../src/saved/question.js';
import { button, card, textInput } from '../../components/controls.js';
import { fill, h } from '../../dom.js';
import { count } from '../../format.js';
import { GUIDES, PARAMETER_HINTS, type Sample } from './systems.js';

export interface FileField {
  readonly element: HTMLElement;
  /** Text goes in the box. A file is kept as bytes, since it may be binary or UTF-16. */
  set(system: SystemName, content: string | File): void;
  read(): string | File;
}

export interface ClaimFields {
  readonly element: HTMLElement;
  set(system: SystemName, sample?: Partial<Sample>): void;
  read(): Omit<Question, 'system'>;
  focus(): void;
}

const LABELS: Record<string, string> = { root: 'Root', key: 'Key', value: 'Value' };

function field(label: string, hint: string, input: HTMLElement): HTMLElement {
  input.setAttribute('aria-describedby', `${input.id}-hint`);
  return h(
    'div',
    { className: 'field' },
    h('label', { htmlFor: input.id }, label),
    input,
    h('p', { className: 'muted', id: `${input.id}-hint` }, hint),
  );
}

export function fileField(onFile: (file: File) => void): FileField {
  let held: File | undefined;
  const box = h('textarea', { id: 'inspect-file', rows: 8, spellcheck: false, autocapitalize: 'off' });
  const chooser = h('input', { type: 'file', hidden: true });
  const slot = h('div');
  const hold = (file?: File): void => {
    held = file;
    box.placeholder = file ? `Using ${file.name} (${count(file.size, 'byte')})` : 'Paste it, or drop a file';
  };
  box.oninput = () => hold();
  chooser.onchange = () => {
    const [file] = chooser.files ?? [];
    if (file) onFile(file);
    // So that choosing the same file again is a change.
    chooser.value = '';
  };
  return {
    element: card(
      { title: 'What you got', aside: button('Choose a file', () => chooser.click()) },
      slot,
      chooser,
    ),
    set(system, content): void {
      hold(typeof content === 'string' ? undefined : content);
      box.value = typeof content === 'string' ? content : '';
      const hint = `${GUIDES[system].file}. Or a receipt. Bytes may be raw, hex or base64.`;
      fill(slot, field('Proof, reply or receipt', hint, box));
    },
    read: () => held ?? box.value,
  };
}

export function claimFields(submit: HTMLElement): ClaimFields {
  let inputs = new Map<string, HTMLInputElement>();
  const slot = h('div', { className: 'claim' });
  const typed = (name: string): string | undefined => inputs.get(name)?.value.trim() || undefined;
  return {
    element: card({ title: 'What you know' }, slot, submit),
    set(system, sample): void {
      inputs = new Map();
      const add = (name: string, hint: string, value: string = ''): HTMLElement => {
        const input = textInput({ id: `inspect-${name}`, value, required: name === 'root' });
        inputs.set(name, input);
        return field(LABELS[name] ?? name, hint, input);
      };
      const { root, key } = GUIDES[system];
      const parameters = PARAMETERS[system].map((name) =>
        add(name, PARAMETER_HINTS[name]!, sample?.parameters?.[name]),
      );
      fill(
        slot,
        add('root', `${root}.`, sample?.root),
        add('key', `${key}. Leave it empty for all of a receipt’s keys.`, sample?.key),
        SYSTEMS_WITH_VALUE.includes(system) &&
          add('value', 'To prove a presence, if the file does not hold the value.', sample?.value),
        parameters.length > 0 && h('div', { className: 'parameters' }, ...parameters),
      );
    },
    read: () => ({
      root: typed('root') ?? '',
      key: typed('key'),
      value: typed('value'),
      parameters: [...inputs.keys()]
        .filter((name) => !LABELS[name] && typed(name))
        .map((name) => [name, typed(name)!]),
      spell: (input) => `“${LABELS[input] ?? input}”`,
    }),
    focus: () => inputs.get('root')?.focus(),
  };
}
