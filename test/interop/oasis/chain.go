package main

import (
	"context"
	"path/filepath"
	"sync"
	"time"

	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/oasisprotocol/oasis-core/go/common"
	"github.com/oasisprotocol/oasis-core/go/common/crypto/hash"
	"github.com/oasisprotocol/oasis-core/go/roothash/api/block"
	storage "github.com/oasisprotocol/oasis-core/go/storage/api"
	"github.com/oasisprotocol/oasis-core/go/storage/database"
	"github.com/oasisprotocol/oasis-core/go/storage/mkvs"
	"github.com/oasisprotocol/oasis-core/go/storage/mkvs/node"
	"github.com/oasisprotocol/oasis-core/go/storage/mkvs/writelog"
)

// The devnet's identifiers, so that the two can be sent the same requests.
var (
	chainContext = hash.NewFromBytes([]byte("merklight devnet")).Hex()
	runtimeID    = common.Namespace{0: 0x80, 31: 1}
)

type changes struct {
	state, runtimeState, runtimeIO writelog.WriteLog
	// finalize, if set, is given the round with its roots, and returns what that adds to the consensus state.
	finalize func(*block.Block) writelog.WriteLog
	// These go in the header that follows the state. Its successor is the first that `powers` sign.
	transactions [][]byte
	powers       []int64
}

// A step is one consensus version and one runtime round. The version is the round plus one.
type step struct {
	state   node.Root
	runtime *block.Block
	// The header one above the version, which holds its root.
	light        *cmttypes.LightBlock
	transactions [][]byte
}

type heads struct {
	Root       string      `json:"root"`
	Height     uint64      `json:"height"`
	Time       int64       `json:"time"`
	Runtime    runtimeHead `json:"runtime"`
	Checkpoint checkpoint  `json:"checkpoint"`
}

type checkpoint struct {
	Height int64    `json:"height"`
	Hash   hexBytes `json:"hash"`
}

type runtimeHead struct {
	Root   string `json:"root"`
	IORoot string `json:"ioRoot"`
	Height uint64 `json:"height"`
}

type chain struct {
	consensus, runtime storage.LocalBackend
	keep               uint64

	mu     sync.Mutex
	steps  []step
	signer *signer
}

func newChain(dir string, keep uint64) (*chain, error) {
	consensus, err := openStorage(filepath.Join(dir, "consensus"), common.Namespace{})
	if err != nil {
		return nil, err
	}
	runtime, err := openStorage(filepath.Join(dir, "runtime"), runtimeID)
	if err != nil {
		return nil, err
	}
	return &chain{consensus: consensus, runtime: runtime, keep: keep, signer: newSigner()}, nil
}

// openStorage opens the backend that answers a node's StateSync calls.
func openStorage(path string, namespace common.Namespace) (storage.LocalBackend, error) {
	return database.New(&storage.Config{
		Backend:          database.BackendNamePathBadger,
		DB:               path,
		Namespace:        namespace,
		MaxCacheSize:     64 << 20,
		NoFsync:          true,
		DiscardWriteLogs: true,
	})
}

// retained returns the steps that are not pruned, oldest first.
func (c *chain) retained() []step {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.steps
}

func (c *chain) nextValidators() *cmttypes.ValidatorSet {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.signer.validators
}

func (c *chain) commit(changes changes) (*heads, error) {
	c.mu.Lock()
	defer c.mu.Unlock()

	now := time.Now().UTC()
	next := block.NewGenesisBlock(runtimeID, uint64(now.Unix()))
	parentState := next.Header.StateRoot
	if len(c.steps) > 0 {
		parent := c.steps[len(c.steps)-1]
		next = block.NewEmptyBlock(parent.runtime, uint64(now.Unix()), block.Normal)
		parentState = parent.state.Hash
	}
	header := &next.Header

	runtimeState, err := write(c.runtime, header.StorageRootState(), header.StateRoot, changes.runtimeState)
	if err != nil {
		return nil, err
	}
	runtimeIO, err := write(c.runtime, header.StorageRootIO(), header.IORoot, changes.runtimeIO)
	if err != nil {
		return nil, err
	}
	header.StateRoot, header.IORoot = runtimeState.Hash, runtimeIO.Hash
	if changes.finalize != nil {
		changes.state = append(changes.state, changes.finalize(next)...)
	}
	state, err := write(c.consensus, node.Root{Version: header.Round + 1, Type: node.RootTypeState}, parentState, changes.state)
	if err != nil {
		return nil, err
	}
	if err = c.consensus.NodeDB().Finalize([]node.Root{state}); err != nil {
		return nil, err
	}
	if err = c.runtime.NodeDB().Finalize([]node.Root{runtimeState, runtimeIO}); err != nil {
		return nil, err
	}
	light, err := c.signer.sign(state, now, changes.transactions, changes.powers)
	if err != nil {
		return nil, err
	}
	c.steps = append(c.steps, step{state: state, runtime: next, light: light, transactions: changes.transactions})

	return &heads{
		Root:       state.Hash.Hex(),
		Height:     state.Version,
		Time:       now.UnixMilli(),
		Runtime:    runtimeHead{Root: header.StateRoot.Hex(), IORoot: header.IORoot.Hex(), Height: header.Round},
		Checkpoint: checkpoint{Height: light.Height, Hash: hexBytes(light.Hash())},
	}, c.prune()
}

// elect adds a block that names the next validators, and one that they sign.
func (c *chain) elect(powers []int64) (*heads, error) {
	if _, err := c.commit(changes{powers: powers}); err != nil {
		return nil, err
	}
	return c.commit(changes{})
}

func (c *chain) prune() error {
	if c.keep == 0 || uint64(len(c.steps)) <= c.keep {
		return nil
	}
	oldest := c.steps[0]
	c.steps = c.steps[1:]
	if err := c.consensus.NodeDB().Prune(oldest.state.Version); err != nil {
		return err
	}
	return c.runtime.NodeDB().Prune(oldest.runtime.Header.Round)
}

// write applies a log to the previous version's tree `parent`, stores it as `root`, and fills in its hash.
func write(backend storage.LocalBackend, root node.Root, parent hash.Hash, log writelog.WriteLog) (node.Root, error) {
	ctx := context.Background()
	start := root
	start.Hash = parent
	if !parent.IsEmpty() {
		start.Version--
	}
	tree := mkvs.NewWithRoot(nil, backend.NodeDB(), start, mkvs.Capacity(0, 0), mkvs.WithoutWriteLog())
	defer tree.Close()

	err := tree.ApplyWriteLog(ctx, writelog.NewStaticIterator(log))
	if err == nil {
		_, root.Hash, err = tree.Commit(ctx, root.Namespace, root.Version)
	}
	return root, err
}
