// Command ethereum runs a go-ethereum node in memory, with JSON-RPC on loopback and no peers.
// It prints one line of JSON when it is ready, and exits when its standard input closes.
package main

import (
	"encoding/json"
	"flag"
	"io"
	"log"
	"maps"
	"os"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/eth"
	"github.com/ethereum/go-ethereum/eth/catalyst"
	"github.com/ethereum/go-ethereum/eth/ethconfig"
	"github.com/ethereum/go-ethereum/node"
	"github.com/ethereum/go-ethereum/p2p"
	"github.com/ethereum/go-ethereum/rpc"
)

const gasLimit = 60_000_000

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	allocJSON := flag.String("alloc", "{}", "the accounts of the genesis block, as JSON")
	flag.Parse()
	var alloc types.GenesisAlloc
	check(json.Unmarshal([]byte(*allocJSON), &alloc))

	stack := must(node.New(&node.Config{
		HTTPHost:         "127.0.0.1",
		HTTPModules:      []string{"eth", "net", "test"},
		HTTPVirtualHosts: []string{"localhost"},
		HTTPTimeouts:     rpc.DefaultHTTPTimeouts,
		P2P:              p2p.Config{NoDiscovery: true, NoDial: true},
	}))
	config := ethconfig.Defaults
	config.Genesis = core.DeveloperGenesisBlock(gasLimit, nil)
	maps.Copy(config.Genesis.Alloc, alloc)
	config.SyncMode = ethconfig.FullSync
	config.EthDiscoveryURLs, config.SnapDiscoveryURLs = []string{}, []string{}
	config.TxPool.NoLocals = true
	backend := must(eth.New(stack, &config))
	beacon := must(catalyst.NewSimulatedBeacon(0, common.Address{}, backend))
	stack.RegisterAPIs([]rpc.API{{Namespace: "test", Service: &control{backend, beacon}}})
	check(stack.Start())

	check(json.NewEncoder(os.Stdout).Encode(map[string]string{"url": stack.HTTPEndpoint()}))
	must(io.Copy(io.Discard, os.Stdin))
}
