package main

import (
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/service"
)

// signOnOf only reads the flags. Nothing is asked of the issuer.
func signOnOf(t *testing.T, args string) (service.Config, error) {
	t.Helper()
	parsed, err := newParser(t.Context()).Parse(strings.Fields("serve " + args))
	if err != nil {
		t.Fatal(err)
	}
	command := parsed.Selected().Target.Interface().(serveCommand)
	config := service.Config{Listener: publicListener{}, Logger: slog.New(slog.DiscardHandler)}
	config.Notices.PublicURL = command.Notices.PublicURL
	err = command.SignOn.apply(&config, command.Notices.PublicURL)
	return config, err
}

func TestSignOnFlags(t *testing.T) {
	const issuer = "--oidc-issuer https://login.example "
	for args, remedy := range map[string]string{
		"--oidc-read-groups r":                                   "needs --oidc-issuer",
		"--oidc-issuer http://login.example":                     "Only loopback",
		"--oidc-issuer https://login.example/.well-known/openid": "leave out",
		issuer:                          "--oidc-client-id",
		issuer + "--oidc-groups-claim=": "is empty",
		issuer + "--oidc-client-id c":   "--oidc-read-groups",
		issuer + "--oidc-client-id c --oidc-read-groups r":                        "--public-url",
		issuer + "--oidc-audience a --oidc-read-groups r --oidc-session-length 0": "a minute",
	} {
		if _, err := signOnOf(t, args); err == nil || !strings.Contains(err.Error(), remedy) {
			t.Errorf("%s: %v", args, err)
		}
	}
	t.Setenv("SYSRISK_OIDC_ADMIN_GROUPS", "CN=Risk,DC=bank; Risk IT;")
	config, err := signOnOf(t, issuer+"--oidc-client-id c --public-url https://bank.example/risk/")
	if err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprintf("%q %q %s", config.SignOn.Groups["admin"], config.SignOn.Audiences, config.SignOn.PublicURL)
	if got != `["CN=Risk,DC=bank" "Risk IT"] ["c"] https://bank.example/risk` {
		t.Error(got)
	}
}

func TestExpiry(t *testing.T) {
	now := time.Date(2030, 1, 1, 6, 0, 0, 0, time.UTC)
	for text, want := range map[string]string{
		"": "-", "90d": "2030-04-01T06:00:00Z", "12h": "2030-01-01T18:00:00Z", "2030-01-31": "2030-01-31T00:00:00Z",
		"0d": "later time", "-1h": "later time", "2030-01-01": "later time", "90": "write it like", "31/01/2030": "write it like",
	} {
		at, err := expiry(text, now)
		if got := fmt.Sprint(moment(at), " ", err); !strings.Contains(got, want) {
			t.Errorf("%q gave %s, want %s", text, got, want)
		}
	}
}
