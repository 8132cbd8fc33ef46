/** The light client and typed reads against upstream's account of the story: live from Go, or replayed. */
import { expect, it, onTestFinished } from 'vitest';
import { verifySignatures } from '../../../src/cometbft/ed25519.js';
import { cometbft } from '../../../src/cometbft/index.js';
import { createClient, inlineEngine } from '../../../src/index.js';
import * as reads from '../../../src/systems/oasis/index.js';
import { SIGNING_RULE } from '../../../src/systems/oasis/light-blocks.js';
import { type Story, TRANSFERS } from './oasis-story.js';
import { hex, unhex } from './oasis-wire.js';

/** In the form that Go reports. */
const plain = (value: unknown) =>
  JSON.parse(
    JSON.stringify(value, (_, item) => {
      if (item instanceof Uint8Array) return hex(item);
      return typeof item === 'bigint' ? String(item) : item;
    }),
  );
const valueOf = async (read: Promise<{ value: unknown }>) => plain((await read).value);
const inOrder = (list: any[]) =>
  list.toSorted((a, b) => `${a.to} ${a.endEpoch}`.localeCompare(`${b.to} ${b.endEpoch}`));

export function checkWallet(setup: () => { story: Story; url: string; fetch?: typeof fetch }) {
  function open(changed = {}) {
    const { story, url, fetch } = setup();
    const client = createClient({
      system: reads.oasis({ endpoints: [url], fetch, chainContext: story.chainContext }),
      trust: cometbft({ ...story.checkpoint, trustingPeriodMs: 86_400_000, ...changed }),
      engine: inlineEngine(),
    });
    onTestFinished(() => client.close());
    return { client, ...story, ...story.written, id: story.runtimeId };
  }

  it('follows the validators from the checkpoint to the balances after the transfers', async () => {
    const { client, accounts, tip } = open();
    const [sender, recipient] = accounts.map(({ account }: any) => account);
    const sent = TRANSFERS.reduce((sum, amount) => sum + amount);
    const { value, head } = await reads.getAccount(client, sender.address);
    expect(plain(head)).toMatchObject({ root: tip.root, height: String(tip.height), time: tip.time });
    expect(value.balance).toBe(BigInt(sender.balance) - sent);
    expect(value.nonce).toBe(BigInt(sender.nonce) + BigInt(TRANSFERS.length));
    expect((await reads.getAccount(client, recipient.address)).value.balance).toBe(sent);
  });

  it('refuses the chain under the hash of another block', async () => {
    const { client, accounts } = open({ hash: setup().story.tip.checkpoint.hash });
    await expect(reads.getAccount(client, accounts[0].account.address)).rejects.toThrow(/checkpoint/i);
  });

  it('follows hash links back from a later checkpoint', async () => {
    const { client, accounts, rounds } = open(setup().story.tip.checkpoint);
    const { account } = accounts[0];
    expect(await valueOf(reads.getAccount(client.at(rounds[0].height), account.address))).toEqual(account);
  });

  it('reads accounts, delegations and their worth', async () => {
    const { client, accounts, rounds } = open();
    const before = client.at(rounds[1].height);
    expect(accounts[0].debonding).toHaveLength(4);
    for (const { account, delegations, debonding } of accounts) {
      expect(await valueOf(reads.getAccount(before, account.address))).toEqual(account);
      expect(inOrder(await valueOf(reads.getDelegations(before, account.address)))).toEqual(
        inOrder(delegations),
      );
      expect(inOrder(await valueOf(reads.getDebondingDelegations(before, account.address)))).toEqual(
        inOrder(debonding),
      );
    }
  });

  it('reads runtime headers, and the roots of past rounds', async () => {
    const { client, rounds, id } = open();
    for (const { height, header } of rounds) {
      const { round, stateRoot, ioRoot } = header;
      expect(await valueOf(reads.getRuntimeHeader(client.at(height), id))).toEqual(header);
      expect(await valueOf(reads.getRuntimeRoots(client, id, BigInt(round)))).toEqual({
        round,
        stateRoot,
        ioRoot,
      });
    }
  });

  it('reads the message queue, and finds what each round consumed', async () => {
    const { client, rounds, id } = open();
    const first = client.at(rounds[0].height);
    const { messages } = (await reads.getIncomingMessages(first, id)).value;
    for (const { height, header, queue, consumed } of rounds) {
      expect(await valueOf(reads.getIncomingMessages(client.at(height), id))).toEqual(queue);
      expect(plain(reads.verifyIncomingMessages(header, messages))).toEqual(consumed);
    }
    const page = await reads.getIncomingMessages(first, id, { offset: 1, limit: 2 });
    expect(page.value.messages.map((message) => message.id)).toEqual([1n, 2n]);
    expect(() => reads.verifyIncomingMessages(rounds[1].header, messages.slice(1))).toThrow(
      expect.objectContaining({ code: 'INVALID_PROOF' }),
    );
  });

  it("reads each round's transactions and tags", async () => {
    const { client, rounds, id } = open();
    for (const { header, batch, tags } of rounds) {
      const io = reads.runtimeClient(client, { id, tree: 'io' }).at(BigInt(header.round));
      expect(await valueOf(reads.getRuntimeBatch(io))).toEqual(batch);
      const hashes = [...batch.map(({ hash }: any) => hash), header.hash];
      expect(await valueOf(reads.getRuntimeTransactions(io, hashes))).toEqual([...batch, null]);
      expect(await valueOf(reads.getRuntimeTags(io))).toEqual(tags);
      const short = tags.filter(({ key }: any) => key === '746167');
      expect(short).toHaveLength(2);
      expect(await valueOf(reads.getRuntimeTags(io, { keys: ['746167'] }))).toEqual(short);
    }
  });

  it('reads runtime balances by an Ethereum address', async () => {
    const { client, runtimeAccounts, id } = open();
    const [{ ethereumAddress, account, tokenBalance }] = runtimeAccounts;
    const runtime = reads.runtimeClient(client, { id });
    expect(await valueOf(reads.getRuntimeAccount(runtime, ethereumAddress))).toEqual(account);
    expect(await valueOf(reads.getRuntimeBalance(runtime, ethereumAddress, { denomination: 'TOKEN' }))).toBe(
      tokenBalance,
    );
  });

  it('proves which block holds a consensus transaction', async () => {
    const { client, transfer } = open();
    const { height, transactions } = transfer;
    expect(transactions).toHaveLength(TRANSFERS.length);
    for (const [index, { hash, raw }] of transactions.entries()) {
      expect(await valueOf(reads.getConsensusTransaction(client, { height, hash }))).toEqual({
        index,
        bytes: raw,
      });
      expect(await valueOf(reads.getConsensusTransaction(client, { height: height + 1, hash }))).toBeNull();
    }
  });

  it("gives the fork's verdicts on unusual signatures", async () => {
    const { signatures } = setup().story;
    expect(signatures.filter(({ valid }) => valid).map(({ name }) => name)).toEqual([
      'ordinary',
      'mixed-order R',
      'mixed-order key',
    ]);
    for (const { name, key, message, signature, valid } of signatures) {
      const signed = { key: unhex(key), message: unhex(message), signature: unhex(signature) };
      expect(await verifySignatures([signed], SIGNING_RULE), name).toBe(valid);
    }
  });
}
