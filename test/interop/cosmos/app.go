package main

import (
	"context"
	"encoding/json"

	"cosmossdk.io/log"
	pruning "cosmossdk.io/store/pruning/types"
	storetypes "cosmossdk.io/store/types"
	"cosmossdk.io/x/tx/signing"
	abci "github.com/cometbft/cometbft/abci/types"
	cmtproto "github.com/cometbft/cometbft/proto/tendermint/types"
	dbm "github.com/cosmos/cosmos-db"
	"github.com/cosmos/cosmos-sdk/baseapp"
	"github.com/cosmos/cosmos-sdk/codec"
	"github.com/cosmos/cosmos-sdk/codec/address"
	codectypes "github.com/cosmos/cosmos-sdk/codec/types"
	"github.com/cosmos/cosmos-sdk/runtime"
	"github.com/cosmos/cosmos-sdk/std"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/x/auth/ante"
	authkeeper "github.com/cosmos/cosmos-sdk/x/auth/keeper"
	authtx "github.com/cosmos/cosmos-sdk/x/auth/tx"
	auth "github.com/cosmos/cosmos-sdk/x/auth/types"
	vesting "github.com/cosmos/cosmos-sdk/x/auth/vesting/types"
	bankkeeper "github.com/cosmos/cosmos-sdk/x/bank/keeper"
	bank "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/cosmos/gogoproto/proto"
)

// Stores that no module owns: one is never written, the other loses its only key in block 2.
const (
	emptyStore   = "empty"
	emptiedStore = "emptied"
)

func newApp(keep uint64) (*baseapp.BaseApp, error) {
	addresses := address.NewBech32Codec(sdk.Bech32MainPrefix)
	registry, err := codectypes.NewInterfaceRegistryWithOptions(codectypes.InterfaceRegistryOptions{
		ProtoFiles: proto.HybridResolver,
		SigningOptions: signing.Options{
			AddressCodec:          addresses,
			ValidatorAddressCodec: address.NewBech32Codec(sdk.Bech32PrefixValAddr),
		},
	})
	if err != nil {
		return nil, err
	}
	std.RegisterInterfaces(registry)
	auth.RegisterInterfaces(registry)
	vesting.RegisterInterfaces(registry)
	bank.RegisterInterfaces(registry)
	cdc := codec.NewProtoCodec(registry)
	txConfig := authtx.NewTxConfig(cdc, authtx.DefaultSignModes)

	options := []func(*baseapp.BaseApp){baseapp.SetChainID(chainID)}
	if keep > 0 {
		options = append(options, baseapp.SetPruning(pruning.NewCustomPruningOptions(keep, 10)))
	}
	app := baseapp.NewBaseApp("interop", log.NewNopLogger(), dbm.NewMemDB(), txConfig.TxDecoder(), options...)
	app.SetInterfaceRegistry(registry)
	app.SetTxEncoder(txConfig.TxEncoder())
	app.SetParamStore(&consensusParams{})
	keys := storetypes.NewKVStoreKeys(auth.StoreKey, bank.StoreKey, emptyStore, emptiedStore)
	app.MountKVStores(keys)

	authority := auth.NewModuleAddress("gov").String()
	accounts := authkeeper.NewAccountKeeper(
		cdc, runtime.NewKVStoreService(keys[auth.StoreKey]), auth.ProtoBaseAccount,
		map[string][]string{auth.FeeCollectorName: nil}, addresses, sdk.Bech32MainPrefix, authority,
	)
	coins := bankkeeper.NewBaseKeeper(
		cdc, runtime.NewKVStoreService(keys[bank.StoreKey]), accounts, nil, authority, log.NewNopLogger(),
	)
	auth.RegisterQueryServer(app.GRPCQueryRouter(), authkeeper.NewQueryServer(accounts))
	bank.RegisterQueryServer(app.GRPCQueryRouter(), coins)
	bank.RegisterMsgServer(app.MsgServiceRouter(), bankkeeper.NewMsgServerImpl(coins))

	anteHandler, err := ante.NewAnteHandler(ante.HandlerOptions{
		AccountKeeper: accounts, BankKeeper: coins, SignModeHandler: txConfig.SignModeHandler(),
	})
	if err != nil {
		return nil, err
	}
	app.SetAnteHandler(anteHandler)

	passingKey := []byte("passing")
	app.SetInitChainer(func(ctx sdk.Context, request *abci.RequestInitChain) (*abci.ResponseInitChain, error) {
		var state map[string]json.RawMessage
		if err := json.Unmarshal(request.AppStateBytes, &state); err != nil {
			return nil, err
		}
		var authState auth.GenesisState
		cdc.MustUnmarshalJSON(state[auth.ModuleName], &authState)
		authState.Params = auth.DefaultParams()
		accounts.InitGenesis(ctx, authState)

		var bankState bank.GenesisState
		cdc.MustUnmarshalJSON(state[bank.ModuleName], &bankState)
		bankState.Params = bank.DefaultParams()
		coins.InitGenesis(ctx, &bankState)

		ctx.KVStore(keys[emptiedStore]).Set(passingKey, []byte{1})
		return &abci.ResponseInitChain{Validators: request.Validators}, nil
	})
	app.SetEndBlocker(func(ctx sdk.Context) (sdk.EndBlock, error) {
		if ctx.BlockHeight() == 2 {
			ctx.KVStore(keys[emptiedStore]).Delete(passingKey)
		}
		return sdk.EndBlock{}, nil
	})
	return app, app.LoadLatestVersion()
}

// Stands in for the consensus module, since the parameters never change.
type consensusParams struct{ value cmtproto.ConsensusParams }

func (p *consensusParams) Get(context.Context) (cmtproto.ConsensusParams, error) { return p.value, nil }

func (p *consensusParams) Has(context.Context) (bool, error) { return true, nil }

func (p *consensusParams) Set(_ context.Context, value cmtproto.ConsensusParams) error {
	p.value = value
	return nil
}
