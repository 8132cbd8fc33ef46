export {
  type EthereumClient,
  type EthereumOptions,
  type EthereumReader,
  type EthereumShape,
  ethereum,
} from './system.js';
export { verify } from './verify.js';
export type { Account } from './kernel.js';
export { getAccount, getBalance, getCode, getNonce, getStorage } from './reads.js';
export { arraySlot, mappingSlot } from './slots.js';
export { type Receipt, getReceipt } from './receipt.js';
export { type Eip1193Provider, eip1193Provider } from './provider/provider.js';
