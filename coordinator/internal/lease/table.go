// Package lease decides which worker computes which shard. It is a plain state
// machine: time is an argument, and it does no I/O.
package lease

import (
	"maps"
	"slices"
	"time"
)

// Table tracks every shard as waiting, leased or done.
type Table struct {
	duration time.Duration
	done     []bool
	left     int
	// fresh is the first shard that was never offered. returned holds the waiting ones before it, in order.
	fresh    int
	returned []int
	leases   map[int]lease
}

type lease struct {
	worker  string
	expires time.Time
}

// New returns a table in which all shards wait.
func New(shards int, duration time.Duration) *Table {
	return &Table{duration: duration, done: make([]bool, shards), left: shards, leases: map[int]lease{}}
}

// Left returns the number of shards that are not done.
func (t *Table) Left() int { return t.left }

// Done reports whether a shard is done.
func (t *Table) Done(shard int) bool { return t.done[shard] }

func (t *Table) waiting(shard int) bool {
	_, leased := t.leases[shard]
	return !leased && !t.done[shard]
}

// Acquire leases the first waiting shard to a worker.
func (t *Table) Acquire(worker string, now time.Time) (shard int, ok bool) {
	for {
		switch {
		case len(t.returned) > 0:
			shard, t.returned = t.returned[0], t.returned[1:]
		case t.fresh < len(t.done):
			shard, t.fresh = t.fresh, t.fresh+1
		default:
			return 0, false
		}
		if t.waiting(shard) {
			t.leases[shard] = lease{worker, now.Add(t.duration)}
			return shard, true
		}
	}
}

// Renew extends a worker's leases on the shards that it is computing. It also
// gets those that nobody holds, as after a pause or a restart of the coordinator.
func (t *Table) Renew(worker string, shards []int, now time.Time) {
	for _, shard := range shards {
		if shard >= 0 && shard < len(t.done) && (t.waiting(shard) || t.leases[shard].worker == worker) {
			t.leases[shard] = lease{worker, now.Add(t.duration)}
		}
	}
}

// Complete marks a shard as done, whoever holds it. It reports whether that is news.
func (t *Table) Complete(shard int) bool {
	if t.done[shard] {
		return false
	}
	delete(t.leases, shard)
	t.done[shard], t.left = true, t.left-1
	return true
}

// Release ends all of a worker's leases, and returns their shards.
func (t *Table) Release(worker string) []int {
	return t.end(func(l lease) bool { return l.worker == worker })
}

// Expire ends the leases that have run out, and returns their shards.
func (t *Table) Expire(now time.Time) []int {
	return t.end(func(l lease) bool { return now.After(l.expires) })
}

func (t *Table) end(ends func(lease) bool) []int {
	var ended []int
	maps.DeleteFunc(t.leases, func(shard int, l lease) bool {
		if ends(l) {
			ended = append(ended, shard)
		}
		return ends(l)
	})
	slices.Sort(ended)
	t.returned = append(t.returned, ended...)
	slices.Sort(t.returned)
	return ended
}
