package main

import (
	"net/http"
	"path/filepath"
	"regexp"
	"sync/atomic"

	"github.com/improbable-eng/grpc-web/go/grpcweb"
	oasisgrpc "github.com/oasisprotocol/oasis-core/go/common/grpc"
	consensus "github.com/oasisprotocol/oasis-core/go/consensus/api"
	client "github.com/oasisprotocol/oasis-core/go/runtime/client/api"
)

var allowedMethods = regexp.MustCompile(`^/oasis-core\.(` +
	`(Consensus|RuntimeClient)/StateSync(Get|GetPrefixes|Iterate)|` +
	`Consensus/Get(LatestHeight|LastRetainedHeight|ChainContext|LightBlock|TransactionsWithProofs)|` +
	`RuntimeClient/GetBlock)$`)

// newHandler plays the part of the Envoy proxy in the Oasis documentation: an allow-list, CORS and gRPC-web.
func newHandler(dir string, chain *chain) (http.Handler, error) {
	// This server brings the CBOR codec and the error mapping. It is never started, so it opens no socket.
	node, err := oasisgrpc.NewServer(&oasisgrpc.ServerConfig{Name: "interop", Path: filepath.Join(dir, "unused.sock")})
	if err != nil {
		return nil, err
	}
	consensus.RegisterService(node.Server(), consensusServices{core: consensusCore{chain: chain}})
	client.RegisterService(node.Server(), runtimeClient{chain: chain})
	wrapped := grpcweb.WrapServer(node.Server())

	var requests atomic.Int64
	mux := http.NewServeMux()
	mux.HandleFunc("POST /control/commit", commitHandler(chain))
	mux.HandleFunc("POST /control/write-log", action(chain.commitLogged))
	mux.HandleFunc("POST /control/checkpoint", action(chain.export))
	wallet := newWallet(chain)
	mux.HandleFunc("POST /control/wallet", action(wallet.populate))
	mux.HandleFunc("POST /control/transfer", action(wallet.transfer))
	mux.HandleFunc("POST /control/elect", action(chain.elect))
	mux.HandleFunc("POST /control/verify", action(verifySignature))
	mux.HandleFunc("GET /control/stats", func(w http.ResponseWriter, _ *http.Request) {
		writeJSON(w, map[string]int64{"requests": requests.Load()})
	})
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		if origin := r.Header.Get("Origin"); origin != "" {
			w.Header().Set("Access-Control-Allow-Origin", origin)
		}
		if r.Method == http.MethodOptions {
			w.Header().Set("Access-Control-Allow-Headers", "content-type,x-grpc-web,x-user-agent")
			w.Header().Set("Access-Control-Max-Age", "1728000")
			return
		}
		requests.Add(1)
		switch {
		case !allowedMethods.MatchString(r.URL.Path):
			http.Error(w, "Only some methods are allowed on this proxy.", http.StatusNotFound)
		case !wrapped.IsGrpcWebRequest(r):
			http.Error(w, "Not a gRPC-web request.", http.StatusUnsupportedMediaType)
		default:
			wrapped.HandleGrpcWebRequest(documentedExposure{w}, r)
		}
	})
	return mux, nil
}

// documentedExposure lets a page read only the documented headers; the wrapper would expose them all.
type documentedExposure struct{ http.ResponseWriter }

func (w documentedExposure) expose() {
	w.Header().Set("Access-Control-Expose-Headers", "grpc-status,grpc-message,grpc-status-details-bin")
}

func (w documentedExposure) WriteHeader(status int) {
	w.expose()
	w.ResponseWriter.WriteHeader(status)
}

func (w documentedExposure) Write(data []byte) (int, error) {
	w.expose()
	return w.ResponseWriter.Write(data)
}

func (w documentedExposure) Flush() {
	w.expose()
	w.ResponseWriter.(http.Flusher).Flush()
}
