package coordinator

import (
	"slices"

	"github.com/hashicorp/go-hclog"

	"github.com/turingsweep/turingsweep/coordinator/internal/lease"
	"github.com/turingsweep/turingsweep/internal/badinput"
	"github.com/turingsweep/turingsweep/internal/claim"
	"github.com/turingsweep/turingsweep/internal/output/store"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/work"
)

// claimFolder claims a folder. Parts share it, and each has its own part to itself.
func claimFolder(dir string, part Part, log hclog.Logger) (*claim.Claim, error) {
	if part.Count < 0 || part.Index < 0 || part.Index >= max(1, part.Count) {
		return nil, badinput.Errorf("there is no part %d of %d; parts count from 0", part.Index, part.Count)
	}
	return claim.Take(dir, part.Index, part.Count, log)
}

// resume builds the lease table from what the folder holds.
func (c *Coordinator) resume() error {
	if parts := c.options.Part.Count; parts == 0 {
		c.store.Tidy()
	} else if err := c.store.NoteParts(parts); err != nil {
		return err
	}
	c.leases = lease.New(nil, c.options.LeaseDuration)
	if work.Interdependent(study.Of(c.store.Plan)) {
		c.leases.Needs = c.store.Needs
	}
	if err := c.openRound(); err != nil {
		return err
	}
	if err := c.advance(); err != nil {
		return err
	}
	if c.tally.ended() > c.reuse.runs || len(c.checkpoints) > 0 && c.reuse.runs == 0 {
		c.log.Info("resuming", "runs_done", c.tally.ended(), "runs", c.tally.runs, "checkpoints", len(c.checkpoints))
	}
	return nil
}

// advance opens further rounds until there is a shard to compute, or the sweep is finished. Most sweeps have only one.
func (c *Coordinator) advance() error {
	for {
		c.mu.Lock()
		due := c.leases.Left() == 0 && c.growing
		c.mu.Unlock()
		if !due {
			return nil
		}
		more, err := c.store.Extend()
		if err != nil {
			return storageError("reading a result", err)
		} else if more {
			if err := c.openRound(); err != nil {
				return err
			}
			continue
		}
		c.mu.Lock()
		c.growing = false
		c.noteAnyEnd()
		c.mu.Unlock()
	}
}

// openRound offers the store's new shards, but for those that are stored already or can be copied.
func (c *Coordinator) openRound() error {
	listing, err := c.store.List()
	if err != nil {
		return err
	}
	first, end := c.leases.Shards(), c.store.Shards() // only this changes the number
	stored, err := c.inspect(listing, first, end)
	if err == nil {
		err = c.copyShared(first, end, stored, listing.Unfinished)
	}
	if err != nil {
		return err
	}
	order := work.ShardOrder(study.Of(c.store.Plan), first, end, c.store.Shard)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.leases.Add(order)
	for index := first; index < end; index++ {
		if !c.options.Part.has(index) {
			c.leases.Complete(index)
			continue
		}
		shard, t := c.store.Shard(index), &c.tally
		t.shards, t.runs, t.work = t.shards+1, t.runs+shard.GetRuns(), t.work+t.workOf(shard)
		if stored[index] {
			c.leases.Complete(index)
			t.store(shard)
			if listing.Unfinished[index] {
				c.store.DropCheckpoint(index)
			}
		} else if listing.Unfinished[index] {
			c.checkpoints[index], t.partial[index] = true, partial{inherited: true}
			t.note(shard, int64(len(c.store.Checkpoint(index).GetEnded())), 0)
		}
	}
	c.noteAnyEnd()
	c.announce()
	return nil
}

// inspect returns those of this part's shards that need not be computed again.
func (c *Coordinator) inspect(listing store.Listing, first, end int) (map[int]bool, error) {
	stored := map[int]bool{}
	var again []int // abandoned shards, and those that were computed from them
	for shard := first; shard < end; shard++ {
		if !c.options.Part.has(shard) || !listing.Finished[shard] {
			continue
		}
		switch condition, err := c.store.Inspect(shard); {
		case err != nil:
			return nil, err
		case condition == store.Damaged:
			c.log.Warn("a stored shard is damaged, and will be computed again", "shard", shard)
		case condition == store.Abandoned:
			c.log.Info("a shard that crashed workers will be tried again", "shard", shard)
			again = append(again, shard)
		case slices.ContainsFunc(c.store.Needs(shard), func(needed [2]int) bool {
			return slices.ContainsFunc(again, func(other int) bool { return needed[0] <= other && other < needed[1] })
		}):
			again = append(again, shard)
			if err := c.store.Drop(shard); err != nil {
				return nil, err
			}
		default:
			stored[shard] = true
		}
	}
	return stored, nil
}
