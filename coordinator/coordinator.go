// Package coordinator leases a sweep's shards to workers, stores their results,
// and merges them into datasets. Its only state is the output folder.
package coordinator

import (
	"cmp"
	"context"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc"

	"github.com/turingsweep/turingsweep/coordinator/internal/lease"
	"github.com/turingsweep/turingsweep/internal/output/dataset"
	"github.com/turingsweep/turingsweep/internal/output/store"
	"github.com/turingsweep/turingsweep/sweeps"
)

// Options configures a Coordinator. The zero value is fine.
type Options struct {
	Logger hclog.Logger
	// LeaseDuration is how long a silent worker keeps its shards. The default is 30 seconds.
	LeaseDuration time.Duration
	// CheckpointInterval is how often workers save unfinished shards. The default is a minute.
	CheckpointInterval time.Duration
	// Part restricts the work to some shards, and leaves the tables to [Merge].
	Part Part
}

// Part is one of Count parts of a sweep, counted from 0. Its zero value is the whole.
type Part struct{ Index, Count int }

func (p Part) has(shard int) bool { return p.Count == 0 || shard%p.Count == p.Index }

// Coordinator serves one sweep. Give it workers through Listen or Connect, then Wait, then Close.
type Coordinator struct {
	options Options
	log     hclog.Logger
	dir     string
	unlock  func()
	store   *store.Store
	servers []*grpc.Server
	// saving orders the changes to each shard's checkpoint.
	saving [64]sync.Mutex

	mu     sync.Mutex
	leases *lease.Table
	tally  tally
	// checkpoints holds the shards that have one.
	checkpoints map[int]bool
	// workers holds when each was last heard from, until it leaves.
	workers map[string]time.Time
	failure error
	// changed is closed and replaced when shards come free, the last worker leaves, or the sweep ends.
	changed chan struct{}
}

// Open starts a sweep in a folder, or resumes it there. It refuses a folder
// that holds another sweep or is in use.
func Open(plan *sweeps.Plan, dir string, options Options) (*Coordinator, error) {
	options.LeaseDuration = cmp.Or(options.LeaseDuration, 30*time.Second)
	options.CheckpointInterval = cmp.Or(options.CheckpointInterval, time.Minute)
	c := &Coordinator{
		options: options, dir: dir, log: cmp.Or(options.Logger, hclog.NewNullLogger()),
		workers: map[string]time.Time{}, changed: make(chan struct{}), tally: tally{partial: map[int]int64{}},
	}
	outputs, err := dataset.Files(plan)
	if err != nil {
		return nil, err
	}
	if c.unlock, err = lockFolder(dir, options.Part, c.log); err != nil {
		return nil, err
	}
	if c.store, err = store.Resume(dir, plan, outputs); err == nil {
		err = c.resume()
	}
	if err != nil {
		c.unlock()
		return nil, err
	}
	return c, nil
}

// Wait returns when every shard is stored and the datasets are written.
func (c *Coordinator) Wait(ctx context.Context) error {
	if err := c.await(ctx, func() bool { return c.leases.Left() == 0 }); err != nil || c.options.Part.Count > 0 {
		return err
	}
	return merge(ctx, c.dir, c.store)
}

// WaitWith is Wait, while staff brings the workers. An error in either ends both.
func (c *Coordinator) WaitWith(ctx context.Context, staff func(context.Context) error) error {
	group, working := errgroup.WithContext(ctx)
	if p := c.Progress(); p.GetStoredShards() < p.GetShards() {
		group.Go(func() error { return staff(working) })
	}
	var waited error
	group.Go(func() error {
		waited = c.Wait(working)
		return waited
	})
	err := group.Wait()
	return cmp.Or(waited, err) // the coordinator knows the cause of what its workers saw
}

// await expires leases until a condition holds, which it tests under the lock.
func (c *Coordinator) await(ctx context.Context, condition func() bool) error {
	ticker := time.NewTicker(c.options.LeaseDuration / 10)
	defer ticker.Stop()
	for {
		c.mu.Lock()
		met, changed, failure := condition(), c.changed, c.failure
		c.mu.Unlock()
		if met || failure != nil {
			return failure
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-changed:
		case <-ticker.C:
			c.expire(time.Now())
		}
	}
}

func (c *Coordinator) expire(now time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for worker, heard := range c.workers {
		if now.Sub(heard) > c.options.LeaseDuration {
			c.log.Warn("a worker has gone silent", "worker", worker)
			delete(c.workers, worker)
		}
	}
	if c.leases.Expire(now) {
		c.announce()
	}
}

// Close stops serving and frees the folder. Workers first get a moment to hear
// that the sweep is done or, if they are being stopped too, to save their work.
func (c *Coordinator) Close() {
	farewell, cancel := context.WithTimeout(context.Background(), 3*time.Second)
	defer cancel()
	_ = c.await(farewell, func() bool { return len(c.workers) == 0 })
	for _, server := range c.servers {
		// A graceful stop lets the last answers out, but would wait for a client that never hangs up.
		impatience := time.AfterFunc(500*time.Millisecond, server.Stop)
		server.GracefulStop()
		impatience.Stop()
	}
	c.unlock()
}

// fail ends Wait with an error.
func (c *Coordinator) fail(err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.failure == nil {
		c.failure = err
		c.announce()
	}
}

// announce wakes all who wait. It needs c.mu.
func (c *Coordinator) announce() {
	close(c.changed)
	c.changed = make(chan struct{})
}
