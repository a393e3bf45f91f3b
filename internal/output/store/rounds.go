package store

import (
	"errors"
	"iter"
	"slices"
	"sync/atomic"

	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/work"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// rounds numbers the shards of a refined sweep. No file lists the rounds, as each follows from the shards before it.
type rounds struct {
	refinement *work.Refinement
	shardRuns  int64
	// known is replaced by Extend while others read it.
	known atomic.Pointer[[]round]
	ended bool
}

type round struct {
	work.Round
	// end is past its last shard, and runsSoFar includes the earlier rounds.
	first, end int
	runsSoFar  int64
}

// newRounds returns nil for a sweep that is not refined.
func newRounds(sweep *study.Sweep, shardRuns int64) *rounds {
	if sweep.Grid.Levels == 0 {
		return nil
	}
	refinement, first := work.NewRefinement(sweep)
	r := &rounds{refinement: refinement, shardRuns: shardRuns}
	r.known.Store(&[]round{r.after(round{}, first)})
	return r
}

func (r *rounds) after(before round, next work.Round) round {
	return round{next, before.end, before.end + int((next.Runs()+r.shardRuns-1)/r.shardRuns), before.runsSoFar + next.Runs()}
}

func (r *rounds) latest() round {
	known := *r.known.Load()
	return known[len(known)-1]
}

func (r *rounds) shard(index int) *pb.Shard {
	known := *r.known.Load()
	in := known[slices.IndexFunc(known, func(in round) bool { return index < in.end })]
	shard, first := &pb.Shard{Index: int64(index)}, int64(index-in.first)*r.shardRuns
	for i := first; i < min(first+r.shardRuns, in.Runs()); i++ {
		shard.Listed = append(shard.Listed, in.Run(i))
	}
	shard.FirstRun, shard.Runs = shard.GetListed()[0], int64(len(shard.GetListed()))
	return shard
}

func (r *rounds) holding(run int64) int {
	for _, in := range *r.known.Load() {
		if i, found := in.Index(run); found {
			return in.first + int(i/r.shardRuns)
		}
	}
	return -1
}

// Extend adds the shards of the next round, if there is one. Those of the latest must all be stored. Calls may not overlap.
func (s *Store) Extend() (more bool, err error) {
	r := s.refined
	if r == nil || r.ended {
		return false, nil
	}
	latest := r.latest()
	for index := latest.first; index < latest.end; index++ {
		result, err := s.Get(index)
		if err != nil {
			return false, err
		}
		r.refinement.Add(result)
	}
	next := r.refinement.Next()
	if r.ended = next.Runs() == 0; !r.ended {
		r.known.Store(new(append(slices.Clone(*r.known.Load()), r.after(latest, next))))
	}
	return !r.ended, nil
}

// InOrder yields the stored results in the order of their runs, and an error for each shard that cannot be read.
func (s *Store) InOrder() iter.Seq2[*pb.ShardResult, error] {
	if s.refined != nil {
		return s.interleaved
	}
	return func(yield func(*pb.ShardResult, error) bool) {
		for index := range s.Shards() {
			if !yield(s.Get(index)) {
				return
			}
		}
	}
}

// interleaved merges the rounds, with one shard of each in memory.
func (s *Store) interleaved(yield func(*pb.ShardResult, error) bool) {
	type cursor struct {
		next, end int
		pieces    []*pb.ShardResult
	}
	var cursors []*cursor
	for _, in := range *s.refined.known.Load() {
		cursors = append(cursors, &cursor{next: in.first, end: in.end})
	}
	for {
		var least *cursor
		for _, c := range cursors {
			for ; len(c.pieces) == 0 && c.next < c.end; c.next++ {
				if result, err := s.Get(c.next); err == nil {
					c.pieces = work.Pieces(study.Of(s.Plan), result)
				} else if !yield(nil, err) {
					return
				}
			}
			if len(c.pieces) > 0 && (least == nil || c.pieces[0].GetShard().GetFirstRun() < least.pieces[0].GetShard().GetFirstRun()) {
				least = c
			}
		}
		if least == nil || !yield(least.pieces[0], nil) {
			return
		}
		least.pieces = least.pieces[1:]
	}
}

// Hidden returns an error if a damaged shard keeps the later rounds of a refined sweep from being known, and that shard.
func (s *Store) Hidden() (shard int, err error) {
	if s.refined == nil || s.refined.ended {
		return 0, nil
	}
	latest := s.refined.latest()
	for index := latest.first; index < latest.end; index++ {
		if _, err := s.Get(index); errors.Is(err, ErrDamaged) {
			return index, err
		}
	}
	return 0, nil
}
