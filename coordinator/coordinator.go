// Package coordinator leases a sweep's shards to workers, stores their results,
// and merges them into datasets. Its only state is the output folder.
package coordinator

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"
	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc"

	"github.com/turingsweep/turingsweep/coordinator/internal/lease"
	"github.com/turingsweep/turingsweep/internal/badinput"
	"github.com/turingsweep/turingsweep/internal/dataset"
	"github.com/turingsweep/turingsweep/internal/link"
	"github.com/turingsweep/turingsweep/internal/store"
	"github.com/turingsweep/turingsweep/sweeps"
)

// Options configures a Coordinator. The zero value is fine.
type Options struct {
	Logger hclog.Logger
	// LeaseDuration is how long a silent worker keeps its shards. The default is 30 seconds.
	LeaseDuration time.Duration
}

// Coordinator serves one sweep. Give it workers through Listen or Connect, then Wait, then Close.
type Coordinator struct {
	dir           string
	log           hclog.Logger
	leaseDuration time.Duration
	lock          *flock.Flock
	store         *store.Store
	servers       []*grpc.Server

	mu       sync.Mutex
	leases   *lease.Table
	doneRuns int64
	// workers holds when each was last heard from, until it leaves.
	workers map[string]time.Time
	failure error
	// changed is closed and replaced when shards come free, a worker leaves, or the sweep ends.
	changed chan struct{}
}

// Open starts a sweep in a folder, or resumes it there. It refuses a folder
// that holds another sweep or is in use.
func Open(plan *sweeps.Plan, dir string, options Options) (*Coordinator, error) {
	c := &Coordinator{
		dir: dir, log: cmp.Or(options.Logger, hclog.NewNullLogger()), leaseDuration: cmp.Or(options.LeaseDuration, 30*time.Second),
		workers: map[string]time.Time{}, changed: make(chan struct{}),
	}
	outputs, err := dataset.Files(plan)
	if err != nil {
		return nil, err
	}
	if err := c.lockFolder(); err != nil {
		return nil, err
	}
	if c.store, err = store.Resume(dir, plan, outputs); err == nil {
		err = c.resume()
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

func (c *Coordinator) lockFolder() error {
	if err := os.MkdirAll(c.dir, 0o777); err != nil {
		return badinput.Errorf("cannot make the output folder: %w", err)
	}
	c.lock = flock.New(filepath.Join(c.dir, ".lock"))
	switch locked, err := c.lock.TryLock(); {
	case err != nil: // some cluster file systems have no locks, and shards are safe without
		c.log.Warn("cannot lock the output folder; start no second coordinator on it", "error", err)
	case !locked:
		return badinput.Errorf("%s is in use by another turingsweep", c.dir)
	}
	return nil
}

func (c *Coordinator) resume() error {
	c.store.Tidy()
	whole, damaged, err := c.store.Survey()
	if err != nil {
		return err
	}
	c.leases = lease.New(c.store.Shards(), c.leaseDuration)
	for _, shard := range whole {
		c.complete(shard)
	}
	for _, shard := range damaged {
		c.log.Warn("a stored shard is damaged, and will be computed again", "shard", shard)
	}
	if len(whole) > 0 {
		c.log.Info("resuming", "runs_done", c.doneRuns, "runs", c.store.Plan.Runs())
	}
	return nil
}

// Progress returns the number of runs that are stored, and of all runs.
func (c *Coordinator) Progress() (done, total int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.doneRuns, c.store.Plan.Runs()
}

// Wait returns when every shard is stored and the datasets are written.
func (c *Coordinator) Wait(ctx context.Context) error {
	if err := c.await(ctx, func() bool { return c.leases.Left() == 0 }); err != nil {
		return err
	}
	if err := dataset.Merge(ctx, c.dir, c.store); err != nil {
		return fmt.Errorf("writing the tables: %w", err)
	}
	if path := filepath.Join(c.dir, link.FileName); exists(path) {
		if err := (link.File{Finished: true}).Write(path); err != nil {
			return err
		}
	}
	// Workers hear of the end within moments. Any that do not will read it in the join file.
	farewell, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	_ = c.await(farewell, func() bool { return len(c.workers) == 0 })
	return nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// await expires leases until a condition holds, which it tests under the lock.
func (c *Coordinator) await(ctx context.Context, condition func() bool) error {
	ticker := time.NewTicker(c.leaseDuration / 10)
	defer ticker.Stop()
	for {
		c.mu.Lock()
		c.expire(time.Now())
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
		}
	}
}

// Close stops serving and frees the folder.
func (c *Coordinator) Close() {
	for _, server := range c.servers {
		server.Stop()
	}
	_ = c.lock.Close() // the lock ends with the process in any case
}

// The methods below need c.mu.

func (c *Coordinator) announce() {
	close(c.changed)
	c.changed = make(chan struct{})
}

func (c *Coordinator) complete(shard int) {
	if c.leases.Complete(shard) {
		if c.doneRuns += c.store.Shard(shard).GetRuns(); c.leases.Left() == 0 {
			c.announce()
		}
	}
}

func (c *Coordinator) expire(now time.Time) {
	for worker, heard := range c.workers {
		if now.Sub(heard) > c.leaseDuration {
			c.log.Warn("a worker has gone silent", "worker", worker)
			delete(c.workers, worker)
		}
	}
	if len(c.leases.Expire(now)) > 0 {
		c.announce()
	}
}
