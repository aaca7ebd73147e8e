package engine

import (
	"math/rand/v2"
	"testing"
)

type weight int

func (w weight) Bytes() int { return int(w) }

// round has so many workers update the monitors, and returns the hits.
func round(t *testing.T, c *cache[int, weight], keys []int, workers int) (hits int) {
	for i := range len(keys) + workers {
		if i >= workers {
			c.put(keys[i-workers], 10)
		}
		if i < len(keys) {
			if _, ok := c.take(keys[i]); ok {
				hits++
			}
		}
		if c.bytes > c.budget {
			t.Fatalf("the cache holds %d bytes of %d", c.bytes, c.budget)
		}
	}
	return hits
}

func keysFrom(first, n int) (keys []int) {
	for i := range n {
		keys = append(keys, first+i)
	}
	return keys
}

func TestTheCacheHasNoCliff(t *testing.T) {
	const room = 300
	random := rand.New(rand.NewPCG(1, 2))
	for _, monitors := range []int{300, 301, 340, 450, 1000} {
		for _, workers := range []int{1, 4} {
			c := newCache[int, weight](10 * room)
			fewest := room
			for upload := range 20 {
				keys := keysFrom(0, monitors)
				for i := 0; i+workers <= monitors; i += workers { // Workers overtake each other.
					random.Shuffle(workers, func(a, b int) { keys[i+a], keys[i+b] = keys[i+b], keys[i+a] })
				}
				if hits := round(t, c, keys, workers); upload > 0 {
					fewest = min(fewest, hits)
				}
			}
			t.Logf("%d monitors, %d workers: at least %d hits", monitors, workers, fewest)
			if fewest < room-2*(workers-1) {
				t.Errorf("%d monitors and %d workers have only %d hits, with room for %d", monitors, workers, fewest, room)
			}
		}
	}
}

func TestTheCacheDropsWhatIsNoLongerUsed(t *testing.T) {
	c := newCache[int, weight](3000)
	round(t, c, keysFrom(0, 300), 1)
	others := keysFrom(1000, 200)
	round(t, c, others, 1)
	round(t, c, others, 1)
	c.put(-1, 3001)
	c.put(-1, 3001)
	if hits := round(t, c, others, 1); hits != len(others) {
		t.Errorf("%d hits of %d", hits, len(others))
	}
}

func TestTheCacheKeepsNoOutdatedValue(t *testing.T) {
	c := newCache[int, weight](20)
	c.put(1, 10)
	c.put(2, 10)
	c.put(1, 15)
	if value, ok := c.get(1); ok && value != 15 {
		t.Errorf("it has %d", value)
	}
}
