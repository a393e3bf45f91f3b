package study

import (
	"runtime"
	"sync"
	"weak"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// cache keeps the latest few results of a costly function. Threads that want
// the same one wait for a single computation.
type cache[K comparable, V any] struct {
	mu      sync.Mutex
	entries map[K]func() (V, error)
	order   []K
}

func (c *cache[K, V]) get(key K, capacity func() int, compute func() (V, error)) (V, error) {
	c.mu.Lock()
	entry, ok := c.entries[key]
	if !ok {
		if c.entries == nil {
			c.entries = map[K]func() (V, error){}
		}
		for most := capacity(); len(c.order) >= most; {
			delete(c.entries, c.order[0])
			c.order = c.order[1:]
		}
		entry = sync.OnceValues(compute)
		c.entries[key] = entry
		c.order = append(c.order, key)
	}
	c.mu.Unlock()
	return entry()
}

type networkKey struct {
	topology    engine.Topology
	seed, draws uint64
}

// networkCache hands out the same Network, with its spectrum, for as long as anything still uses it.
type networkCache struct {
	recent cache[networkKey, *engine.Network]
	inUse  *sync.Map // of networkKey to weak.Pointer[engine.Network]
}

func newNetworkCache() *networkCache { return &networkCache{inUse: &sync.Map{}} }

// get keeps so many of the latest networks even when nothing uses them.
func (c *networkCache) get(
	key networkKey, kept func() int, create func() (*engine.Network, error),
) (*engine.Network, error) {
	return c.recent.get(key, kept, func() (*engine.Network, error) {
		if known, ok := c.inUse.Load(key); ok {
			if n := known.(weak.Pointer[engine.Network]).Value(); n != nil {
				return n, nil
			}
		}
		n, err := create()
		if err == nil {
			pointer := weak.Make(n)
			c.inUse.Store(key, pointer)
			runtime.AddCleanup(n, func(inUse *sync.Map) { inUse.CompareAndDelete(key, pointer) }, c.inUse)
		}
		return n, err
	})
}

// networksKept returns how many networks to cache. Those along the axes that shape a network are visited by Check,
// and again for each value of a later axis, so all of them are kept if memory allows.
func (s *Sweep) networksKept() int {
	const (
		usual        = 4         // networks, as threads may be on neighbouring ones
		most         = 1024      // networks, however small
		spare        = 32 << 20  // bytes, for networks that may be visited again
		budget       = 256 << 20 // bytes, for those that will be
		bytesPerPair = 12        // of nodes, in a spectrum
	)
	nodes := float64(s.MostNodes())
	if nodes > spec.MaxSpectrumNodes {
		return usual
	}
	bytes := bytesPerPair * nodes * nodes
	return int(max(1, min(usual, spare/bytes), min(s.Topologies(), most, budget/bytes)))
}
