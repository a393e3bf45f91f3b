package synchrony

import (
	"slices"
	"sync"
	"sync/atomic"
)

// cache keeps the latest attractors: the cycles of a few whole scans, or a few chaotic tracks. Threads that want the
// same one wait for a single search.
type cache struct {
	mu      sync.Mutex
	entries []*entry // the latest first
}

type entry struct {
	key   []float64
	once  sync.Once
	found atomic.Pointer[motion]
}

func (c *cache) get(key []float64, find func() *motion) *motion {
	const mostEntries, mostNumbers = 512, 1 << 24
	c.mu.Lock()
	wanted := &entry{key: key}
	if at := slices.IndexFunc(c.entries, func(e *entry) bool { return slices.Equal(e.key, key) }); at >= 0 {
		wanted = c.entries[at]
		c.entries = slices.Delete(c.entries, at, at+1)
	}
	count, numbers := 0, int64(0)
	for ; count < min(len(c.entries), mostEntries) && numbers < mostNumbers; count++ {
		if m := c.entries[count].found.Load(); m != nil {
			numbers += m.stored.Load()
		}
	}
	c.entries = slices.Insert(slices.Delete(c.entries, count, len(c.entries)), 0, wanted)
	c.mu.Unlock()
	wanted.once.Do(func() { wanted.found.Store(find()) })
	return wanted.found.Load()
}
