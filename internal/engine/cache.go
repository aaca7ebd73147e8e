package engine

import (
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

const (
	// memoBudget holds the memos of about 1,100 CISS monitors of 50 years. It is at most half of the memory.
	memoBudget = 1 << 30
	// historyBudget holds about 400 daily series of 50 years, and indicatorBudget as many indicators.
	historyBudget   = 256 << 20
	indicatorBudget = 64 << 20
	// abridgedBudget holds about 25,000 abridged histories.
	abridgedBudget   = 128 << 20
	definitionBudget = 32 << 20
	// mostRefusals bounds the keys that a cache remembers without their values.
	mostRefusals = 1 << 16
)

// sized is something whose memory is known roughly.
type sized interface{ Bytes() int }

// cache keeps values within a budget of memory. Each upload goes through the monitors
// in the same order, so evicting the least recently used value would drop each just before
// it is needed. Instead a full cache refuses a new key, and takes it at its next offer only
// in place of values that have not been used in between, as LIRS does (Jiang and Zhang, 2002).
type cache[K comparable, V sized] struct {
	mu    sync.Mutex
	byKey *simplelru.LRU[K, *entry[V]]
	// refused has the time at which each key last was.
	refused *simplelru.LRU[K, uint64]
	// clock counts the uses.
	clock         uint64
	bytes, budget int
}

type entry[V any] struct {
	value V
	bytes int
	used  uint64
}

func newCache[K comparable, V sized](budget int) *cache[K, V] {
	c := &cache[K, V]{budget: budget}
	c.byKey, _ = simplelru.NewLRU(math.MaxInt, func(_ K, e *entry[V]) { c.bytes -= e.bytes })
	c.refused, _ = simplelru.NewLRU[K, uint64](mostRefusals, nil)
	return c
}

func (c *cache[K, V]) size() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.bytes
}

func (c *cache[K, V]) get(key K) (value V, ok bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e, ok := c.byKey.Get(key)
	if !ok {
		return value, false
	}
	c.clock++
	e.used = c.clock
	return e.value, true
}

// take is get for a value that its taker must have to itself.
func (c *cache[K, V]) take(key K) (value V, ok bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e, ok := c.byKey.Peek(key)
	if !ok {
		return value, false
	}
	c.byKey.Remove(key)
	return e.value, true
}

// put offers a value. Any earlier one of the key goes, even if this is refused.
func (c *cache[K, V]) put(key K, value V) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.clock++
	c.byKey.Remove(key)
	bytes := value.Bytes()
	if bytes > c.budget {
		return
	}
	lastOffer, _ := c.refused.Peek(key)
	for c.bytes+bytes > c.budget {
		if _, oldest, _ := c.byKey.GetOldest(); oldest.used > lastOffer {
			c.refused.Add(key, c.clock)
			return
		}
		c.byKey.RemoveOldest()
	}
	c.refused.Remove(key)
	c.byKey.Add(key, &entry[V]{value: value, bytes: bytes, used: c.clock})
	c.bytes += bytes
}
