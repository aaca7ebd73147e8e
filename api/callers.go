package api

import (
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/sysrisk/sysrisk/internal/access"
	"github.com/sysrisk/sysrisk/internal/access/signon"
	"github.com/sysrisk/sysrisk/internal/store"
)

// refusal is why a request is not let through.
type refusal struct {
	status int
	detail string
}

func unauthorized(detail string) *refusal { return &refusal{http.StatusUnauthorized, detail} }

func (r *refusal) write(w http.ResponseWriter) {
	if r.status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	writeProblem(w, r.status, r.detail)
}

// identify returns who is calling. With a refusal, it has a name only if that is proven.
func (s *server) identify(r *http.Request, tokens *access.Tokens) (access.Holder, *refusal) {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	token = strings.TrimSpace(token)
	isBearer := strings.EqualFold(scheme, "Bearer")
	switch {
	case isBearer && s.config.SignOn != nil && signon.IsSigned(token):
		return s.identifyByProvider(r, token)
	case isBearer:
		return s.identifyByToken(tokens, token)
	}
	session, refused := s.sessionOf(r, tokens)
	if refused != nil {
		return access.Holder{}, refused
	}
	if session == nil {
		return access.Holder{}, unauthorized("this service needs a token: send the header Authorization: Bearer TOKEN")
	}
	return access.Holder{Name: session.Name, Scope: s.config.SignOn.ScopeOf(session.Groups)}, nil
}

func (s *server) identifyByToken(tokens *access.Tokens, token string) (access.Holder, *refusal) {
	holder, known := tokens.Holder(token)
	if !known {
		return holder, unauthorized(s.whyUnknown(token))
	}
	now := s.db.Now()
	if holder.ExpiresAt != nil && !now.Before(*holder.ExpiresAt) {
		return holder, unauthorized(fmt.Sprintf("the token %q expired at %s: ask the operator for a new one",
			holder.Name, holder.ExpiresAt.UTC().Format(time.RFC3339)))
	}
	s.config.Keyring.NoteUse(holder.Name, now)
	return holder, nil
}

func (s *server) whyUnknown(token string) string {
	switch {
	case signon.IsSigned(token):
		return "the token is a JWT, and this server has no single sign-on: ask the operator for a token, or to set --oidc-issuer"
	case s.config.SignOn != nil && !strings.HasPrefix(token, access.TokenPrefix):
		return "the token is unknown. The service's own start with " + access.TokenPrefix +
			", and the identity provider's count only as signed JWTs: ask it for one, in place of an opaque token"
	}
	return "the token is unknown or has been revoked: ask the operator for a new one"
}

func (s *server) identifyByProvider(r *http.Request, token string) (access.Holder, *refusal) {
	person, err := s.config.SignOn.Bearer(r.Context(), token)
	holder := access.Holder{Name: person.Name, Scope: s.config.SignOn.ScopeOf(person.Groups)}
	switch {
	case errors.Is(err, signon.ErrUnavailable):
		return holder, &refusal{http.StatusServiceUnavailable, err.Error()}
	case err != nil:
		return holder, unauthorized(err.Error())
	case person.Unwelcome != "":
		return holder, &refusal{http.StatusForbidden, person.Unwelcome}
	}
	return holder, nil
}

// pageHeader marks the page's own requests. A browser adds cookies to what other
// sites have it send, but lets them set this only if CORS allows it, which ours never does.
const pageHeader = "Sysrisk-Page"

func isFromPage(r *http.Request) bool {
	site := r.Header.Get("Sec-Fetch-Site")
	return r.Header.Get(pageHeader) != "" && (site == "" || site == "same-origin")
}

// sessionOf returns the session that a request may use, or nil.
func (s *server) sessionOf(r *http.Request, tokens *access.Tokens) (*store.Session, *refusal) {
	if !s.offersSignOn() || !isFromPage(r) {
		return nil, nil
	}
	secret := s.cookies.get(r, sessionCookie)
	if secret == "" {
		return nil, nil
	}
	session, err := s.config.Keyring.Session(r.Context(), tokens, secret)
	if err != nil {
		return nil, s.failure(r.Context(), "read the session", err)
	}
	// The operator may have changed the provider, the groups or the length since.
	provider := s.config.SignOn
	if session == nil || session.Issuer != provider.Issuer || provider.ScopeOf(session.Groups) == "" ||
		s.db.Now().Sub(session.CreatedAt) >= provider.SessionLength {
		return nil, nil
	}
	return session, nil
}
