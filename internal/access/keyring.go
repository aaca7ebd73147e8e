package access

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"maps"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sysrisk/sysrisk/internal/store"
)

type hash = [sha256.Size]byte

// Tokens are the tokens and sessions of one moment.
type Tokens struct {
	// Required says that a token has been made, even if all have been revoked.
	Required   bool
	unrevoked  map[hash]Holder
	generation uint64
	// sessions has a *store.Session for each hash that has been found so far.
	sessions sync.Map
}

// Holder recognises a token, which may have expired. Looking up its hash tells
// a caller who measures the time nothing about any real token.
func (t *Tokens) Holder(token string) (Holder, bool) {
	holder, ok := t.unrevoked[sha256.Sum256([]byte(token))]
	return holder, ok
}

// Keyring keeps the tokens and sessions in memory between changes.
type Keyring struct {
	DB *store.DB
	// Generation changes when the tokens do or a session is ended, and is not ok if that could go unheard.
	Generation func(topic string) (generation uint64, ok bool)
	last       atomic.Pointer[Tokens]

	// mu guards uses, which has the last use of each token since SaveUses.
	mu   sync.Mutex
	uses map[string]time.Time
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
	tokens := &Tokens{Required: len(stored) > 0, unrevoked: map[hash]Holder{}, generation: generation}
	for _, t := range stored {
		if t.RevokedAt == nil {
			tokens.unrevoked[hash(t.Hash)] = Holder{Name: t.Name, Scope: Scope(t.Scope), ExpiresAt: t.ExpiresAt}
		}
	}
	k.last.Store(tokens)
	return tokens, nil
}

// SaveUsesEvery is how often a server stores when its callers' tokens were last used.
const SaveUsesEvery = 30 * time.Second

// NoteUse remembers, in memory only, that a token was used.
func (k *Keyring) NoteUse(name string, at time.Time) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.uses == nil {
		k.uses = map[string]time.Time{}
	}
	k.uses[name] = at
}

// SaveUses stores the uses that have been noted. After an error they are kept for the next call.
func (k *Keyring) SaveUses(ctx context.Context) error {
	k.mu.Lock()
	uses := maps.Clone(k.uses)
	k.mu.Unlock()
	if len(uses) == 0 {
		return nil
	}
	if err := k.DB.SaveTokenUses(ctx, uses); err != nil {
		return err
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	maps.DeleteFunc(k.uses, func(name string, at time.Time) bool { return at.Equal(uses[name]) })
	return nil
}

// StartSession stores a session that lasts so long, and returns its secret.
func (k *Keyring) StartSession(ctx context.Context, s store.Session, length time.Duration, detail string) (string, error) {
	secret := rand.Text()
	sum := sha256.Sum256([]byte(secret))
	s.Hash = sum[:]
	s.CreatedAt = k.DB.Now()
	s.ExpiresAt = s.CreatedAt.Add(length)
	return secret, k.DB.AddSession(ctx, s, detail)
}

// Session returns the session with that secret, or nil if it has ended. One that
// is not in memory is looked up, since another server may just have started it.
func (k *Keyring) Session(ctx context.Context, tokens *Tokens, secret string) (*store.Session, error) {
	sum := sha256.Sum256([]byte(secret))
	kept, _ := tokens.sessions.Load(sum)
	session, _ := kept.(*store.Session)
	if session == nil {
		ctx, cancel := context.WithTimeout(ctx, readLimit)
		defer cancel()
		var err error
		session, err = k.DB.FindSession(ctx, sum[:])
		if session == nil {
			return nil, err
		}
		tokens.sessions.Store(sum, session)
	}
	if !k.DB.Now().Before(session.ExpiresAt) {
		tokens.sessions.Delete(sum)
		return nil, nil
	}
	return session, nil
}

// EndSession ends a session: on this server at once, and on the others when they hear of it.
func (k *Keyring) EndSession(ctx context.Context, session *store.Session) error {
	err := k.DB.EndSession(ctx, session)
	if tokens := k.last.Load(); tokens != nil {
		tokens.sessions.Delete(hash(session.Hash))
	}
	return err
}
