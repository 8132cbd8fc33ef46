package main

import (
	"encoding/hex"
	"encoding/json"
	"log"
	"net/http"

	"github.com/oasisprotocol/oasis-core/go/storage/mkvs/writelog"
)

// hexBytes stays nil for a JSON null, which a write log reads as a deletion.
type hexBytes []byte

func (b *hexBytes) UnmarshalText(text []byte) (err error) {
	*b, err = hex.AppendDecode([]byte{}, text)
	return err
}

func (b hexBytes) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, b), nil }

type pairs [][2]hexBytes

func (p pairs) writeLog() writelog.WriteLog {
	entries := make(writelog.WriteLog, len(p))
	for i, pair := range p {
		entries[i] = writelog.LogEntry{Key: pair[0], Value: pair[1]}
	}
	return entries
}

// action serves a function of a JSON body.
func action[Body, Result any](act func(Body) (Result, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var body Body
		if err := json.NewDecoder(r.Body).Decode(&body); err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		result, err := act(body)
		if err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
			return
		}
		writeJSON(w, result)
	}
}

func commitHandler(chain *chain) http.HandlerFunc {
	return action(func(body struct{ State, RuntimeState, RuntimeIo pairs }) (*heads, error) {
		return chain.commit(changes{
			state:        body.State.writeLog(),
			runtimeState: body.RuntimeState.writeLog(),
			runtimeIO:    body.RuntimeIo.writeLog(),
		})
	})
}

func writeJSON(w http.ResponseWriter, value any) {
	w.Header().Set("Content-Type", "application/json")
	if err := json.NewEncoder(w).Encode(value); err != nil {
		log.Print(err)
	}
}
