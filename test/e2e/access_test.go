//go:build unix

package e2e

import (
	"crypto/x509"
	"encoding/pem"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestTokenCommandsBesideARunningServer(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	dir := pgtest.Dir(t)
	token := func(args ...string) string {
		output, err := program(t, append([]string{"token"}, append(args, "--data-dir", dir)...)...).Output()
		if err != nil {
			t.Fatalf("token %v: %v", args, err)
		}
		return strings.TrimSpace(string(output))
	}
	first := token("create", "first", "--scope", "write", "--expires", "2999-01-01") // Before any server has run.
	p := launch(t, program(t, "--data-dir", dir))
	p.Refused(401, "GET", "/v1/series", "")
	p.Token = first
	p.Upload("date,x\n2020-01-02,1\n")

	token("revoke", "first")
	eventually(t, "the revoked token was refused", func() bool { return p.Do("GET", "/v1/series", "").Status == 401 })
	if list := token("list"); !strings.Contains(list, "first  write") || !strings.Contains(list, "2999-01-01") || strings.Contains(list, first) {
		t.Errorf("list: %s", list)
	}
	if output, err := program(t, "token", "create", "first", "--data-dir", dir).CombinedOutput(); err == nil || !strings.Contains(string(output), "taken") {
		t.Errorf("a name was used twice: %s", output)
	}
}

func TestTLS(t *testing.T) {
	t.Parallel()
	donor := httptest.NewTLSServer(nil) // For its certificate, and a client that trusts that.
	defer donor.Close()
	key, err := x509.MarshalPKCS8PrivateKey(donor.TLS.Certificates[0].PrivateKey)
	if err != nil {
		t.Fatal(err)
	}
	file := filepath.Join(t.TempDir(), "both.pem")
	both := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...)
	if err := os.WriteFile(file, both, 0o600); err != nil {
		t.Fatal(err)
	}
	p := launch(t, program(t, "--database-url", pgtest.URL(t), "--tls-cert", file, "--tls-key", file))
	reply, err := donor.Client().Get(p.URL + "/v1/series")
	if err != nil {
		t.Fatal(err)
	}
	defer reply.Body.Close()
	if body, _ := io.ReadAll(reply.Body); reply.StatusCode != http.StatusOK || reply.TLS == nil {
		t.Errorf("%s gave %d %s", p.URL, reply.StatusCode, body)
	}
}
