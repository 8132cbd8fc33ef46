/** iden3's own contracts on anvil, each behind a proxy as on public chains. */
import { createRequire } from 'node:module';
import { poseidonContract } from 'circomlibjs';
import { decodeFunctionResult, encodeDeployData, encodeFunctionData } from 'viem';
import type { Anvil } from '../../support/anvil.js';

const require = createRequire(import.meta.url);
const artefact = (name: string) => require(`@iden3/contracts/build/contracts/${name}.json`);

/** Creation code of a contract that answers every call with this word. */
export const answering = (word: number) =>
  `0x6960${word.toString(16).padStart(2, '0')}5f5260205ff300005f52600a6016f3`;

export async function deployContracts({ rpc }: Anvil, idType: string) {
  const [from] = await rpc('eth_accounts');

  async function send(transaction) {
    const hash = await rpc('eth_sendTransaction', [{ from, gas: '0x1000000', ...transaction }]);
    let receipt;
    while (!receipt) receipt = await rpc('eth_getTransactionReceipt', [hash]);
    if (receipt.status !== '0x1') throw new Error('The transaction was reverted.');
    return receipt.contractAddress;
  }
  const deploy = (data: string) => send({ data });

  async function deployLinked(name: string) {
    const { linkReferences } = artefact(name);
    let { bytecode } = artefact(name);
    for (const [library, places] of Object.values<any>(linkReferences).flatMap(Object.entries<any>)) {
      const inputs = /^PoseidonUnit(\d)L$/.exec(library)?.[1];
      // The package's Poseidon libraries are empty: deployments use circomlib's generated code.
      libraries[library] ??= await (inputs
        ? deploy(poseidonContract.createCode(Number(inputs)))
        : deployLinked(library));
      for (const { start } of places) {
        bytecode =
          bytecode.slice(0, 2 + 2 * start) + libraries[library].slice(2) + bytecode.slice(42 + 2 * start);
      }
    }
    return deploy(bytecode);
  }
  const libraries = {};

  async function deployProxied(name: string, initial: unknown[]) {
    const { abi } = artefact(name);
    const encode = (functionName, args) => encodeFunctionData({ abi, functionName, args });
    const proxy = require('@openzeppelin/contracts/build/contracts/ERC1967Proxy.json');
    const args = [await deployLinked(name), encode('initialize', initial)];
    const to = await deploy(encodeDeployData({ abi: proxy.abi, bytecode: proxy.bytecode, args }));
    return {
      address: to,
      write: (functionName, ...args) => send({ to, data: encode(functionName, args) }),
      async read(functionName, ...args): Promise<any> {
        const data = await rpc('eth_call', [{ to, data: encode(functionName, args) }, 'latest']);
        return decodeFunctionResult({ abi, functionName, data });
      },
    };
  }

  const verifier = await deploy(answering(1));
  const state = await deployProxied('State', [verifier, idType, from, from]);
  return { state, treeStore: await deployProxied('IdentityTreeStore', [state.address]), deploy };
}
