// Prints random stores built by upstream's datatree, with proofs of live and replaced entries.
// Upstream's top-level package needs RocksDB, so the next-key chain and the shards are kept here.
package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"math/rand"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/smartbch/moeingads/datatree"
)

var startGuard, endGuard = strings.Repeat("\x00", 8), strings.Repeat("\xff", 8)

type record struct {
	datatree.Entry
	shard    int
	position int64
}

type store struct {
	trees    []*datatree.Tree
	serials  []int64
	live     map[string]record
	replaced []record
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func concat(parts ...[]byte) []byte { return bytes.Join(parts, nil) }

func (s *store) fill(shard, count int) {
	for i := 0; i < count; i++ {
		s.trees[shard].AppendEntry(datatree.DummyEntry(s.serials[shard]))
		s.serials[shard]++
	}
}

func (s *store) retire(key string) {
	if old, ok := s.live[key]; ok {
		s.trees[old.shard].DeactiviateEntry(old.SerialNum)
		s.replaced = append(s.replaced, old)
		delete(s.live, key)
	}
}

func (s *store) write(key string, value, next []byte) {
	s.retire(key)
	shard := 0
	if len(key) == 8 && len(s.trees) > 1 {
		shard = int(key[7] / 32)
	}
	entry := datatree.Entry{Key: []byte(key), Value: value, NextKey: next, Height: 1, SerialNum: s.serials[shard]}
	s.serials[shard]++
	s.live[key] = record{entry, shard, s.trees[shard].AppendEntry(&entry)}
}

func (s *store) keys() (keys []string) {
	for key := range s.live {
		keys = append(keys, key)
	}
	slices.Sort(keys)
	return keys
}

func (s *store) before(key string) record {
	keys := s.keys()
	at, _ := slices.BinarySearch(keys, key)
	return s.live[keys[at-1]]
}

func (s *store) set(key string, value []byte) {
	if old, ok := s.live[key]; ok {
		s.write(key, value, old.NextKey)
		return
	}
	previous := s.before(key)
	s.write(key, value, previous.NextKey)
	s.write(string(previous.Key), previous.Value, []byte(key))
}

func (s *store) remove(key string) {
	previous, next := s.before(key), s.live[key].NextKey
	s.retire(key)
	s.write(string(previous.Key), previous.Value, next)
}

func (s *store) prove(r record) map[string]string {
	entry := s.trees[r.shard].ReadEntryBytesForProof(r.position)
	return map[string]string{
		"key":   hex.EncodeToString(r.Key),
		"value": hex.EncodeToString(r.Value),
		"entry": hex.EncodeToString(entry),
		"proof": hex.EncodeToString(must(s.trees[r.shard].GetProofBytesAndCheck(r.SerialNum, entry))),
	}
}

func build(shards, mostFillers int, random *rand.Rand) map[string]any {
	directory := must(os.MkdirTemp("", "moeingads"))
	defer os.RemoveAll(directory)
	draw := func(length int) []byte {
		drawn := make([]byte, length)
		random.Read(drawn)
		return drawn
	}
	anyKey := func() string { return string(draw([]int{8, 8, 8, 3, 20}[random.Intn(5)])) }
	marker := datatree.MagicBytes[:]

	s := store{serials: make([]int64, shards), live: map[string]record{}}
	for shard := 0; shard < shards; shard++ {
		s.trees = append(s.trees, datatree.NewEmptyTree(datatree.BufferSize, 4*datatree.BufferSize, directory, strconv.Itoa(shard)))
		s.fill(shard, 2048)
	}
	s.write(startGuard, nil, []byte(endGuard))
	s.write(endGuard, nil, []byte(endGuard))
	for step := 0; step < 22; step++ {
		s.fill(random.Intn(shards), random.Intn(mostFillers))
		keys := s.keys()
		switch existing := func() string { return keys[1+random.Intn(len(keys)-2)] }; step % 6 {
		case 3:
			s.set(existing(), draw(40))
		case 5:
			s.remove(existing())
		default:
			s.set(anyKey(), draw(random.Intn(80)))
		}
	}
	s.set(anyKey(), nil)
	s.set(anyKey(), concat(marker, draw(3), marker, marker))
	// The marker as a key, and so as the last bytes of its predecessor's strings.
	s.set(string(marker), draw(4))

	var level [][]byte
	var shardRoots []string
	for _, tree := range s.trees {
		root := tree.EndBlock()
		tree.WaitForFlushing()
		defer tree.Close()
		level = append(level, root[:])
		shardRoots = append(shardRoots, hex.EncodeToString(root[:]))
	}
	for len(level) > 1 {
		parent := sha256.Sum256(concat(level[0], level[1]))
		level = append(level[2:], parent[:])
	}

	var live, replaced []map[string]string
	var absent []string
	for _, key := range s.keys() {
		live = append(live, s.prove(s.live[key]))
	}
	for i, old := range s.replaced {
		if i%6 == 5 {
			replaced = append(replaced, s.prove(old))
		}
		if _, ok := s.live[string(old.Key)]; !ok {
			absent = append(absent, hex.EncodeToString(old.Key))
		}
	}
	for i := 0; i < 12; i++ {
		absent = append(absent, hex.EncodeToString([]byte(anyKey())))
	}
	result := map[string]any{"root": hex.EncodeToString(level[0]), "live": live, "replaced": replaced, "absent": absent}
	if shards > 1 {
		result["shardRoots"] = shardRoots
	}
	return result
}

func main() {
	random := rand.New(rand.NewSource(1))
	stores := map[string]any{"sharded": build(8, 1500, random), "single": build(1, 1500, random)}
	if err := os.WriteFile(os.Args[1], append(must(json.MarshalIndent(stores, "", " ")), '\n'), 0o644); err != nil {
		panic(err)
	}
}
