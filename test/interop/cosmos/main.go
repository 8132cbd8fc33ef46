// A one-validator Cosmos SDK chain on loopback. It prints one line of JSON when its RPC is up, and
// exits when its standard input closes.
package main

import (
	"encoding/json"
	"flag"
	"io"
	"log"
	"os"
)

const chainID = "merklight-interop-1"

func main() {
	genesis := flag.String("genesis", "", "the genesis app state, as JSON")
	keep := flag.Uint64("keep", 0, "how many old states to keep; 0 keeps all")
	flag.Parse()
	if err := run([]byte(*genesis), *keep); err != nil {
		log.Fatal(err)
	}
}

func run(genesis []byte, keep uint64) error {
	home, err := os.MkdirTemp("", "merklight-cosmos-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(home)

	app, err := newApp(keep)
	if err != nil {
		return err
	}
	node, url, err := startNode(home, application{app: app}, genesis)
	if err != nil {
		return err
	}
	if err := json.NewEncoder(os.Stdout).Encode(map[string]string{"url": url, "chainId": chainID}); err != nil {
		return err
	}
	_, _ = io.Copy(io.Discard, os.Stdin)
	return node.Stop()
}
