// Prints random tries, with batch proofs of present and absent registers and the roots after a write,
// all made by flow-go's ledger packages.
package main

import (
	"encoding/hex"
	"encoding/json"
	"math/rand"
	"os"

	"github.com/onflow/flow-go/ledger"
	"github.com/onflow/flow-go/ledger/common/pathfinder"
	"github.com/onflow/flow-go/ledger/complete/mtrie"
)

type register struct {
	Owner string `json:"owner"`
	Key   string `json:"key"`
	Path  string `json:"path"`
	Value string `json:"value"`
	Proof string `json:"proof"`
	Next  string `json:"next"`
}

type tree struct {
	PathVersion uint8      `json:"pathVersion"`
	Size        int        `json:"size"`
	Root        string     `json:"root"`
	Batch       string     `json:"batch"`
	NextRoot    string     `json:"nextRoot"`
	Registers   []register `json:"registers"`
}

var random = rand.New(rand.NewSource(1))

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func randomBytes(length int) []byte {
	bytes := make([]byte, length)
	random.Read(bytes)
	return bytes
}

func record(size int, version uint8) tree {
	forest := must(mtrie.NewForest(10, noMetrics{}, nil))
	const absent = 4
	keys := make([]ledger.Key, size+absent)
	values := make([][]byte, len(keys))
	for i := range keys {
		// Every fifth register is global, with no owner.
		owner := randomBytes(8 * min(i%5, 1))
		keys[i] = ledger.NewKey([]ledger.KeyPart{
			ledger.NewKeyPart(0, owner), ledger.NewKeyPart(2, randomBytes(4+random.Intn(12))),
		})
		if i < size {
			// With the path, these lengths lie around the end of a SHA3 block.
			values[i] = randomBytes([]int{1, 103, 104, 105, 20}[i%5])
		}
	}
	paths := func(from, to int) []ledger.Path { return must(pathfinder.KeysToPaths(keys[from:to], version)) }
	write := func(root ledger.RootHash, from, to int, values [][]byte) ledger.RootHash {
		update := &ledger.TrieUpdate{RootHash: root, Paths: paths(from, to)}
		for i := from; i < to; i++ {
			update.Payloads = append(update.Payloads, ledger.NewPayload(keys[i], values[i]))
		}
		return must(forest.Update(update))
	}
	root := write(forest.GetEmptyRootHash(), 0, size, values)
	prove := func(from, to int) *ledger.TrieBatchProof {
		return must(forest.Proofs(&ledger.TrieRead{RootHash: root, Paths: paths(from, to)}))
	}

	first := max(0, size-5)
	out := tree{PathVersion: version, Size: size, Root: hex.EncodeToString(root[:])}
	out.Batch = hex.EncodeToString(ledger.EncodeTrieBatchProof(prove(first, len(keys))))
	next := make([][]byte, len(keys))
	for i := first; i < len(keys); i++ {
		// Every third write deletes.
		next[i] = randomBytes(5 * (i % 3))
		out.Registers = append(out.Registers, register{
			Owner: hex.EncodeToString(keys[i].KeyParts[0].Value),
			Key:   hex.EncodeToString(keys[i].KeyParts[1].Value),
			Path:  hex.EncodeToString(paths(i, i+1)[0][:]),
			Value: hex.EncodeToString(values[i]),
			Proof: hex.EncodeToString(ledger.EncodeTrieProof(prove(i, i+1).Proofs[0])),
			Next:  hex.EncodeToString(next[i]),
		})
	}
	nextRoot := write(root, first, len(keys), next)
	out.NextRoot = hex.EncodeToString(nextRoot[:])
	return out
}

func main() {
	trees := []tree{record(0, 1), record(1, 1), record(6, 0), record(40, 1), record(2000, 1)}
	encoder := json.NewEncoder(os.Stdout)
	encoder.SetIndent("", " ")
	if err := encoder.Encode(trees); err != nil {
		panic(err)
	}
}
