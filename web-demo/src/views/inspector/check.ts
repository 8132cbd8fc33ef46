/** The file is read as the command line reads it, and verified by the package's public entries. */
import type { Engine } from 'merklight';
import { verify as cosmos, verifyIcs23 } from 'merklight/cosmos';
import { verify as ethereum } from 'merklight/ethereum';
import { verify as flow } from 'merklight/flow';
import { verify as iden3 } from 'merklight/iden3';
import { verify as keybase } from 'merklight/keybase';
import { verify as moeingads } from 'merklight/moeingads';
import { verify as oasis } from 'merklight/oasis';
import { verifyReceipt } from 'merklight/receipt';
import { verify as unitrie } from 'merklight/unitrie';
import {
  type ProvenEntry,
  type Verifier,
  type VerifierName,
  readClaim,
} from '../../../../src/saved/claim.js';
import type { Question } from '../../../../src/saved/question.js';
import { MAX_FILE_BYTES, fileTooLarge } from '../../../../src/saved/text.js';

const VERIFIERS: Record<VerifierName, Verifier> = {
  oasis,
  iden3,
  keybase,
  cosmos,
  ethereum,
  flow,
  unitrie,
  moeingads,
  verifyIcs23,
  verifyReceipt,
};

export async function check(
  content: string | File,
  question: Question,
  options: { engine: Engine; signal: AbortSignal },
): Promise<ProvenEntry[]> {
  const file = new Blob([content]);
  if (file.size > MAX_FILE_BYTES) throw fileTooLarge();
  const claim = readClaim(new Uint8Array(await file.arrayBuffer()), question);
  return claim.check(VERIFIERS[claim.verifier], options);
}
