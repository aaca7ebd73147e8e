// Package signon recognises people by OpenID Connect: through the code flow for
// the page, and by the provider's signed tokens for programs.
package signon

import (
	"context"
	"crypto"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/netip"
	"net/url"
	"sync"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/go-jose/go-jose/v4"

	"github.com/sysrisk/sysrisk/internal/access"
)

// Config says whom to trust, and for what.
type Config struct {
	Issuer string
	// ClientID is empty if the page offers no sign-on, and ClientSecret for a public client.
	ClientID, ClientSecret string
	// Audiences are those of which a bearer token must name one.
	Audiences []string
	// Scopes are asked of the provider besides openid. Nil picks the usual ones.
	Scopes []string
	// NameClaim is empty to pick among the usual ones.
	NameClaim, GroupsClaim string
	// Groups has the groups that give each scope.
	Groups map[access.Scope][]string
	// PublicURL is where browsers reach the page, without a final slash.
	PublicURL     string
	SessionLength time.Duration
	// RefreshEvery is how long a withdrawn key may still be trusted. Zero is five minutes.
	RefreshEvery time.Duration
}

// ErrUnavailable says that nothing is known against the caller, but the provider can't be asked.
var ErrUnavailable = errors.New("the identity provider can't be reached: try again shortly. The server's log has the cause")

const (
	// callLimit is the time that the provider has for one reply.
	callLimit = 10 * time.Second
	// leastPause between two readings keeps bad tokens from flooding the provider.
	leastPause     = time.Second
	retryEvery     = 10 * time.Second
	defaultRefresh = 5 * time.Minute
	longestKeySet  = 1 << 20
)

// Provider is the identity provider, as far as this server has been able to read it.
type Provider struct {
	Config
	log    *slog.Logger
	client *http.Client
	// wake asks Run for a reading before the next is due.
	wake chan struct{}

	// mu guards the rest.
	mu sync.Mutex
	// known is the last good reading, or nil. An outage leaves it in force.
	known     *reading
	reachable bool
	// next is closed when the reading that has yet to begin has ended.
	next chan struct{}
}

// reading is what the provider publishes about itself.
type reading struct {
	*oidc.Provider
	keys   oidc.StaticKeySet
	scopes []string
}

// New returns a provider that can be used while Run is running.
func New(config Config, log *slog.Logger) *Provider {
	if config.RefreshEvery == 0 {
		config.RefreshEvery = defaultRefresh
	}
	client := &http.Client{Timeout: callLimit, Transport: secureOnly{http.DefaultTransport.(*http.Transport).Clone()}}
	return &Provider{Config: config, log: log, client: client, wake: make(chan struct{}, 1), next: make(chan struct{})}
}

// Secure reports whether nobody on the network can alter what an address gives.
func Secure(u *url.URL) bool {
	address, _ := netip.ParseAddr(u.Hostname()) // A name gives the zero address.
	return u.Scheme == "https" || u.Scheme == "http" && (u.Hostname() == "localhost" || address.IsLoopback())
}

// secureOnly also covers redirects, and the addresses that the provider gives.
type secureOnly struct{ *http.Transport }

func (t secureOnly) RoundTrip(r *http.Request) (*http.Response, error) {
	if !Secure(r.URL) {
		return nil, errors.New("the provider's addresses must use https")
	}
	return t.Transport.RoundTrip(r)
}

// Run keeps the provider's settings and keys current until ctx ends. The library's
// own key set would trust a withdrawn key for ever, and fetch for every forged token.
func (p *Provider) Run(ctx context.Context) {
	defer p.client.CloseIdleConnections()
	// Callers are sent to the log for the cause, so it gets each new one.
	var logged string
	for {
		err := p.refresh(ctx)
		pause := p.RefreshEvery
		switch {
		case ctx.Err() != nil:
			return
		case err != nil:
			pause = min(pause, retryEvery)
			// The error may quote a whole page.
			if cause := fmt.Sprintf("%.500s", err); cause != logged {
				p.log.Warn("could not read the identity provider, and will keep trying", "issuer", p.Issuer, "error", cause)
				logged = cause
			}
		case logged != "":
			p.log.Info("the identity provider answers again", "issuer", p.Issuer)
			logged = ""
		}
		earliest := time.After(leastPause)
		select {
		case <-ctx.Done():
		case <-p.wake:
		case <-time.After(pause):
		}
		select {
		case <-ctx.Done():
			return
		case <-earliest:
		}
	}
}

func (p *Provider) refresh(ctx context.Context) error {
	p.mu.Lock()
	done := p.next
	p.next = make(chan struct{})
	select {
	case <-p.wake: // This reading serves whoever has asked so far.
	default:
	}
	p.mu.Unlock()
	defer close(done)

	found, err := p.read(ctx)
	p.mu.Lock()
	defer p.mu.Unlock()
	p.reachable = err == nil
	if err == nil {
		p.known = found
	}
	return err
}

// Reachable reports whether the last reading succeeded.
func (p *Provider) Reachable() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.reachable
}

// current returns the last good reading, and waits for one only if there is none.
func (p *Provider) current(ctx context.Context) (*reading, error) {
	p.mu.Lock()
	known := p.known
	p.mu.Unlock()
	if known != nil {
		return known, nil
	}
	return p.fresh(ctx)
}

// fresh returns a reading that began after the call.
func (p *Provider) fresh(ctx context.Context) (*reading, error) {
	p.mu.Lock()
	done := p.next
	select {
	case p.wake <- struct{}{}:
	default:
	}
	p.mu.Unlock()
	select {
	case <-done:
	case <-ctx.Done():
		return nil, ErrUnavailable
	case <-time.After(callLimit):
		return nil, ErrUnavailable
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.reachable {
		return nil, ErrUnavailable
	}
	return p.known, nil
}

func (p *Provider) read(ctx context.Context) (*reading, error) {
	provider, err := oidc.NewProvider(oidc.ClientContext(ctx, p.client), p.Issuer)
	if mismatch, ok := errors.AsType[*oidc.IssuerMismatchError](err); ok {
		return nil, fmt.Errorf("it calls itself %q: give exactly that as --oidc-issuer", mismatch.Discovered)
	}
	if err != nil {
		return nil, err
	}
	var published struct {
		Keys   string   `json:"jwks_uri"`
		Scopes []string `json:"scopes_supported"`
	}
	if err := provider.Claims(&published); err != nil {
		return nil, err
	}
	keys, err := p.readKeys(ctx, published.Keys)
	if err != nil {
		return nil, fmt.Errorf("read its keys: %w", err)
	}
	return &reading{Provider: provider, keys: oidc.StaticKeySet{PublicKeys: keys}, scopes: published.Scopes}, nil
}

func (p *Provider) readKeys(ctx context.Context, address string) (keys []crypto.PublicKey, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Cache-Control", "no-cache")
	reply, err := p.client.Do(request)
	if err != nil {
		return nil, err
	}
	defer reply.Body.Close()
	if reply.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("%s gave %s", address, reply.Status)
	}
	var set struct {
		Keys []json.RawMessage `json:"keys"`
	}
	if err := json.NewDecoder(io.LimitReader(reply.Body, longestKeySet)).Decode(&set); err != nil {
		return nil, err
	}
	for _, text := range set.Keys {
		// RFC 7517 has a reader pass over the keys that it does not understand.
		var key jose.JSONWebKey
		if json.Unmarshal(text, &key) == nil && key.IsPublic() && key.Use != "enc" {
			keys = append(keys, key.Key)
		}
	}
	if len(keys) == 0 {
		return nil, fmt.Errorf("%s has no public key for signatures", address)
	}
	return keys, nil
}
