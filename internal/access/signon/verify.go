package signon

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
)

// algorithms all need the provider's private key. Neither "none" nor a shared secret will do.
var algorithms = []string{
	oidc.RS256, oidc.RS384, oidc.RS512, oidc.PS256, oidc.PS384, oidc.PS512, oidc.ES256, oidc.ES384, oidc.ES512, oidc.EdDSA,
}

// IsSigned tells a provider's token, which has three parts, from one of ours.
func IsSigned(token string) bool { return strings.Count(token, ".") == 2 }

// Bearer returns whose a token of the provider is. An error is ErrUnavailable, or
// else tells the caller what is wrong with the token.
func (p *Provider) Bearer(ctx context.Context, token string) (Person, error) {
	verified, err := p.verify(ctx, token, p.Audiences)
	if err != nil {
		return Person{}, err
	}
	found, err := claimsOf(verified)
	if err != nil {
		return Person{}, err
	}
	return p.person(verified.Subject, found)
}

func (p *Provider) verify(ctx context.Context, token string, audiences []string) (*oidc.IDToken, error) {
	keys := &keyCheck{provider: p}
	// The library knows only one audience. The times go by this machine's clock, not the database's.
	verifier := oidc.NewVerifier(p.Issuer, keys, &oidc.Config{SkipClientIDCheck: true, SupportedSigningAlgs: algorithms})
	verified, err := verifier.Verify(ctx, token)
	expired, isExpired := errors.AsType[*oidc.TokenExpiredError](err)
	switch {
	case keys.failure != nil:
		return nil, keys.failure
	case isExpired && expired.Expiry.IsZero():
		return nil, errors.New("the token has no expiry: have the identity provider set exp")
	case isExpired:
		return nil, fmt.Errorf("the token expired at %s: get a new one from the identity provider", expired.Expiry.UTC().Format(time.RFC3339))
	case err != nil && !keys.passed:
		return nil, errors.New("the token is not a JWT with a public-key signature, such as RS256: get one from the identity provider")
	case err != nil:
		return nil, fmt.Errorf("the token is not valid here: %s", strings.TrimPrefix(err.Error(), "oidc: "))
	case !slices.ContainsFunc(verified.Audience, func(a string) bool { return slices.Contains(audiences, a) }):
		return nil, fmt.Errorf("the token is for the audience %q: ask the identity provider for one for %q", verified.Audience, audiences)
	}
	return verified, nil
}

// keyCheck checks one signature. It keeps the outcome, which the library turns into text.
type keyCheck struct {
	provider *Provider
	passed   bool
	failure  error
}

func (k *keyCheck) VerifySignature(ctx context.Context, token string) ([]byte, error) {
	// The second reading finds a key that the provider has only just begun to use.
	for _, read := range []func(context.Context) (*reading, error){k.provider.current, k.provider.fresh} {
		known, err := read(ctx)
		if err != nil {
			k.failure = err
			return nil, err
		}
		if payload, err := known.keys.VerifySignature(ctx, token); err == nil {
			k.passed = true
			return payload, nil
		}
	}
	k.failure = errors.New("the token's signature is not the identity provider's: get a new one from it")
	return nil, k.failure
}
