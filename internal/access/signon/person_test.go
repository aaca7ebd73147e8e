package signon

import (
	"encoding/json"
	"net/url"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/access"
)

func TestClaimsAsProvidersSendThem(t *testing.T) {
	const directory = "CN=Risk,OU=Groups,DC=bank"
	groups := map[access.Scope][]string{access.Read: {"r", directory}, access.Admin: {"a"}}
	for _, c := range []struct {
		groupsClaim, nameClaim, claims string
		name                           string
		scope                          access.Scope
		unwelcome                      string
	}{
		{"groups", "", `{"preferred_username": "ana", "email": "a@b", "groups": ["x", "r", "a"]}`, "ana", access.Admin, ""},
		{"groups", "", `{"upn": "ana@bank", "groups": "` + directory + `"}`, "ana@bank", access.Read, ""},
		{"realm_access.roles", "", `{"email": "a@b", "realm_access": {"roles": ["r"]}, "groups": ["a"]}`, "a@b", access.Read, ""},
		{"resource_access.risk.bank.roles", "", `{"resource_access": {"risk": {}, "risk.bank": {"roles": ["r"]}}}`, "subject", access.Read, ""},
		{"https://bank.example/groups", "oid", `{"oid": "7", "upn": "x", "https://bank.example/groups": ["a"]}`, "7", access.Admin, ""},
		{"groups", "", `{"email": "boss@bank", "email_verified": false, "groups": ["r"]}`, "subject", access.Read, ""},
		{"groups", "", `{"preferred_username": "Zoë\n\u0000", "groups": ["r"]}`, "Zoë??", access.Read, ""},
		{"groups", "", `{"groups": ["R", "admin", ""]}`, "subject", "", "no group"},
		{"groups", "", `{"groups": {"a": true}, "preferred_username": 5}`, "subject", "", "--oidc-groups-claim"},
		{"groups", "", `{"_claim_names": {"groups": "src1"}}`, "subject", "", "too many groups"},
	} {
		var found claims
		if err := json.Unmarshal([]byte(c.claims), &found); err != nil {
			t.Fatal(err)
		}
		config := Config{GroupsClaim: c.groupsClaim, NameClaim: c.nameClaim, Groups: groups}
		got, err := config.person("subject", found)
		rightCause := strings.Contains(got.Unwelcome, c.unwelcome) && (got.Unwelcome == "") == (c.unwelcome == "")
		if err != nil || got.Name != NamePrefix+c.name || config.ScopeOf(got.Groups) != c.scope || !rightCause {
			t.Errorf("%s gave %+v, %v", c.claims, got, err)
		}
	}
}

func TestOnlyLoopbackMayUsePlainHTTP(t *testing.T) {
	for address, want := range map[string]bool{
		"https://login.example": true, "http://localhost:1": true, "http://127.0.0.1": true, "http://[::1]:1": true,
		"http://login.example": false, "http://localhost.example": false, "http://192.0.2.1": false, "ftp://localhost": false,
	} {
		if u, _ := url.Parse(address); Secure(u) != want {
			t.Errorf("%s: want %t", address, want)
		}
	}
}
