package main

import (
	"fmt"
	"time"

	"github.com/cometbft/cometbft/crypto/ed25519"
	"github.com/cometbft/cometbft/crypto/tmhash"
	cmtproto "github.com/cometbft/cometbft/proto/tendermint/types"
	cmtversion "github.com/cometbft/cometbft/proto/tendermint/version"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/oasisprotocol/oasis-core/go/common/crypto/signature/signers/memory"
	oasiscrypto "github.com/oasisprotocol/oasis-core/go/consensus/cometbft/crypto"
	"github.com/oasisprotocol/oasis-core/go/storage/mkvs/node"
)

// Past 2^53 in all, as on mainnet.
var firstPowers = []int64{4e16 + 1, 3e16, 2e16, 1e16, 5e15}

// A signer makes a chain of light blocks with the types, hashes and signatures of Oasis's CometBFT fork.
type signer struct {
	keys       map[string]cmttypes.PrivValidator // By address.
	validators *cmttypes.ValidatorSet            // Of the next block.
	last       *cmttypes.Commit
}

func newSigner() *signer {
	s := &signer{keys: map[string]cmttypes.PrivValidator{}, last: &cmttypes.Commit{}}
	s.validators = s.validatorSet(firstPowers)
	return s
}

// validatorSet gives candidate i the power powers[i], and no seat for zero.
func (s *signer) validatorSet(powers []int64) *cmttypes.ValidatorSet {
	var validators []*cmttypes.Validator
	for i, power := range powers {
		if power == 0 {
			continue
		}
		key := oasiscrypto.SignerToCometBFT(memory.NewTestSigner(fmt.Sprint("merklight validator ", i)))
		s.keys[string(key.PubKey().Address())] = cmttypes.NewMockPVWithParams(key, false, false)
		validators = append(validators, cmttypes.NewValidator(key.PubKey(), power))
	}
	return cmttypes.NewValidatorSet(validators)
}

// sign makes the block that follows `state`. With `powers`, it names new validators for the block after.
func (s *signer) sign(state node.Root, now time.Time, transactions [][]byte, powers []int64) (*cmttypes.LightBlock, error) {
	next := s.validators
	if powers != nil {
		next = s.validatorSet(powers)
	}
	block := cmttypes.MakeBlock(int64(state.Version)+1, cmttypes.ToTxs(transactions), s.last, nil)
	block.Populate(cmtversion.Consensus{Block: 11, App: 7 << 32}, chainContext[:50], now, s.last.BlockID,
		s.validators.Hash(), next.Hash(), cmttypes.DefaultConsensusParams().Hash(), state.Hash[:], tmhash.Sum(nil),
		s.validators.GetProposer().Address)
	parts, err := block.MakePartSet(cmttypes.BlockPartSizeBytes)
	if err != nil {
		return nil, err
	}
	commit, err := s.vote(&block.Header, cmttypes.BlockID{Hash: block.Hash(), PartSetHeader: parts.Header()})
	if err != nil {
		return nil, err
	}
	light := &cmttypes.LightBlock{
		SignedHeader: &cmttypes.SignedHeader{Header: &block.Header, Commit: commit},
		ValidatorSet: s.validators,
	}
	s.validators, s.last = next, commit
	return light, light.ValidateBasic(block.ChainID)
}

// vote varies the round with the height. Where it can be spared, one validator is absent or votes for no block.
func (s *signer) vote(header *cmttypes.Header, id cmttypes.BlockID) (*cmttypes.Commit, error) {
	round := int32(header.Height % 3)
	votes := cmttypes.NewVoteSet(header.ChainID, header.Height, round, cmtproto.PrecommitType, s.validators)
	for i, validator := range s.validators.Validators {
		vote := &cmttypes.Vote{
			Type:             cmtproto.PrecommitType,
			Height:           header.Height,
			Round:            round,
			BlockID:          id,
			Timestamp:        header.Time.Add(time.Duration(i + 1)),
			ValidatorAddress: validator.Address,
			ValidatorIndex:   int32(i),
		}
		if i == 1 && 3*validator.VotingPower < s.validators.TotalVotingPower() {
			if header.Height%2 == 0 {
				continue
			}
			vote.BlockID = cmttypes.BlockID{}
		}
		message := vote.ToProto()
		if err := s.keys[string(validator.Address)].SignVote(header.ChainID, message); err != nil {
			return nil, err
		}
		vote.Signature = message.Signature
		// This checks the signature as a node does.
		if _, err := votes.AddVote(vote); err != nil {
			return nil, err
		}
	}
	return votes.MakeCommit(), nil
}

// verifySignature is the fork's verdict on a vote's signature.
func verifySignature(body struct{ Key, Message, Signature hexBytes }) (bool, error) {
	return ed25519.PubKey(body.Key).VerifySignature(body.Message, body.Signature), nil
}
