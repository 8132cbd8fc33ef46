/** The Keybase kernel. src/systems/keybase/kernel.ts makes the calls. */
import { askKey, claimValue, pathLeadsTo, pathMetadata, readPath } from '../proof/blind-tree';
import { binLength, closeMessage, openMessage, readBin, readStruct, skipNil } from '../proof/msgpack';
import { askSpan, completeLastRoot, emitPrefixes, followChain, readChain } from '../proof/skip-chain';
import { argument, argumentLength, emitField, fixedArgument, hasArgument, runJobs } from '../runtime/batch';

export { reserve } from '../runtime/batch';

const enum Operation {
  Lookup,
  Extension,
  LookupWithExtension,
}

/** A u64 seqno and a root hash. */
const VERSION_SIZE: usize = 40;

function takeKey(): void {
  const shape = fixedArgument(8);
  const key = argument();
  askKey(key, argumentLength, shape);
}

/** Returns the address of the later root. */
function takeSpan(): usize {
  const from = fixedArgument(VERSION_SIZE);
  const to = fixedArgument(VERSION_SIZE);
  askSpan(from, to);
  return to + 8;
}

/** (proof, root, shape, key) -> the value as a field, or nothing for an absence */
function lookup(): void {
  const root = fixedArgument(32);
  takeKey();
  readStruct(2);
  const value: usize = skipNil() ? 0 : readBin();
  const valueLength = binLength;
  claimValue(value, valueLength);
  readPath();
  if (closeMessage() && pathLeadsTo(root) && value) emitField(value, valueLength);
}

/** (proof, from, to) -> the prefixes of both ends, or nothing if they are one */
function extension(): void {
  takeSpan();
  readChain(false);
  if (closeMessage() && followChain()) emitPrefixes();
}

/** (proof, from, to, shape, key, [value]) -> nothing. With no value, the claim is that the key is absent. */
function lookupWithExtension(): void {
  const root = takeSpan();
  takeKey();
  const value = hasArgument() ? argument() : 0;
  claimValue(value, argumentLength);
  readStruct(2);
  readPath();
  readChain(true);
  if (closeMessage() && followChain() && completeLastRoot(pathMetadata)) pathLeadsTo(root);
}

function perform(operation: u8): void {
  const proof = argument();
  openMessage(proof, argumentLength);
  if (operation == Operation.Lookup) lookup();
  else if (operation == Operation.Extension) extension();
  else lookupWithExtension();
}

export function run(size: usize): usize {
  return runJobs(size, perform);
}
