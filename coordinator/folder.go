package coordinator

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
	"github.com/hashicorp/go-hclog"

	"github.com/turingsweep/turingsweep/coordinator/internal/lease"
	"github.com/turingsweep/turingsweep/internal/badinput"
	"github.com/turingsweep/turingsweep/internal/output/store"
)

// lockFolder claims a folder. Parts share it, and each has its own part to itself.
func lockFolder(dir string, part Part, log hclog.Logger) (unlock func(), err error) {
	if part.Count < 0 || part.Index < 0 || part.Index >= max(1, part.Count) {
		return nil, badinput.Errorf("there is no part %d of %d; parts count from 0", part.Index, part.Count)
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, badinput.Errorf("cannot make the output folder: %w", err)
	}
	whole, own := flock.New(filepath.Join(dir, ".lock")), flock.New(filepath.Join(dir, fmt.Sprintf(".lock-%d-of-%d", part.Index, part.Count)))
	unlock = func() { _, _ = own.Close(), whole.Close() } // locks end with the process in any case
	attempts := []func() (bool, error){whole.TryLock}
	if part.Count > 0 {
		attempts = []func() (bool, error){whole.TryRLock, own.TryLock}
	}
	for _, attempt := range attempts {
		if locked, err := attempt(); err != nil { // some cluster file systems have no locks, and shards are safe without
			log.Warn("cannot lock the output folder; start no second coordinator on it", "error", err)
		} else if !locked {
			unlock()
			return nil, badinput.Errorf("%s is %w", dir, errInUse)
		}
	}
	return unlock, nil
}

var errInUse = errors.New("in use by another turingsweep")

// resume builds the lease table from what the folder holds.
func (c *Coordinator) resume() error {
	if parts := c.options.Part.Count; parts == 0 {
		c.store.Tidy()
	} else if err := c.store.NoteParts(parts); err != nil {
		return err
	}
	listing, err := c.store.List()
	if err != nil {
		return err
	}
	c.leases, c.checkpoints = lease.New(c.store.Shards(), c.options.LeaseDuration), listing.Unfinished
	for shard := range c.store.Shards() {
		if !c.options.Part.has(shard) {
			c.leases.Complete(shard)
			continue
		}
		c.tally.shards, c.tally.runs = c.tally.shards+1, c.tally.runs+c.store.Shard(shard).GetRuns()
		if listing.Unfinished[shard] {
			c.tally.note(shard, int64(len(c.store.Checkpoint(shard).GetEnded())))
		}
		if !listing.Finished[shard] {
			continue
		}
		switch condition, err := c.store.Inspect(shard); {
		case err != nil:
			return err
		case condition == store.Damaged:
			c.log.Warn("a stored shard is damaged, and will be computed again", "shard", shard)
		case condition == store.Abandoned:
			c.log.Info("a shard that crashed workers will be tried again", "shard", shard)
		default:
			c.complete(shard)
		}
	}
	c.tally.began, c.tally.resumed = time.Now(), c.tally.ended()
	if c.tally.resumed > 0 || len(listing.Unfinished) > 0 {
		c.log.Info("resuming", "runs_done", c.tally.resumed, "runs", c.tally.runs, "checkpoints", len(c.checkpoints))
	}
	return nil
}
