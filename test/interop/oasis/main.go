// Command oasis serves oasis-core's own trees, node database and gRPC services over gRPC-web on loopback.
// It prints one line of JSON when it is ready, and exits when its standard input closes.
package main

import (
	"crypto/sha256"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"os"
	"os/signal"
	"syscall"

	"github.com/oasisprotocol/oasis-core/go/storage/mkvs/writelog"
)

func main() {
	keys := flag.Int("keys", 0, "number of keys to put in the consensus state")
	keep := flag.Uint64("keep", 0, "number of versions to keep; 0 keeps all")
	flag.Parse()
	if err := run(*keys, *keep); err != nil {
		log.Fatal(err)
	}
}

func run(keys int, keep uint64) error {
	dir, err := os.MkdirTemp("", "merklight-oasis-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)

	chain, err := newChain(dir, keep)
	if err != nil {
		return err
	}
	if _, err = chain.commit(changes{}); err != nil {
		return err
	}
	head, err := chain.commit(changes{state: preloaded(keys)})
	if err != nil {
		return err
	}
	handler, err := newHandler(dir, chain)
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	err = json.NewEncoder(os.Stdout).Encode(map[string]any{
		"url":          "http://" + listener.Addr().String(),
		"chainContext": chainContext,
		"runtimeId":    runtimeID.Hex(),
		"root":         head.Root,
		"height":       head.Height,
		"checkpoint":   head.Checkpoint,
	})
	if err != nil {
		return err
	}

	done := make(chan error, 2)
	go func() { done <- http.Serve(listener, handler) }()
	go func() {
		_, err := io.Copy(io.Discard, os.Stdin)
		done <- err
	}()
	stop := make(chan os.Signal, 1)
	signal.Notify(stop, os.Interrupt, syscall.SIGTERM)
	select {
	case err = <-done:
		return err
	case <-stop:
		return nil
	}
}

// preloaded must agree with preloadedEntry in ../support/oasis.ts.
func preloaded(count int) writelog.WriteLog {
	entries := make(writelog.WriteLog, count)
	for i := range entries {
		key := sha256.Sum256(fmt.Appendf(nil, "key %d", i))
		key[0] = 0x50
		entries[i] = writelog.LogEntry{Key: key[:21], Value: fmt.Appendf(nil, "value %d", i)}
	}
	return entries
}
