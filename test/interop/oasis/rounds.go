package main

import (
	"bytes"
	"fmt"

	"github.com/oasisprotocol/oasis-core/go/common/cbor"
	"github.com/oasisprotocol/oasis-core/go/common/crypto/address"
	abci "github.com/oasisprotocol/oasis-core/go/consensus/cometbft/api"
	roothashState "github.com/oasisprotocol/oasis-core/go/consensus/cometbft/apps/roothash/state"
	registry "github.com/oasisprotocol/oasis-core/go/registry/api"
	roothash "github.com/oasisprotocol/oasis-core/go/roothash/api"
	"github.com/oasisprotocol/oasis-core/go/roothash/api/block"
	"github.com/oasisprotocol/oasis-core/go/roothash/api/message"
	"github.com/oasisprotocol/oasis-core/go/runtime/transaction"
	staking "github.com/oasisprotocol/oasis-core/go/staking/api"
	"github.com/oasisprotocol/oasis-core/go/storage/mkvs/node"
	"github.com/oasisprotocol/oasis-core/go/storage/mkvs/writelog"
)

// runRounds adds a round that consumes nothing of a queue of five, and one that consumes four.
func (w *wallet) runRounds() (rounds []object) {
	state := roothashState.NewMutableState(w.tree)
	initChain := abci.NewMockApplicationState(&abci.MockApplicationStateConfig{}).NewContext(abci.ContextInitChain)
	defer initChain.Close()
	check(state.SetConsensusParameters(initChain, &roothash.ConsensusParameters{MaxPastRootsStored: 10}))
	caller := addressOf("sender")
	queue := []*message.IncomingMessage{
		{ID: 0, Caller: caller},
		{ID: 1, Caller: caller, Tag: 1<<64 - 1, Fee: amount("256"), Tokens: amount("18446744073709551616"), Data: []byte("deposit")},
		{ID: 2, Caller: caller, Fee: amount("0"), Tokens: amount("5"), Data: []byte{}},
		{ID: 3, Caller: caller, Fee: amount("1"), Tokens: amount("0")},
		{ID: 4, Caller: addressOf("recipient"), Tag: 4, Data: []byte{0}},
	}
	for _, msg := range queue {
		check(state.SetIncomingMessageInQueue(ctx, runtimeID, msg))
	}

	for i, count := range []int{0, 4} {
		io, round := writeBatch(i)
		head := must(w.chain.commit(changes{runtimeState: runtimeAccounts(), runtimeIO: io, finalize: func(last *block.Block) writelog.WriteLog {
			// As on a node, what is hashed was read back from the state.
			consumed := must(state.IncomingMessageQueue(ctx, runtimeID, 0, 0))[:count]
			last.Header.InMessagesHash = message.InMessagesHash(consumed)
			for _, msg := range consumed {
				check(state.RemoveIncomingMessageFromQueue(ctx, runtimeID, msg.ID))
			}
			meta := &message.IncomingMessageQueueMeta{Size: uint32(len(queue) - count), NextSequenceNumber: uint64(len(queue))}
			check(state.SetIncomingMessageQueueMeta(ctx, runtimeID, meta))
			height := int64(last.Header.Round) + 1
			check(state.SetRuntimeState(ctx, &roothash.RuntimeState{
				Runtime:         &registry.Runtime{Versioned: cbor.NewVersioned(registry.LatestRuntimeDescriptorVersion), ID: runtimeID, Kind: registry.KindCompute},
				GenesisBlock:    block.NewGenesisBlock(runtimeID, 0),
				LastBlock:       last,
				LastBlockHeight: height,
			}))
			round["header"] = describeHeader(&last.Header, height)
			round["consumed"] = describeMessages(consumed)
			round["queue"] = object{
				"size":               meta.Size,
				"nextSequenceNumber": fmt.Sprint(meta.NextSequenceNumber),
				"messages":           describeMessages(must(state.IncomingMessageQueue(ctx, runtimeID, 0, 0))),
			}
			return w.written()
		}}))
		round["root"], round["height"] = head.Root, head.Height
		rounds = append(rounds, round)
	}
	return rounds
}

