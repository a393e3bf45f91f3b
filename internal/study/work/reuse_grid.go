package work

import (
	"cmp"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/turingsweep/turingsweep/internal/design"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// taking is what has been taken so far for a shard of chains or analyses.
type taking struct {
	*Reuse
	shard  *pb.Shard
	points []*pb.Point
	// counterparts holds the old place of each of those, by its new index.
	counterparts map[int64]design.Place
	// sameThresholds is set if they all searched the stretch that they would now.
	sameThresholds bool
}

// takePoints takes those of a shard's grid points that the old sweep has.
func (r *Reuse) takePoints(shard *pb.Shard) *taking {
	t := &taking{Reuse: r, shard: shard, counterparts: map[int64]design.Place{}, sameThresholds: true}
	for i := range shard.GetRuns() {
		at := r.sweep.Grid.Place(runOf(shard, i))
		_, taken := t.counterparts[at.Point]
		if !taken {
			t.takePoint(at)
		}
	}
	return t
}

func (t *taking) takePoint(at design.Place) {
	before, found := t.counterpart(at)
	if !found {
		return
	}
	stored := t.usable(before.Run).GetPoints()
	i, found := slices.BinarySearchFunc(stored, before.Point, func(p *pb.Point, index int64) int {
		return cmp.Compare(p.GetIndex(), index)
	})
	if !found || !t.sameBase(at, before) {
		return
	}
	point := proto.CloneOf(stored[i])
	point.Index = at.Point
	t.points = append(t.points, point)
	t.counterparts[at.Point] = before
	t.sameThresholds = t.sameThresholds && t.sameLine(at, before)
}

// takeRun returns nil unless the old sweep has the run, and its point was taken.
func (t *taking) takeRun(at design.Place) *pb.Run {
	before, shared := t.counterparts[at.Point]
	if !shared || at.Start >= t.old.Grid.Starts {
		return nil
	}
	id := t.old.Grid.RunAt(before.Point, at.Start, at.Back)
	result := t.usable(id)
	if result == nil {
		return nil
	}
	run := proto.CloneOf(result.GetRuns()[indexIn(result.GetShard(), id)])
	run.Run = at.Run
	return run
}

// finish returns what Reuse.Take does, given how many of the shard's places are done, and their runs if they have any.
func (t *taking) finish(runs []*pb.Run, done int64) (*pb.ShardResult, *pb.Checkpoint, int64) {
	if done == 0 {
		return nil, nil, 0
	}
	if done == t.shard.GetRuns() && t.sameThresholds {
		result := newResult(t.shard)
		result.Points = t.points
		result.Runs = runs
		return result, nil, done
	}
	c := newCheckpoint(t.shard)
	c.Ended = runs
	for _, p := range t.points { // the worker adds the thresholds and the measures
		c.Points = append(c.Points, &pb.Point{
			Index: p.GetIndex(), Values: p.GetValues(), Stability: p.GetStability(), Message: p.GetMessage(),
		})
	}
	return nil, c, done
}
