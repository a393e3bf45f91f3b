package coordinator

import (
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// tally counts the runs and shards that this coordinator is responsible for.
type tally struct {
	runs, storedRuns     int64
	shards, storedShards int64
	// partial holds the ended runs of shards under way, and inPartial their sum.
	partial   map[int]int64
	inPartial int64
	// The rate is measured from began, when resumed runs had already ended.
	began   time.Time
	resumed int64
}

func (t *tally) ended() int64 { return t.storedRuns + t.inPartial }

func (t *tally) note(shard int, ended int64) {
	if more := ended - t.partial[shard]; more > 0 {
		t.partial[shard], t.inPartial = ended, t.inPartial+more
	}
}

// Progress reports how far the sweep, or this part of it, has come.
func (c *Coordinator) Progress() *pb.StatusResponse {
	c.mu.Lock()
	defer c.mu.Unlock()
	t := &c.tally
	status := &pb.StatusResponse{
		Runs: t.runs, EndedRuns: t.ended(), Shards: t.shards, StoredShards: t.storedShards,
		LeasedShards: int64(c.leases.Leased()), Workers: int64(len(c.workers)),
	}
	if done := t.ended() - t.resumed; done > 0 {
		const longest = 100 * 365 * 24 * time.Hour
		left := float64(time.Since(t.began)) * float64(t.runs-t.ended()) / float64(done)
		status.TimeLeft = durationpb.New(time.Duration(min(left, float64(longest))))
	}
	return status
}

// complete notes that a shard is stored.
func (c *Coordinator) complete(shard int) {
	c.mu.Lock()
	t, saved := &c.tally, c.checkpoints[shard]
	if c.leases.Complete(shard) {
		t.storedShards, t.storedRuns, t.inPartial = t.storedShards+1, t.storedRuns+c.store.Shard(shard).GetRuns(), t.inPartial-t.partial[shard]
		delete(t.partial, shard)
		if delete(c.checkpoints, shard); c.leases.Left() == 0 {
			c.announce()
		}
	}
	c.mu.Unlock()
	if saved {
		c.store.DropCheckpoint(shard)
	}
}