func describeHeader(h *block.Header, height int64) object {
	return object{
		"hash": h.EncodedHash(), "version": h.Version, "round": fmt.Sprint(h.Round), "time": uint64(h.Timestamp) * 1000,
		"type": uint8(h.HeaderType), "previousHash": h.PreviousHash, "stateRoot": h.StateRoot, "ioRoot": h.IORoot,
		"messagesHash": h.MessagesHash, "inMessagesHash": h.InMessagesHash, "consensusHeight": fmt.Sprint(height),
	}
}

func describeMessages(messages []*message.IncomingMessage) []object {
	described := []object{}
	for _, m := range messages {
		described = append(described, object{
			"id": fmt.Sprint(m.ID), "caller": m.Caller, "tag": fmt.Sprint(m.Tag),
			"fee": &m.Fee, "tokens": &m.Tokens, "data": hexBytes(m.Data),
		})
	}
	return described
}

// writeBatch builds a round's transaction tree, with a missing and an empty output, and tag keys that extend each other.
func writeBatch(seed int) (writelog.WriteLog, object) {
	root := node.Root{Namespace: runtimeID, Type: node.RootTypeIO}
	root.Hash.Empty()
	tree := transaction.NewTree(nil, root)
	defer tree.Close()
	for i, output := range [][]byte{[]byte("ok"), nil, {}, []byte("failed")} {
		tx := transaction.Transaction{Input: fmt.Appendf(nil, "call %d.%d", seed, i), Output: output, BatchOrder: uint32(i)}
		check(tree.AddTransaction(ctx, tx, transaction.Tags{{Key: []byte("tags")[:3+i%2], Value: make([]byte, i)}}))
	}

	var batch, tags []object
	for i, input := range must(tree.GetInputBatch(ctx, 0, 0)) {
		txHash := transaction.Transaction{Input: input}.Hash()
		described := object{"hash": txHash, "index": i, "input": hexBytes(input), "output": nil}
		if output := must(tree.GetTransaction(ctx, txHash)).Output; output != nil {
			described["output"] = hexBytes(output)
		}
		batch = append(batch, described)
	}
	for _, tag := range must(tree.GetTags(ctx)) {
		tags = append(tags, object{"key": hexBytes(tag.Key), "value": hexBytes(tag.Value), "transactionHash": tag.TxHash})
	}
	log, _, err := tree.Commit(ctx)
	return must(log, err), object{"batch": batch, "tags": tags}
}

var (
	ethereumAddress = bytes.Repeat([]byte{0xab}, 20)
	runtimeOwner    = staking.Address(address.NewAddress(address.NewContext("oasis-runtime-sdk/address: secp256k1eth", 0), ethereumAddress))
	nativeBalance   = amount("340282366920938463463374607431768211455")
	tokenBalance    = amount("12")
)

const runtimeNonce = 3

// runtimeAccounts has upstream's address and CBOR, but its keys are spelled here: the SDK that writes them is Rust.
func runtimeAccounts() writelog.WriteLog {
	key := func(kind byte, denomination string) []byte {
		return bytes.Join([][]byte{[]byte("accounts"), {kind}, runtimeOwner[:], []byte(denomination)}, nil)
	}
	return writelog.WriteLog{
		{Key: key(1, ""), Value: cbor.Marshal(object{"nonce": runtimeNonce})},
		{Key: key(2, ""), Value: cbor.Marshal(&nativeBalance)},
		{Key: key(2, "TOKEN"), Value: cbor.Marshal(&tokenBalance)},
	}
}

func describeRuntimeAccounts() []object {
	return []object{{
		"ethereumAddress": fmt.Sprintf("0x%x", ethereumAddress),
		"account":         object{"address": runtimeOwner, "balance": &nativeBalance, "nonce": fmt.Sprint(runtimeNonce)},
		"tokenBalance":    &tokenBalance,
	}}
}
