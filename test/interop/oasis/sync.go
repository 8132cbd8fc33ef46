package main

import (
	"bytes"
	"os"

	"github.com/oasisprotocol/oasis-core/go/common/cbor"
	"github.com/oasisprotocol/oasis-core/go/storage/mkvs"
	mkvsCheckpoint "github.com/oasisprotocol/oasis-core/go/storage/mkvs/checkpoint"
)

// commitLogged commits changes to the consensus state, and returns the write log that oasis-core's tree makes of them.
func (c *chain) commitLogged(body struct{ State pairs }) (object, error) {
	steps := c.retained()
	parent := steps[len(steps)-1].state
	tree := mkvs.NewWithRoot(nil, c.consensus.NodeDB(), parent, mkvs.Capacity(0, 0))
	defer tree.Close()
	for _, entry := range body.State.writeLog() {
		if entry.Value == nil {
			check(tree.Remove(ctx, entry.Key))
		} else {
			check(tree.Insert(ctx, entry.Key, entry.Value))
		}
	}
	log, _, err := tree.Commit(ctx, parent.Namespace, parent.Version+1, mkvs.NoPersist())
	if err != nil {
		return nil, err
	}
	head, err := c.commit(changes{state: log})
	if err != nil {
		return nil, err
	}
	return object{"log": hexBytes(cbor.Marshal(log)), "root": head.Root, "height": head.Height}, nil
}

// export makes a checkpoint of the newest consensus state. With no threads, it uses the sequential chunker.
func (c *chain) export(body struct {
	ChunkSize uint64
	Threads   uint16
}) (object, error) {
	dir, err := os.MkdirTemp("", "merklight-checkpoint-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)

	steps := c.retained()
	root := steps[len(steps)-1].state
	creator := must(mkvsCheckpoint.NewFileCreator(dir, c.consensus.NodeDB()))
	metadata, err := creator.CreateCheckpoint(ctx, root, body.ChunkSize, body.Threads)
	if err != nil {
		return nil, err
	}
	chunks := make([]hexBytes, len(metadata.Chunks))
	for i := range chunks {
		var chunk bytes.Buffer
		check(creator.GetCheckpointChunk(ctx, must(metadata.GetChunkMetadata(uint64(i))), &chunk))
		chunks[i] = chunk.Bytes()
	}
	return object{"metadata": hexBytes(cbor.Marshal(metadata)), "chunks": chunks, "root": root.Hash.Hex(), "height": root.Version}, nil
}
