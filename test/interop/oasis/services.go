package main

import (
	"context"
	"fmt"

	cmtproto "github.com/cometbft/cometbft/proto/tendermint/types"
	cmtversion "github.com/cometbft/cometbft/proto/tendermint/version"
	"github.com/oasisprotocol/oasis-core/go/common"
	consensus "github.com/oasisprotocol/oasis-core/go/consensus/api"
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

// GetLightBlock answers with a header alone: there are no validators to sign it.
func (c consensusCore) GetLightBlock(ctx context.Context, height int64) (*consensus.LightBlock, error) {
	latest, _ := c.GetLatestHeight(ctx)
	switch height {
	case consensus.HeightLatest:
		height = latest
	case latest + 1:
		return &consensus.LightBlock{Height: height, Meta: []byte{}}, nil
	}
	for _, step := range c.chain.retained() {
		if int64(step.state.Version) != height-1 {
			continue
		}
		meta, err := (&cmtproto.LightBlock{SignedHeader: &cmtproto.SignedHeader{Header: &cmtproto.Header{
			Version: cmtversion.Consensus{Block: 11},
			ChainID: chainContext[:50],
			Height:  height,
			Time:    step.time,
			AppHash: step.state.Hash[:],
		}}}).Marshal()
		return &consensus.LightBlock{Height: height, Meta: meta}, err
	}
	return nil, consensus.ErrVersionNotFound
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
