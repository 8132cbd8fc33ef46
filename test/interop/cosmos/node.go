package main

import (
	"net"
	"os"
	"time"

	abci "github.com/cometbft/cometbft/abci/types"
	"github.com/cometbft/cometbft/config"
	"github.com/cometbft/cometbft/crypto/ed25519"
	"github.com/cometbft/cometbft/libs/log"
	"github.com/cometbft/cometbft/node"
	"github.com/cometbft/cometbft/p2p"
	"github.com/cometbft/cometbft/proxy"
	"github.com/cometbft/cometbft/types"
)

// The node does not tell which port it was given, so one is found for it.
func freeAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

func startNode(home string, app abci.Application, appState []byte) (*node.Node, string, error) {
	address, err := freeAddress()
	if err != nil {
		return nil, "", err
	}
	settings := config.DefaultConfig().SetRoot(home)
	settings.Moniker = "interop"
	settings.DBBackend = "memdb"
	settings.RPC.ListenAddress = "tcp://" + address
	settings.RPC.CORSAllowedOrigins = []string{"*"}
	settings.P2P.ListenAddress = "tcp://127.0.0.1:0"
	settings.P2P.PexReactor = false
	settings.Consensus.TimeoutCommit = 200 * time.Millisecond

	key := ed25519.GenPrivKey()
	genesis := &types.GenesisDoc{
		ChainID:    chainID,
		Validators: []types.GenesisValidator{{PubKey: key.PubKey(), Power: 10}},
		AppState:   appState,
	}
	chain, err := node.NewNode(
		settings,
		types.NewMockPVWithParams(key, false, false),
		&p2p.NodeKey{PrivKey: ed25519.GenPrivKey()},
		proxy.NewLocalClientCreator(app),
		func() (*types.GenesisDoc, error) { return genesis, genesis.ValidateAndComplete() },
		config.DefaultDBProvider,
		node.DefaultMetricsProvider(settings.Instrumentation),
		log.NewFilter(log.NewTMLogger(os.Stderr), log.AllowError()),
	)
	if err != nil {
		return nil, "", err
	}
	return chain, "http://" + address, chain.Start()
}
