// Package coordinator leases a sweep's shards to workers, stores their results,
// and merges them into datasets. Its only state is the output folder.
package coordinator

import (
	"cmp"
	"context"
	"path/filepath"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc"

	"github.com/turingsweep/turingsweep/coordinator/internal/lease"
	"github.com/turingsweep/turingsweep/internal/badinput"
	"github.com/turingsweep/turingsweep/internal/claim"
	"github.com/turingsweep/turingsweep/internal/link"
	"github.com/turingsweep/turingsweep/internal/output/dataset"
	"github.com/turingsweep/turingsweep/internal/output/store"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/work"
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
	// Patience, if not zero, ends Wait with an error when there has been no worker for so long,
	// or when so long after the start there have never been Expect workers at once.
	Patience time.Duration
	Expect   int
	// Reuse, if not empty, is the folder of another sweep. The runs that the two share are
	// copied from it, if this program would compute them to the same bytes.
	Reuse string
}

// Part is one of Count parts of a sweep, counted from 0. Its zero value is the whole.
type Part struct{ Index, Count int }

func (p Part) has(shard int) bool { return p.Count == 0 || shard%p.Count == p.Index }

// Coordinator serves one sweep. Give it workers through Listen or Connect, then Wait, then Close.
type Coordinator struct {
	options Options
	log     hclog.Logger
	dir     string
	claim   *claim.Claim
	// stopReports ends the reports to the claim.
	stopReports func()
	store       *store.Store
	servers     []*grpc.Server
	// saving orders the changes to each shard's checkpoint.
	saving [64]sync.Mutex
	closed sync.Once

	mu     sync.Mutex
	leases *lease.Table
	tally  tally
	// growing is set until the store is known to have no further round, and ended once computed is closed.
	growing, ended bool
	reuse          reuse
	// checkpoints holds the shards that have one.
	checkpoints map[int]bool
	staff       staff
	// joinCopy is Endpoint.JoinFile.
	joinCopy string
	failure  error
	// changed is closed and replaced when shards come free, the last worker leaves, or the sweep ends.
	changed chan struct{}
	// computed is closed when all shards are stored, and closing when the servers stop.
	computed, closing chan struct{}
}

// Open starts a sweep in a folder, or resumes it there. It refuses a folder
// that holds another sweep or is in use.
func Open(plan *sweeps.Plan, dir string, options Options) (*Coordinator, error) {
	options.LeaseDuration = cmp.Or(options.LeaseDuration, 30*time.Second)
	options.CheckpointInterval = cmp.Or(options.CheckpointInterval, time.Minute)
	c := &Coordinator{
		options: options, dir: dir, log: cmp.Or(options.Logger, hclog.NewNullLogger()),
		staff: staff{present: map[string]presence{}}, tally: tally{partial: map[int]partial{}, effort: study.Of(plan).Effort()},
		checkpoints: map[int]bool{}, growing: study.Of(plan).Grid.Levels > 0,
		changed: make(chan struct{}), computed: make(chan struct{}), closing: make(chan struct{}),
	}
	if err := work.CheckParts(study.Of(plan), options.Part.Count); err != nil {
		return nil, badinput.Mark(err)
	}
	outputs, err := dataset.Files(plan)
	if err != nil {
		return nil, err
	}
	if c.reuse, err = openReuse(plan, dir, options.Reuse); err != nil {
		return nil, err
	}
	if c.claim, err = claimFolder(dir, options.Part, c.log); err != nil {
		return nil, err
	}
	if c.store, err = store.Resume(dir, plan, outputs); err == nil {
		err = c.resume()
	}
	if err != nil {
		c.claim.Release()
		return nil, err
	}
	if c.leases.Left() > 0 {
		link.Reopen(filepath.Join(dir, link.FileName))
	}
	c.staff.began, c.staff.since = time.Now(), time.Now()
	c.stopReports = c.keepReporting()
	return c, nil
}

// Wait returns when every shard is stored and the datasets are written.
func (c *Coordinator) Wait(ctx context.Context) error {
	for ended := false; !ended; {
		err := c.await(ctx, func() bool { ended = c.ended; return c.leases.Left() == 0 })
		if err == nil {
			err = c.advance()
		}
		if err != nil {
			return err
		}
	}
	if c.options.Part.Count > 0 {
		return nil
	}
	c.mu.Lock()
	joinCopy := c.joinCopy
	c.mu.Unlock()
	if err := link.Finish(joinCopy); err != nil {
		c.log.Warn("workers that come late will wait in vain", "error", err)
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
	ticker := time.NewTicker(min(c.options.LeaseDuration/10, time.Second))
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
			c.checkStaff(time.Now())
		}
	}
}

func (c *Coordinator) expire(now time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for worker, p := range c.staff.present {
		if now.Sub(p.heard) > c.options.LeaseDuration {
			c.log.Warn("a worker has gone silent", "worker", worker)
			delete(c.staff.present, worker)
		}
	}
	if c.leases.Expire(now) {
		c.announce()
	}
}

// Close stops serving and frees the folder. Workers first get a moment to hear
// that the sweep is done or, if they are being stopped too, to save their work.
func (c *Coordinator) Close() { c.closed.Do(c.close) }

func (c *Coordinator) close() {
	_ = c.await(context.Background(), c.farewell(time.Now()))
	close(c.closing)
	for _, server := range c.servers {
		// A graceful stop lets the last answers out, but would wait for a client that never hangs up.
		impatience := time.AfterFunc(500*time.Millisecond, server.Stop)
		server.GracefulStop()
		impatience.Stop()
	}
	c.stopReports()
	c.claim.Release()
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

// noteAnyEnd tells all who wait if the last shard is stored. It needs c.mu.
func (c *Coordinator) noteAnyEnd() {
	if c.leases.Left() == 0 && !c.growing && !c.ended {
		c.ended = true
		close(c.computed)
		c.announce()
	}
}

// announce wakes all who wait. It needs c.mu.
func (c *Coordinator) announce() {
	close(c.changed)
	c.changed = make(chan struct{})
}
