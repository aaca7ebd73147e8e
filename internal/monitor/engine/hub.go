package engine

import (
	"context"
	"errors"
	"sync"

	"github.com/sysrisk/sysrisk/internal/store"
)

// hub passes notices on within this server: to caches, to callers that wait,
// and to updates that have been voided. mu guards all its fields.
type hub struct {
	mu        sync.RWMutex
	listening bool
	// clock counts notices. A monitor's generation is the clock at its last
	// notice, or at the start of listening if that is later.
	clock, since uint64
	generations  map[string]uint64
	// news is closed, and replaced, at each notice.
	news    chan struct{}
	running map[string]runningUpdate
}

type runningUpdate struct {
	epoch  int32
	cancel context.CancelCauseFunc
}

var errVoided = errors.New("the update was voided")

func newHub() *hub {
	return &hub{generations: map[string]uint64{}, news: make(chan struct{}), running: map[string]runningUpdate{}}
}

func (e *Engine) listen(ctx context.Context) error {
	defer e.notices.setListening(false)
	return e.db.Listen(ctx, func() { e.notices.setListening(true) }, func(n store.Notice) { e.notices.hear(n) })
}

// Generation returns a number that changes whenever a monitor's standing or
// results do. It is not ok while this server might miss such a change.
func (e *Engine) Generation(id string) (generation uint64, ok bool) {
	h := e.notices
	h.mu.RLock()
	defer h.mu.RUnlock()
	return max(h.since, h.generations[id]), h.listening
}

func (h *hub) setListening(listening bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.clock++
	h.listening, h.since = listening, h.clock
	clear(h.generations)
}

func (h *hub) outdate(id string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.clock++
	h.generations[id] = h.clock
}

func (h *hub) hear(notices ...store.Notice) {
	if len(notices) == 0 {
		return
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.clock++
	for _, n := range notices {
		h.generations[n.Monitor] = h.clock
		if update, ok := h.running[n.Monitor]; ok && update.epoch < n.Epoch {
			update.cancel(errVoided)
		}
	}
	close(h.news)
	h.news = make(chan struct{})
}

// next returns a channel that closes at the next notice.
func (h *hub) next() <-chan struct{} {
	h.mu.RLock()
	defer h.mu.RUnlock()
	return h.news
}

// watch returns a context that ends if a notice voids the monitor's update.
func (h *hub) watch(ctx context.Context, m *store.Monitor) (watched context.Context, done func()) {
	watched, cancel := context.WithCancelCause(ctx)
	h.mu.Lock()
	defer h.mu.Unlock()
	h.running[m.ID] = runningUpdate{m.Epoch, cancel}
	return watched, func() {
		cancel(nil)
		h.mu.Lock()
		defer h.mu.Unlock()
		delete(h.running, m.ID)
	}
}
