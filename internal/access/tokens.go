// Package access makes bearer tokens and recognises them.
package access

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"regexp"
	"slices"
	"sync/atomic"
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

var namePattern = regexp.MustCompile(`^[\pL\pN][\pL\pN.@_-]{0,99}$`)

// Create stores a new token and returns it. Only its hash is kept. With 128
// random bits, it needs no slow hash.
func Create(ctx context.Context, db *store.DB, name string, scope Scope) (string, error) {
	if !namePattern.MatchString(name) {
		return "", fault.Invalidf("name", "%q can't name a token: use up to 100 letters, digits and . @ _ -", name)
	}
	token := "sysrisk_" + rand.Text()
	hash := sha256.Sum256([]byte(token))
	return token, db.AddToken(ctx, store.Token{Name: name, Scope: string(scope), Hash: hash[:]})
}

// Holder is whose a token is.
type Holder struct {
	Name  string
	Scope Scope
}

// Tokens are those of one moment.
type Tokens struct {
	// Required says that a token has been made, even if all have been revoked.
	Required   bool
	valid      map[[sha256.Size]byte]Holder
	generation uint64
}

// Holder recognises a token. Looking up its hash tells a caller who measures
// the time nothing about any real token.
func (t *Tokens) Holder(token string) (Holder, bool) {
	holder, ok := t.valid[sha256.Sum256([]byte(token))]
	return holder, ok
}

// Keyring keeps the tokens in memory between changes.
type Keyring struct {
	DB *store.DB
	// Generation changes when the tokens do, and is not ok if that could go unheard.
	Generation func(topic string) (generation uint64, ok bool)
	last       atomic.Pointer[Tokens]
}

// readLimit leaves a scrape time to report a database that hangs.
const readLimit = 3 * time.Second

// Current returns the tokens as they stand. With an error, it returns those
// that it last read, or nil.
func (k *Keyring) Current(ctx context.Context) (*Tokens, error) {
	generation, heard := k.Generation(store.TokensTopic)
	last := k.last.Load()
	if heard && last != nil && last.generation == generation {
		return last, nil
	}
	ctx, cancel := context.WithTimeout(ctx, readLimit)
	defer cancel()
	stored, err := k.DB.Tokens(ctx)
	if err != nil {
		return last, err
	}
	tokens := &Tokens{Required: len(stored) > 0, valid: map[[sha256.Size]byte]Holder{}, generation: generation}
	for _, t := range stored {
		if t.RevokedAt == nil {
			tokens.valid[[sha256.Size]byte(t.Hash)] = Holder{t.Name, Scope(t.Scope)}
		}
	}
	k.last.Store(tokens)
	return tokens, nil
}
