// Package signontest runs an identity provider on loopback, and servers that trust it, for tests.
package signontest

import (
	"maps"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/oauth2-proxy/mockoidc"

	"github.com/sysrisk/sysrisk/internal/access"
	"github.com/sysrisk/sysrisk/internal/access/signon"
	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/service"
)

// Provider is mockoidc, which signs in whoever is next in its queue.
type Provider struct {
	*mockoidc.MockOIDC
	tb testing.TB
	// Down makes it answer 503, and NoUserInfo only at that endpoint.
	Down, NoUserInfo atomic.Bool
	// KeyReads counts the requests for its keys.
	KeyReads atomic.Int32
	// mu guards the mock, which has no lock for its keys and sessions.
	mu sync.Mutex
}

// Start runs a provider at localhost, which to a browser is another site than 127.0.0.1.
func Start(tb testing.TB) *Provider {
	tb.Helper()
	mock, err := mockoidc.NewServer(nil)
	if err != nil {
		tb.Fatal(err)
	}
	p := &Provider{MockOIDC: mock, tb: tb}
	routes := http.NewServeMux()
	routes.HandleFunc(mockoidc.DiscoveryEndpoint, mock.Discovery)
	routes.HandleFunc(mockoidc.AuthorizationEndpoint, mock.Authorize)
	routes.HandleFunc(mockoidc.TokenEndpoint, mock.Token)
	routes.HandleFunc(mockoidc.UserinfoEndpoint, mock.Userinfo)
	routes.HandleFunc(mockoidc.JWKSEndpoint, func(w http.ResponseWriter, r *http.Request) {
		p.KeyReads.Add(1)
		mock.JWKS(w, r)
	})
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		p.mu.Lock()
		defer p.mu.Unlock()
		if p.Down.Load() || p.NoUserInfo.Load() && r.URL.Path == mockoidc.UserinfoEndpoint {
			http.Error(w, "down", http.StatusServiceUnavailable)
			return
		}
		routes.ServeHTTP(w, r)
	}))
	mock.Server = &http.Server{Addr: strings.Replace(server.Listener.Addr().String(), "127.0.0.1", "localhost", 1)}
	server.Start()
	tb.Cleanup(server.Close)
	return p
}

// Settings give the scopes to the groups readers, writers and admins.
func (p *Provider) Settings() *signon.Config {
	return &signon.Config{
		Issuer: p.Issuer(), ClientID: p.ClientID, ClientSecret: p.ClientSecret, Audiences: []string{p.ClientID},
		GroupsClaim: "groups", SessionLength: time.Hour, PublicURL: "http://127.0.0.1",
		Groups: map[access.Scope][]string{access.Read: {"readers"}, access.Write: {"writers"}, access.Admin: {"admins"}},
	}
}

// Expect queues the next person to sign in.
func (p *Provider) Expect(name string, groups ...string) {
	p.QueueUser(&mockoidc.MockUser{Subject: "id-" + name, PreferredUsername: name, Groups: groups})
}

// Claims returns those of a good token for the writer ana, with changes. Nil removes a claim.
func (p *Provider) Claims(changes jwt.MapClaims) jwt.MapClaims {
	claims := jwt.MapClaims{
		"iss": p.Issuer(), "aud": p.ClientID, "exp": time.Now().Add(time.Hour).Unix(),
		"sub": "id-ana", "preferred_username": "ana", "groups": []string{"staff", "writers"},
	}
	maps.Copy(claims, changes)
	maps.DeleteFunc(claims, func(_ string, value any) bool { return value == nil })
	return claims
}

// Sign returns a token with Claims, signed with the current key.
func (p *Provider) Sign(changes jwt.MapClaims) string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.signWith(p.Keypair, changes)
}

// Forge returns a good token, but for its signature by another key under the id of the provider's.
func (p *Provider) Forge() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	key := p.newKey()
	key.Kid, _ = p.Keypair.KeyID() // It fails only on a key that is not RSA.
	return p.signWith(key, nil)
}

// Rotate replaces the key.
func (p *Provider) Rotate() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.Keypair = p.newKey()
}

func (p *Provider) signWith(key *mockoidc.Keypair, changes jwt.MapClaims) string {
	token, err := key.SignJWT(p.Claims(changes))
	if err != nil {
		p.tb.Fatal(err)
	}
	return token
}

func (p *Provider) newKey() *mockoidc.Keypair {
	key, err := mockoidc.RandomKeypair(2048)
	if err != nil {
		p.tb.Fatal(err)
	}
	return key
}

// Behind runs two servers that take turns behind a proxy's prefix, and returns
// the first. It sets the public URL in settings.
func Behind(tb testing.TB, settings *signon.Config) *apitest.Server {
	tb.Helper()
	gate := httptest.NewUnstartedServer(nil)
	settings.PublicURL = "http://" + gate.Listener.Addr().String() + "/risk"
	first := apitest.StartWith(tb, service.Config{SignOn: settings})
	servers := []*apitest.Server{first, first.ReplicaAs(service.API)}
	var turn atomic.Int32
	transport := &http.Transport{} // Parallel tests close the idle connections of the shared one.
	tb.Cleanup(transport.CloseIdleConnections)
	gate.Config.Handler = http.StripPrefix("/risk", &httputil.ReverseProxy{Transport: transport, Rewrite: func(r *httputil.ProxyRequest) {
		target, _ := url.Parse(servers[turn.Add(1)%2].URL) // It is a listener's address.
		r.SetURL(target)
	}})
	gate.Start()
	tb.Cleanup(gate.Close)
	return first
}
