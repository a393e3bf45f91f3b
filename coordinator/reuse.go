package coordinator

import (
	"cmp"
	"errors"
	"fmt"
	"os"

	"github.com/turingsweep/turingsweep/internal/badinput"
	"github.com/turingsweep/turingsweep/internal/output/store"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/work"
	"github.com/turingsweep/turingsweep/sweeps"
)

// reuse is the state of Options.Reuse.
type reuse struct {
	// source is nil if there is no other folder, or refusal says why nothing of it can be taken.
	source  *work.Reuse
	refusal error
	runs    int64
}

// openReuse only reads the old folder, and so does not claim it.
func openReuse(plan *sweeps.Plan, dir, old string) (reuse, error) {
	if old == "" {
		return reuse{}, nil
	}
	here, errHere := os.Stat(dir)
	if there, err := os.Stat(old); err == nil && errHere == nil && os.SameFile(here, there) {
		return reuse{}, badinput.Errorf("--reuse copies runs into another folder, and %s is the output folder itself; choose a new one with -o", old)
	}
	shards, err := store.Open(old)
	if err != nil {
		return reuse{}, fmt.Errorf("--reuse: %w", err)
	}
	if difference := plan.DifferenceInRuns(shards.Plan); difference != "" {
		return reuse{refusal: errors.New(difference)}, nil
	}
	source, refusal := work.NewReuse(study.Of(plan), study.Of(shards.Plan), shards.Reader())
	if _, damage := shards.Hidden(); damage != nil && refusal == nil {
		refusal = fmt.Errorf("%w, and the later rounds cannot be told without it; run that sweep again first", damage)
	}
	return reuse{source: source, refusal: refusal}, nil
}

// copyShared stores what the old folder has of some shards, and adds them to the sets of finished and unfinished ones.
func (c *Coordinator) copyShared(first, end int, finished, unfinished map[int]bool) error {
	for index := first; index < end && c.reuse.source != nil; index++ {
		if finished[index] || !c.options.Part.has(index) {
			continue
		}
		result, checkpoint, runs := c.reuse.source.Take(c.store.Shard(index))
		var err error
		switch {
		case result != nil:
			finished[index], err = true, c.store.Put(result)
		case checkpoint != nil && len(checkpoint.GetEnded()) >= len(c.store.Checkpoint(index).GetEnded()):
			unfinished[index], err = true, c.store.PutCheckpoint(checkpoint)
		default:
			runs = 0
		}
		if err != nil {
			return storageError("storing a result", err)
		}
		c.mu.Lock()
		c.reuse.runs, c.reuse.refusal = c.reuse.runs+runs, cmp.Or(c.reuse.refusal, c.reuse.source.Refusal)
		c.mu.Unlock()
	}
	return nil
}

// Reused returns how many runs were copied from Options.Reuse, and the first reason why shared runs were not, or "".
func (c *Coordinator) Reused() (runs int64, refusal string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.reuse.refusal != nil {
		refusal = c.reuse.refusal.Error()
	}
	return c.reuse.runs, refusal
}
