package signon

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
)

// CallbackPath is where, after the public URL, the provider sends the browser back to.
const CallbackPath = "/sign-on/callback"

// Attempt has the secrets of one sign-in. The browser keeps them, so that any server can finish it.
type Attempt struct{ State, Nonce, Verifier string }

// Owns reports whether the provider's answer is to this attempt, and not one that another site has planted.
func (a Attempt) Owns(answer url.Values) bool {
	return a.State != "" && a.Nonce != "" && subtle.ConstantTimeCompare([]byte(a.State), []byte(answer.Get("state"))) == 1
}

func (p *Provider) codeFlow(known *reading) *oauth2.Config {
	scopes := p.Scopes
	if scopes == nil {
		scopes = []string{oidc.ScopeProfile, oidc.ScopeEmail}
		// Some providers send no groups without this scope, and others refuse it.
		if slices.Contains(known.scopes, "groups") {
			scopes = append(scopes, "groups")
		}
	}
	if !slices.Contains(scopes, oidc.ScopeOpenID) {
		scopes = append([]string{oidc.ScopeOpenID}, scopes...)
	}
	endpoint := known.Endpoint()
	if p.ClientSecret == "" {
		endpoint.AuthStyle = oauth2.AuthStyleInParams
	}
	return &oauth2.Config{
		ClientID: p.ClientID, ClientSecret: p.ClientSecret, Endpoint: endpoint, RedirectURL: p.PublicURL + CallbackPath, Scopes: scopes,
	}
}

// Start returns the address to send a browser to. With again, the provider is to
// ask who is there even if it remembers someone.
func (p *Provider) Start(ctx context.Context, again bool) (address string, attempt Attempt, err error) {
	known, err := p.current(ctx)
	if err != nil {
		return "", attempt, err
	}
	attempt = Attempt{State: rand.Text(), Nonce: rand.Text(), Verifier: oauth2.GenerateVerifier()}
	options := []oauth2.AuthCodeOption{oidc.Nonce(attempt.Nonce), oauth2.S256ChallengeOption(attempt.Verifier)}
	if again {
		options = append(options, oauth2.SetAuthURLParam("prompt", "login"))
	}
	return p.codeFlow(known).AuthCodeURL(attempt.State, options...), attempt, nil
}

// Finish turns the provider's answer to an attempt that Owns it into a person.
// An error can be shown to them.
func (p *Provider) Finish(ctx context.Context, attempt Attempt, answer url.Values) (Person, error) {
	if code := answer.Get("error"); code != "" {
		return Person{}, fmt.Errorf("the identity provider refused the sign-in: %s", printable(strings.TrimSpace(code+" "+answer.Get("error_description"))))
	}
	known, err := p.current(ctx)
	if err != nil {
		return Person{}, err
	}
	ctx = oidc.ClientContext(ctx, p.client)
	granted, err := p.codeFlow(known).Exchange(ctx, answer.Get("code"), oauth2.VerifierOption(attempt.Verifier))
	if err != nil {
		return Person{}, p.exchangeFailure(err)
	}
	signed, _ := granted.Extra("id_token").(string)
	found, err := p.verify(ctx, signed, []string{p.ClientID})
	if err != nil {
		return Person{}, err
	}
	if party := found.text("azp"); found.text("nonce") != attempt.Nonce || party != "" && party != p.ClientID {
		return Person{}, errors.New("the identity provider's token belongs to another sign-in: try again")
	}
	if found.find(p.GroupsClaim) == nil && known.UserInfoEndpoint() != "" {
		more, err := withUserInfo(ctx, known, granted, found)
		if err == nil {
			found = more
		} else if !p.hasTooManyGroups(found) {
			// An outage must not pass for a person without groups.
			p.log.Warn("could not ask the identity provider for a person's groups", "error", err)
			return Person{}, fmt.Errorf("the identity provider's token has no claim %q, and asking it for your groups failed: "+
				"try again, or ask the operator to check --oidc-groups-claim. The server's log has the cause", p.GroupsClaim)
		}
	}
	return p.person(found.text("sub"), found)
}

// withUserInfo adds the claims that some providers keep out of their tokens.
func withUserInfo(ctx context.Context, known *reading, granted *oauth2.Token, found claims) (claims, error) {
	info, err := known.UserInfo(ctx, oauth2.StaticTokenSource(granted))
	if err != nil {
		return nil, err
	}
	if info.Subject != found.text("sub") {
		return nil, errors.New("it describes someone else")
	}
	more := claims{}
	if err := info.Claims(&more); err != nil {
		return nil, err
	}
	maps.Copy(more, found)
	return more, nil
}

// exchangeFailure keeps the provider's words for the log, since they may quote what was sent.
func (p *Provider) exchangeFailure(err error) error {
	cause := err.Error()
	if p.ClientSecret != "" {
		cause = strings.ReplaceAll(cause, p.ClientSecret, "[secret]")
	}
	p.log.Warn("the identity provider did not exchange a code", "error", cause)
	refusal, ok := errors.AsType[*oauth2.RetrieveError](err)
	switch {
	case !ok || refusal.Response.StatusCode >= http.StatusInternalServerError:
		return ErrUnavailable
	case refusal.ErrorCode == "invalid_client" || refusal.ErrorCode == "unauthorized_client":
		return errors.New("the identity provider does not recognise this service: ask the operator to check --oidc-client-id and --oidc-client-secret")
	}
	return errors.New("the identity provider did not confirm the sign-in: try again. The server's log has the cause")
}
