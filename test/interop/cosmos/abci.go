package main

import (
	"context"

	abci "github.com/cometbft/cometbft/abci/types"
	"github.com/cosmos/cosmos-sdk/baseapp"
)

// Joins baseapp to CometBFT. The SDK's server package has such an adapter, but is slow to compile.
type application struct {
	abci.BaseApplication
	app *baseapp.BaseApp
}

func (a application) Info(_ context.Context, request *abci.RequestInfo) (*abci.ResponseInfo, error) {
	return a.app.Info(request)
}

func (a application) InitChain(_ context.Context, request *abci.RequestInitChain) (*abci.ResponseInitChain, error) {
	return a.app.InitChain(request)
}

func (a application) CheckTx(_ context.Context, request *abci.RequestCheckTx) (*abci.ResponseCheckTx, error) {
	return a.app.CheckTx(request)
}

func (a application) PrepareProposal(_ context.Context, request *abci.RequestPrepareProposal) (*abci.ResponsePrepareProposal, error) {
	return a.app.PrepareProposal(request)
}

func (a application) ProcessProposal(_ context.Context, request *abci.RequestProcessProposal) (*abci.ResponseProcessProposal, error) {
	return a.app.ProcessProposal(request)
}

func (a application) FinalizeBlock(_ context.Context, request *abci.RequestFinalizeBlock) (*abci.ResponseFinalizeBlock, error) {
	return a.app.FinalizeBlock(request)
}

func (a application) Query(ctx context.Context, request *abci.RequestQuery) (*abci.ResponseQuery, error) {
	return a.app.Query(ctx, request)
}

func (a application) Commit(context.Context, *abci.RequestCommit) (*abci.ResponseCommit, error) {
	return a.app.Commit()
}
