package signon

import (
	"bytes"
	"context"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

func TestEachNewCauseOfAnOutageIsLogged(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var calls atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		switch calls.Add(1) {
		case 1, 2:
			http.Error(w, "starting", http.StatusServiceUnavailable)
		case 3:
			http.Error(w, "no such realm", http.StatusNotFound)
		default:
			cancel()
		}
	}))
	defer server.Close()
	var log bytes.Buffer
	New(Config{Issuer: server.URL, RefreshEvery: time.Millisecond}, slog.New(slog.NewTextHandler(&log, nil))).Run(ctx)
	for _, cause := range []string{"starting", "no such realm"} {
		if strings.Count(log.String(), cause) != 1 {
			t.Errorf("%q is not once in %s", cause, &log)
		}
	}
}
