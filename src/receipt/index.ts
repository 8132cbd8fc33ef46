export type { Receipt, ReceiptClaim, ReceiptEntry, SystemName } from './types.js';
export { verifyReceipt } from './verify.js';
