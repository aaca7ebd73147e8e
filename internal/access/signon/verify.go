package signon

import (
	"context"
	"encoding/json"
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

// Bearer returns whose a token of the provider is. An error is ErrUnavailable, or else tells
// the caller what is wrong with the token. The person then has only a name, if the provider signed one.
func (p *Provider) Bearer(ctx context.Context, token string) (Person, error) {
	found, refusal := p.verify(ctx, token, p.Audiences)
	person, err := p.person(found.text("sub"), found)
	if refusal != nil {
		return Person{Name: person.Name}, refusal
	}
	return person, err
}

// verify returns the claims that the provider has signed, even if it refuses the token.
func (p *Provider) verify(ctx context.Context, token string, audiences []string) (claims, error) {
	keys := &keyCheck{provider: p}
	// The library knows only one audience. The times go by this machine's clock, not the database's.
	verifier := oidc.NewVerifier(p.Issuer, keys, &oidc.Config{SkipClientIDCheck: true, SupportedSigningAlgs: algorithms})
	verified, err := verifier.Verify(ctx, token)
	var found claims
	if json.Unmarshal(keys.payload, &found) != nil || found.text("iss") != p.Issuer && verified == nil {
		found = nil
	}
	expired, isExpired := errors.AsType[*oidc.TokenExpiredError](err)
	switch {
	case keys.failure != nil:
		return found, keys.failure
	case isExpired && expired.Expiry.IsZero():
		return found, errors.New("the token has no expiry: have the identity provider set exp")
	case isExpired:
		return found, fmt.Errorf("the token expired at %s: get a new one from the identity provider", expired.Expiry.UTC().Format(time.RFC3339))
	case err != nil && keys.payload == nil:
		return found, errors.New("the token is not a JWT with a public-key signature, such as RS256: get one from the identity provider")
	case err != nil:
		return found, fmt.Errorf("the token is not valid here: %s", strings.TrimPrefix(err.Error(), "oidc: "))
	case !slices.ContainsFunc(verified.Audience, func(a string) bool { return slices.Contains(audiences, a) }):
		return found, fmt.Errorf("the token is for the audience %q: ask the identity provider for one for %q", verified.Audience, audiences)
	}
	return found, nil
}

// keyCheck checks one signature. It keeps the outcome, which the library turns into text.
type keyCheck struct {
	provider *Provider
	// payload is nil unless the signature is good.
	payload []byte
	failure error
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
			k.payload = payload
			return payload, nil
		}
	}
	k.failure = errors.New("the token's signature is not the identity provider's: get a new one from it")
	return nil, k.failure
}
