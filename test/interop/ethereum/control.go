package main

import (
	"crypto/sha256"
	"slices"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/ethereum/go-ethereum/crypto/kzg4844"
	"github.com/ethereum/go-ethereum/eth"
	"github.com/ethereum/go-ethereum/eth/catalyst"
	"github.com/holiman/uint256"
)

// control is the "test" namespace, by which the tests move the chain.
type control struct {
	backend *eth.Ethereum
	beacon  *catalyst.SimulatedBeacon
}

// Commit seals the pending transactions into a block.
func (c *control) Commit() common.Hash {
	return c.beacon.Commit()
}

// Fork makes parent the head, and drops the transactions of the blocks after it.
func (c *control) Fork(parent common.Hash) error {
	if err := c.beacon.Fork(parent); err != nil {
		return err
	}
	if err := c.backend.TxPool().Sync(); err != nil {
		return err
	}
	c.beacon.Rollback()
	return nil
}

// SignBlobTransaction returns the first transaction of secret's account, with one blob of zeros.
func (c *control) SignBlobTransaction(secret hexutil.Bytes, to common.Address, data hexutil.Bytes) (hexutil.Bytes, error) {
	key, err := crypto.ToECDSA(secret)
	if err != nil {
		return nil, err
	}
	// The commitment and every proof of such a blob are the point at infinity.
	commitment := kzg4844.Commitment{0xc0}
	proofs := slices.Repeat([]kzg4844.Proof{{0xc0}}, kzg4844.CellProofsPerBlob)
	config := c.backend.BlockChain().Config()
	fee := uint256.NewInt(10_000_000_000)
	transaction, err := types.SignNewTx(key, types.LatestSigner(config), &types.BlobTx{
		ChainID:    uint256.MustFromBig(config.ChainID),
		GasTipCap:  fee,
		GasFeeCap:  fee,
		BlobFeeCap: fee,
		Gas:        1_000_000,
		To:         to,
		Data:       data,
		BlobHashes: []common.Hash{kzg4844.CalcBlobHashV1(sha256.New(), &commitment)},
		Sidecar:    types.NewBlobTxSidecar(types.BlobSidecarVersion1, make([]kzg4844.Blob, 1), []kzg4844.Commitment{commitment}, proofs),
	})
	if err != nil {
		return nil, err
	}
	return transaction.MarshalBinary()
}
