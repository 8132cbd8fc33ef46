/** The small parts that every view is made of. */
import { type Child, h } from '../dom.js';

/** For a field whose text the browser must neither correct nor remember. */
export const VERBATIM = { autocomplete: 'off', autocapitalize: 'off', spellcheck: false } as const;

export function intro(title: string, lead: string): HTMLElement {
  return h('div', {}, h('h1', {}, title), h('p', { className: 'lead' }, lead));
}

/** `aside` stands opposite the title. */
export function card(
  { title, className = '', aside }: { title: string; className?: string; aside?: Child },
  ...content: Child[]
): HTMLElement {
  return h(
    'section',
    { className: `card ${className}`, ariaLabel: title },
    h('header', {}, h('h2', {}, title), aside),
    ...content,
  );
}

export function button(label: string, onclick: () => unknown, className: string = ''): HTMLButtonElement {
  return h('button', { type: 'button', className, onclick }, label);
}

export function textInput(properties: Partial<Omit<HTMLInputElement, 'style'>> = {}): HTMLInputElement {
  return h('input', { type: 'text', ...VERBATIM, ...properties });
}

export function switchInput(onChange: (on: boolean) => unknown): HTMLInputElement {
  const input = h('input', { type: 'checkbox', role: 'switch', onchange: () => onChange(input.checked) });
  return input;
}

export function labelledSwitch(label: string, onChange: (on: boolean) => unknown): HTMLElement {
  return h('label', { className: 'switch' }, switchInput(onChange), label);
}

/** A form that never navigates, so that nothing typed into it reaches a URL. */
export function form(className: string, onSubmit: () => unknown, ...content: Child[]): HTMLFormElement {
  const onsubmit = (event: Event): void => {
    event.preventDefault();
    onSubmit();
  };
  return h('form', { className, onsubmit }, ...content);
}
