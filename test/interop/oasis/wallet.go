package main

import (
	"context"
	"fmt"
	"math/big"
	"sync"

	beacon "github.com/oasisprotocol/oasis-core/go/beacon/api"
	"github.com/oasisprotocol/oasis-core/go/common"
	"github.com/oasisprotocol/oasis-core/go/common/cbor"
	"github.com/oasisprotocol/oasis-core/go/common/crypto/signature"
	"github.com/oasisprotocol/oasis-core/go/common/crypto/signature/signers/memory"
	"github.com/oasisprotocol/oasis-core/go/common/quantity"
	"github.com/oasisprotocol/oasis-core/go/consensus/api/transaction"
	stakingState "github.com/oasisprotocol/oasis-core/go/consensus/cometbft/apps/staking/state"
	staking "github.com/oasisprotocol/oasis-core/go/staking/api"
	"github.com/oasisprotocol/oasis-core/go/storage/mkvs"
	"github.com/oasisprotocol/oasis-core/go/storage/mkvs/node"
	"github.com/oasisprotocol/oasis-core/go/storage/mkvs/writelog"
)

// An object is what a typed read should give, with bigints as decimal text and bytes as hex.
type object = map[string]any

var ctx = context.Background()

// A wallet writes consensus state through a node's own state packages, so that keys and values are theirs.
type wallet struct {
	mu      sync.Mutex
	chain   *chain
	tree    mkvs.Tree
	version uint64
	staking *stakingState.MutableState
}

func newWallet(chain *chain) *wallet {
	signature.SetChainContext(chainContext)
	tree := mkvs.New(nil, nil, node.RootTypeState, mkvs.Capacity(0, 0))
	return &wallet{chain: chain, tree: tree, staking: stakingState.NewMutableState(tree)}
}

// The script is fixed, so an error in it is a bug.
func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func amount(decimal string) (result quantity.Quantity) {
	value, _ := new(big.Int).SetString(decimal, 10)
	check(result.FromBigInt(value))
	return result
}

func pool(balance, shares string) staking.SharePool {
	return staking.SharePool{Balance: amount(balance), TotalShares: amount(shares)}
}

func keyOf(name string) signature.Signer { return memory.NewTestSigner("merklight " + name) }

func addressOf(name string) staking.Address { return staking.NewAddress(keyOf(name).Public()) }

// written returns what was written since the last call.
func (w *wallet) written() writelog.WriteLog {
	w.version++
	log, _, err := w.tree.Commit(ctx, common.Namespace{}, w.version)
	return must(log, err)
}

// populate writes accounts and two runtime rounds, and reports them as upstream's readers give them back.
func (w *wallet) populate(struct{}) (object, error) {
	w.mu.Lock()
	defer w.mu.Unlock()

	sender := addressOf("sender")
	check(w.staking.SetAccount(ctx, sender, &staking.Account{General: staking.GeneralAccount{
		Balance:    amount("5000000000000000001"),
		Nonce:      1<<53 + 1,
		Allowances: map[staking.Address]quantity.Quantity{staking.NewRuntimeAddress(runtimeID): amount("77")},
	}}))
	check(w.staking.SetAccount(ctx, addressOf("emptied"), &staking.Account{}))
	for i, name := range []string{"first pool", "second pool"} {
		escrow := addressOf(name)
		check(w.staking.SetAccount(ctx, escrow, &staking.Account{Escrow: staking.EscrowAccount{
			Active:    pool(fmt.Sprint(i+7, "00000000000000003"), "300000000000000007"),
			Debonding: pool("1000", fmt.Sprint(i+3, "001")),
		}}))
		check(w.staking.SetDelegation(ctx, sender, escrow, &staking.Delegation{Shares: amount("100000000000000001")}))
		check(w.staking.SetDelegation(ctx, escrow, escrow, &staking.Delegation{Shares: amount("200000000000000006")}))
		for _, epoch := range []beacon.EpochTime{255, 256} {
			debonding := &staking.DebondingDelegation{Shares: amount(fmt.Sprint(epoch)), DebondEndTime: epoch}
			check(w.staking.SetDebondingDelegation(ctx, sender, escrow, epoch, debonding))
		}
	}
	rounds := w.runRounds()

	var accounts []object
	for _, name := range []string{"sender", "recipient", "emptied", "first pool"} {
		accounts = append(accounts, w.describe(addressOf(name)))
	}
	return object{"accounts": accounts, "rounds": rounds, "runtimeAccounts": describeRuntimeAccounts()}, nil
}

func (w *wallet) describe(address staking.Address) object {
	account := must(w.staking.Account(ctx, address))
	allowances, delegations, debonding := []object{}, []object{}, []object{}
	for beneficiary, allowed := range account.General.Allowances {
		allowances = append(allowances, object{"beneficiary": beneficiary, "amount": &allowed})
	}
	for to, delegation := range must(w.staking.DelegationsFor(ctx, address)) {
		worth := must(must(w.staking.Account(ctx, to)).Escrow.Active.StakeForShares(&delegation.Shares))
		delegations = append(delegations, object{"to": to, "shares": &delegation.Shares, "amount": worth})
	}
	for to, list := range must(w.staking.DebondingDelegationsFor(ctx, address)) {
		for _, d := range list {
			worth := must(must(w.staking.Account(ctx, to)).Escrow.Debonding.StakeForShares(&d.Shares))
			debonding = append(debonding, object{"to": to, "shares": &d.Shares, "amount": worth, "endEpoch": fmt.Sprint(d.DebondEndTime)})
		}
	}
	describePool := func(p staking.SharePool) object { return object{"balance": &p.Balance, "totalShares": &p.TotalShares} }
	return object{"delegations": delegations, "debonding": debonding, "account": object{
		"address":    address,
		"balance":    &account.General.Balance,
		"nonce":      fmt.Sprint(account.General.Nonce),
		"allowances": allowances,
		"escrow":     object{"active": describePool(account.Escrow.Active), "debonding": describePool(account.Escrow.Debonding)},
	}}
}

// transfer adds a block with a signed transfer for each amount, and then the header that holds their effect.
func (w *wallet) transfer(amounts []quantity.Quantity) (object, error) {
	w.mu.Lock()
	defer w.mu.Unlock()

	sender, recipient := addressOf("sender"), addressOf("recipient")
	from, to := must(w.staking.Account(ctx, sender)), must(w.staking.Account(ctx, recipient))
	var transactions [][]byte
	var described []object
	for _, value := range amounts {
		if err := quantity.Move(&to.General.Balance, &from.General.Balance, &value); err != nil {
			return nil, err
		}
		tx := staking.NewTransferTx(from.General.Nonce, &transaction.Fee{Gas: 2000}, &staking.Transfer{To: recipient, Amount: value})
		signed := must(transaction.Sign(keyOf("sender"), tx))
		transactions = append(transactions, cbor.Marshal(signed))
		described = append(described, object{"hash": signed.Hash(), "raw": hexBytes(cbor.Marshal(signed))})
		from.General.Nonce++
	}
	check(w.staking.SetAccount(ctx, sender, from))
	check(w.staking.SetAccount(ctx, recipient, to))
	included := must(w.chain.commit(changes{transactions: transactions}))
	must(w.chain.commit(changes{state: w.written()}))
	return object{"height": included.Checkpoint.Height, "transactions": described}, nil
}
