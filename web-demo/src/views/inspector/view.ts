/// <reference types="vite/client" />
import '../../styles/inspector.css';
import { workerEngine } from 'merklight';
import type { SystemName } from 'merklight/receipt';
import { SYSTEMS } from '../../../../src/saved/question.js';
import { button, form, intro } from '../../components/controls.js';
import { verdictPanel } from '../../components/verdict.js';
import { fill, h } from '../../dom.js';
import { check } from './check.js';
import { describeFailure, describeProven } from './describe.js';
import { claimFields, fileField } from './fields.js';
import { GUIDES, type Sample, samplesOf } from './systems.js';

/** Anywhere on the page, since a file that just misses would make the browser leave it. */
function acceptDrops(target: HTMLElement, onFile: (file: File) => void, signal: AbortSignal): void {
  function listen(type: 'dragover' | 'dragleave' | 'drop'): void {
    const onDrag = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      target.classList.toggle('dropping', type === 'dragover');
      const [file] = event.dataTransfer.files;
      if (type === 'drop' && file) onFile(file);
    };
    addEventListener(type, onDrag, { signal });
  }
  for (const type of ['dragover', 'dragleave', 'drop'] as const) listen(type);
}

export function mount(outlet: HTMLElement, left: AbortSignal): void {
  const engine = workerEngine();
  let pending: AbortController | undefined;
  let sample: Sample | undefined;

  const verdict = verdictPanel();
  const unchecked = h(
    'p',
    { className: 'card muted unchecked', hidden: true },
    'Not checked yet. Press Verify.',
  );
  const file = fileField(useFile);
  const claim = claimFields(h('button', { className: 'primary' }, 'Verify'));
  const chips = h('div', { className: 'examples', role: 'group', ariaLabel: 'Samples' });
  const select = h(
    'select',
    { onchange: useSystem },
    ...SYSTEMS.map((name) => h('option', { value: name }, GUIDES[name].title)),
  );
  const system = (): SystemName => select.value as SystemName;

  /** A verdict must never stand beside inputs that it is not about. */
  function withdraw(): void {
    pending?.abort();
    [verdict.element.hidden, unchecked.hidden] = [true, false];
    for (const chip of chips.querySelectorAll('button')) chip.ariaPressed = 'false';
  }

  async function verify(): Promise<void> {
    pending?.abort();
    const { signal } = (pending = new AbortController());
    const question = { ...claim.read(), system: system() };
    const { title } = GUIDES[question.system];
    verdict.wait();
    const outcome = await check(file.read(), question, { engine, signal }).then(
      (entries) => describeProven(entries, title, question.root),
      (error: unknown) => describeFailure(error, title),
    );
    if (signal.aborted) return;
    [verdict.element.hidden, unchecked.hidden] = [false, true];
    verdict.show({ ...outcome, failures: [] });
  }

  async function verifyAndShow(): Promise<void> {
    await verify();
    verdict.element.scrollIntoView({ block: 'nearest' });
  }

  function useSample(chosen: Sample, chip: HTMLElement): void {
    sample = chosen;
    file.set(system(), chosen.file);
    claim.set(system(), chosen);
    for (const other of chips.querySelectorAll('button')) other.ariaPressed = String(other === chip);
    void verify();
  }

  function useSystem(): void {
    const content = file.read();
    const isOwn = content !== '' && content !== sample?.file;
    const buttons = samplesOf(system()).map((one) => {
      const chip = button(one.name, () => useSample(one, chip), 'chip');
      return chip;
    });
    fill(chips, h('span', { className: 'muted' }, 'Samples'), ...buttons);
    if (!isOwn) return buttons[0]!.click();
    // The visitor's own file stays, since it is natural to bring it first and name its system after.
    const { root, key } = claim.read();
    file.set(system(), content);
    claim.set(system(), root === sample?.root ? undefined : { root, key });
    withdraw();
  }

  function useFile(chosen: File): void {
    file.set(system(), chosen);
    // A sample's root says nothing about the visitor's file.
    if (claim.read().root === sample?.root) claim.set(system());
    withdraw();
    if (claim.read().root) void verifyAndShow();
    else claim.focus();
  }

  const inputs = form('stack', verifyAndShow, file.element, claim.element);
  inputs.oninput = ({ target }) => (target as HTMLInputElement).type !== 'file' && withdraw();
  acceptDrops(file.element, useFile, left);
  left.addEventListener('abort', () => {
    pending?.abort();
    void engine.close();
  });

  fill(
    outlet,
    intro(
      'Inspect any proof',
      'Bring a proof, a saved reply or a receipt, and the root that you trust. A root in the file is never believed, and nothing leaves this tab.',
    ),
    h(
      'div',
      { className: 'inspector' },
      h('div', { className: 'card picker' }, h('label', {}, 'System', select), chips),
      h('div', { className: 'result' }, verdict.element, unchecked),
      inputs,
    ),
  );
  useSystem();
}
