package main

import (
	"context"
	"fmt"

	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/oasisprotocol/oasis-core/go/common"
	consensus "github.com/oasisprotocol/oasis-core/go/consensus/api"
	"github.com/oasisprotocol/oasis-core/go/consensus/cometbft/crypto/merkle"
	roothash "github.com/oasisprotocol/oasis-core/go/roothash/api"
	"github.com/oasisprotocol/oasis-core/go/roothash/api/block"
	client "github.com/oasisprotocol/oasis-core/go/runtime/client/api"
	"github.com/oasisprotocol/oasis-core/go/storage/mkvs/syncer"
)

// The embedded interfaces are nil: the allow-list keeps calls away from methods not defined here.
type consensusServices struct {
	consensus.Services
	core consensusCore
}

func (s consensusServices) Core() consensus.Backend { return s.core }

type consensusCore struct {
	consensus.Backend
	chain *chain
}

func (c consensusCore) State() syncer.ReadSyncer { return c.chain.consensus }

func (c consensusCore) GetChainContext(context.Context) (string, error) { return chainContext, nil }

func (c consensusCore) GetLatestHeight(context.Context) (int64, error) {
	steps := c.chain.retained()
	return int64(steps[len(steps)-1].state.Version) + 1, nil
}

func (c consensusCore) GetLastRetainedHeight(context.Context) (int64, error) {
	return int64(c.chain.retained()[0].state.Version) + 1, nil
}

func (c consensusCore) stepAt(height int64) (step, error) {
	steps := c.chain.retained()
	if height == consensus.HeightLatest {
		return steps[len(steps)-1], nil
	}
	if i := height - steps[0].light.Height; i >= 0 && i < int64(len(steps)) {
		return steps[i], nil
	}
	return step{}, consensus.ErrVersionNotFound
}

func (c consensusCore) GetLightBlock(ctx context.Context, height int64) (*consensus.LightBlock, error) {
	// Just past the tip a node knows the validators, and has no signed header.
	if latest, _ := c.GetLatestHeight(ctx); height == latest+1 {
		return encodeLightBlock(height, &cmttypes.LightBlock{ValidatorSet: c.chain.nextValidators()})
	}
	step, err := c.stepAt(height)
	if err != nil {
		return nil, err
	}
	return encodeLightBlock(step.light.Height, step.light)
}

func encodeLightBlock(height int64, light *cmttypes.LightBlock) (*consensus.LightBlock, error) {
	message, err := light.ToProto()
	if err != nil {
		return nil, err
	}
	meta, err := message.Marshal()
	return &consensus.LightBlock{Height: height, Meta: meta}, err
}

func (c consensusCore) GetTransactionsWithProofs(_ context.Context, height int64) (*consensus.TransactionsWithProofs, error) {
	step, err := c.stepAt(height)
	if err != nil {
		return nil, err
	}
	_, proofs := merkle.ProofsForTransactions(step.transactions)
	return &consensus.TransactionsWithProofs{Transactions: step.transactions, Proofs: proofs}, nil
}

type runtimeClient struct {
	client.RuntimeClient
	chain *chain
}

// checkRuntime stands in for a node's runtime registry, whose error has no module or code.
func checkRuntime(id common.Namespace) error {
	if id != runtimeID {
		return fmt.Errorf("runtime/registry: runtime %s not found", id)
	}
	return nil
}

func (r runtimeClient) GetBlock(_ context.Context, request *client.GetBlockRequest) (*block.Block, error) {
	if err := checkRuntime(request.RuntimeID); err != nil {
		return nil, err
	}
	steps := r.chain.retained()
	if request.Round == client.RoundLatest {
		return steps[len(steps)-1].runtime, nil
	}
	for _, step := range steps {
		if step.runtime.Header.Round == request.Round {
			return step.runtime, nil
		}
	}
	return nil, roothash.ErrNotFound
}

func (r runtimeClient) State() syncer.ReadSyncer { return r }

func (r runtimeClient) SyncGet(ctx context.Context, request *syncer.GetRequest) (*syncer.ProofResponse, error) {
	if err := checkRuntime(request.Tree.Root.Namespace); err != nil {
		return nil, err
	}
	return r.chain.runtime.SyncGet(ctx, request)
}

func (r runtimeClient) SyncGetPrefixes(ctx context.Context, request *syncer.GetPrefixesRequest) (*syncer.ProofResponse, error) {
	if err := checkRuntime(request.Tree.Root.Namespace); err != nil {
		return nil, err
	}
	return r.chain.runtime.SyncGetPrefixes(ctx, request)
}

func (r runtimeClient) SyncIterate(ctx context.Context, request *syncer.IterateRequest) (*syncer.ProofResponse, error) {
	if err := checkRuntime(request.Tree.Root.Namespace); err != nil {
		return nil, err
	}
	return r.chain.runtime.SyncIterate(ctx, request)
}
