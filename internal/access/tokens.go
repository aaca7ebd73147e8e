// Package access makes bearer tokens and sessions, and recognises them.
package access

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"regexp"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Scope is what a token may do. Each includes those before it.
type Scope string

// The scopes.
const (
	Read  Scope = "read"
	Write Scope = "write"
	Admin Scope = "admin"
)

var scopes = []Scope{Read, Write, Admin}

// Includes reports whether s allows what needs other.
func (s Scope) Includes(other Scope) bool {
	return slices.Index(scopes, s) >= slices.Index(scopes, other)
}

// TokenPrefix starts each of the service's own tokens.
const TokenPrefix = "sysrisk_"

var namePattern = regexp.MustCompile(`^[\pL\pN][\pL\pN.@_-]{0,99}$`)

// Create stores a new token that never expires, and returns it.
func Create(ctx context.Context, db *store.DB, name string, scope Scope) (string, error) {
	return CreateFor(ctx, db, Holder{Name: name, Scope: scope})
}

// CreateFor stores a new token and returns it. Only its hash is kept. With 128
// random bits, it needs no slow hash.
func CreateFor(ctx context.Context, db *store.DB, holder Holder) (string, error) {
	if !namePattern.MatchString(holder.Name) {
		return "", fault.Invalidf("name", "%q can't name a token: use up to 100 letters, digits and . @ _ -", holder.Name)
	}
	token := TokenPrefix + rand.Text()
	sum := sha256.Sum256([]byte(token))
	return token, db.AddToken(ctx, store.Token{Name: holder.Name, Scope: string(holder.Scope), Hash: sum[:], ExpiresAt: holder.ExpiresAt})
}

// Holder is whose a token is.
type Holder struct {
	Name  string
	Scope Scope
	// ExpiresAt is nil for never.
	ExpiresAt *time.Time
}
