package sweeps

import (
	"runtime"
	"sync"
)

// Threads take neighbouring shards, so between them they use about one entry each.
var cacheCapacity = 2 + 2*runtime.NumCPU()

// cache keeps the latest few results of a costly function. Threads that want
// the same one wait for a single computation.
type cache[K comparable, V any] struct {
	mu      sync.Mutex
	entries map[K]func() (V, error)
	order   []K
}

func (c *cache[K, V]) get(key K, compute func() (V, error)) (V, error) {
	c.mu.Lock()
	entry, ok := c.entries[key]
	if !ok {
		if c.entries == nil {
			c.entries = map[K]func() (V, error){}
		}
		if len(c.order) >= cacheCapacity {
			delete(c.entries, c.order[0])
			c.order = c.order[1:]
		}
		entry = sync.OnceValues(compute)
		c.entries[key], c.order = entry, append(c.order, key)
	}
	c.mu.Unlock()
	return entry()
}
