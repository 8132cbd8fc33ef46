// Command iden3 builds seeded trees with go-merkletree-sql, and prints them and their proofs as one line of JSON.
package main

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"flag"
	"log"
	"math/big"
	"math/rand"
	"os"
	"strconv"

	"github.com/iden3/go-iden3-crypto/constants"
	merkletree "github.com/iden3/go-merkletree-sql/v2"
	"github.com/iden3/go-merkletree-sql/v2/db/memory"
)

const maxLevels = 64

type provenKey struct {
	Key    string            `json:"key"`
	Value  *string           `json:"value"`
	JSON   *merkletree.Proof `json:"json"`
	Binary string            `json:"binary"`
}

type recordedTree struct {
	Adds    [][2]string `json:"adds"`
	Updates [][2]string `json:"updates"`
	Root    string      `json:"root"`
	Dump    string      `json:"dump"`
	Proofs  []provenKey `json:"proofs"`
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

// newKey gives an unused key. One in three shares low bits with an earlier key, for paths with empty siblings.
func newKey(random *rand.Rand, earlier []*big.Int) *big.Int {
	for {
		key := new(big.Int).Rand(random, constants.Q)
		if len(earlier) > 0 && random.Intn(3) == 0 {
			bit := random.Intn(maxLevels - 1)
			near := earlier[random.Intn(len(earlier))]
			key.SetBit(near, bit, near.Bit(bit)^1)
		}
		usable := key.Cmp(constants.Q) < 0
		for _, other := range earlier {
			usable = usable && key.Cmp(other) != 0
		}
		if usable {
			return key
		}
	}
}

func record(random *rand.Rand, size, proofs int) recordedTree {
	ctx := context.Background()
	tree := must(merkletree.NewMerkleTree(ctx, memory.NewMemoryStorage(), maxLevels))
	out := recordedTree{Adds: [][2]string{}, Updates: [][2]string{}}
	var keys []*big.Int
	for len(keys) < size {
		key, value := newKey(random, keys), big.NewInt(random.Int63n(3))
		check(tree.Add(ctx, key, value))
		keys = append(keys, key)
		out.Adds = append(out.Adds, [2]string{key.String(), value.String()})
	}
	for i := 0; i < size/4; i++ {
		key, value := keys[random.Intn(size)], new(big.Int).Rand(random, constants.Q)
		must(tree.Update(ctx, key, value))
		out.Updates = append(out.Updates, [2]string{key.String(), value.String()})
	}
	for i := 0; i < proofs; i++ {
		key := newKey(random, keys)
		if i%2 == 0 && size > 0 {
			key = keys[random.Intn(size)]
		}
		proof, value, err := tree.GenerateProof(ctx, key, nil)
		check(err)
		proven := provenKey{Key: key.String(), JSON: proof, Binary: hex.EncodeToString(proof.Bytes())}
		if proof.Existence {
			text := value.String()
			proven.Value = &text
		}
		out.Proofs = append(out.Proofs, proven)
	}
	out.Root = tree.Root().BigInt().String()
	out.Dump = hex.EncodeToString(must(tree.DumpLeafs(ctx, nil)))
	return out
}

func main() {
	seed := flag.Int64("seed", 1, "seed of the keys and values")
	proofs := flag.Int("proofs", 6, "proofs from each tree")
	flag.Parse()
	random := rand.New(rand.NewSource(*seed))
	var trees []recordedTree
	for _, size := range flag.Args() {
		trees = append(trees, record(random, must(strconv.Atoi(size)), *proofs))
	}
	check(json.NewEncoder(os.Stdout).Encode(trees))
}
