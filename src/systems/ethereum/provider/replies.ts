/** Proven values in the shapes of JSON-RPC. */
import { type Hex, hexOf, quantityOf } from '../body-fields.js';
import { type Inclusion, type Receipt, baseFeeOf } from '../receipt.js';
import { gasPriceOf, senderOf } from '../transaction.js';

export function transactionReply({ header, index, transaction }: Inclusion): object {
  return {
    ...transaction.fields,
    type: quantityOf(transaction.type),
    hash: hexOf(transaction.hash),
    from: hexOf(senderOf(transaction)),
    gasPrice: quantityOf(gasPriceOf(transaction, baseFeeOf(header))),
    blockHash: hexOf(header.hash),
    blockNumber: quantityOf(header.height),
    transactionIndex: quantityOf(index),
  };
}

export function receiptReply(receipt: Receipt): object {
  const { to, contractAddress, root, status, blobGasUsed } = receipt;
  const place: Record<string, Hex> = {
    transactionHash: hexOf(receipt.transactionHash),
    transactionIndex: quantityOf(receipt.transactionIndex),
    blockHash: hexOf(receipt.blockHash),
    blockNumber: quantityOf(receipt.blockNumber),
  };
  return {
    ...place,
    type: quantityOf(receipt.type),
    from: hexOf(receipt.from),
    to: to && hexOf(to),
    contractAddress: contractAddress && hexOf(contractAddress),
    ...(root ? { root: hexOf(root) } : { status: status === 'success' ? '0x1' : '0x0' }),
    gasUsed: quantityOf(receipt.gasUsed),
    cumulativeGasUsed: quantityOf(receipt.cumulativeGasUsed),
    effectiveGasPrice: quantityOf(receipt.effectiveGasPrice),
    ...(blobGasUsed !== undefined && { blobGasUsed: quantityOf(blobGasUsed) }),
    logsBloom: hexOf(receipt.logsBloom),
    logs: receipt.logs.map(({ address, topics, data, logIndex }) => ({
      ...place,
      address: hexOf(address),
      topics: topics.map(hexOf),
      data: hexOf(data),
      logIndex: quantityOf(logIndex),
      removed: false,
    })),
  };
}
