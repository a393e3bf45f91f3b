// Package work computes a sweep in units, and says how those are cut into shards, ordered, checked and reused.
//
// There are three kinds of unit: a chain of runs, the analysis of a grid point, and some branches of continuation.
// The first two have the numbers of their runs, and the branches are numbered after those. A shard holds units
// of one kind, and only kindOf asks which.
package work

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/table"
	"github.com/turingsweep/turingsweep/internal/version"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// Work is a shard under way. It is for one goroutine.
type Work interface {
	// Shard returns the shard.
	Shard() *pb.Shard
	// Owns reports whether a run is in the shard.
	Owns(run int64) bool
	// Ready reports whether Next has something to do.
	Ready() bool
	// Next does the next piece of the work. It needs Ready.
	Next(Slice) (Step, error)
	// Record takes the result of a run that Next returned.
	Record(engine.Result)
	// Ended returns how many of the shard's runs or other units are done.
	Ended() int64
	// Result returns the shard's result, or nil while it is unfinished.
	Result() *pb.ShardResult
	// Checkpoint returns all that the work has reached, or nil if there is nothing worth saving.
	// It shares nothing that changes later. Open runs are those of the integrator.
	Checkpoint(*engine.Integrator) *pb.Checkpoint
	// Abandon returns failed rows for the shard, but for the runs that its checkpoint holds.
	// It computes nothing, and may not follow Next.
	Abandon(message string) *pb.ShardResult
	// Close frees what Next took.
	Close()
}

// Slice is what one call of Next may use.
type Slice struct {
	// Limit is about how long to go on with a piece that can be interrupted.
	Limit   time.Duration
	Options engine.IntegratorOptions
}

// Step is what came of such a call.
type Step struct {
	// Run, if not nil, is for the caller to integrate.
	Run *engine.Run
	// Paused is set if the slice was used up. The caller should see to its other duties before the next.
	Paused bool
}

// kind is a kind of unit, in one sweep.
type kind interface {
	// begin starts on a shard. The checkpoint and the input may be nil.
	begin(*pb.Shard, *pb.Checkpoint, *pb.Input) Work
	// turn says when to begin it.
	turn(*pb.Shard) turn
	// needs returns the ranges of units, each from its first to past its last, whose results it needs.
	needs(*pb.Shard) [][2]int64
	// gather adds to its input what it needs of one of those results.
	gather(shard *pb.Shard, input *pb.Input, needed *pb.ShardResult)
	// verify checks that a result has the shapes that the tables need.
	verify(*pb.ShardResult) error
	// verifyEnded checks a run that a checkpoint of the shard holds.
	verifyEnded(*pb.Run) bool
	// rows yields a verified result to the merge, each row with its source.
	rows(*pb.ShardResult) iter.Seq2[string, *table.Row]
	// take is Reuse.Take.
	take(*Reuse, *pb.Shard) (*pb.ShardResult, *pb.Checkpoint, int64)
}

func kindOf(s *study.Sweep, shard *pb.Shard) kind {
	switch {
	case shard.GetFirstRun() >= s.Grid.Runs():
		return branches{s}
	case s.Protocol.Simulates():
		return chains{onGrid{s}}
	}
	return analyses{onGrid{s}}
}

// Begin starts on a shard, from what an earlier worker reached if the checkpoint is not nil. It takes the checkpoint
// over. The input is what Gather made, if the shard has Needs. Close the work after use.
func Begin(s *study.Sweep, shard *pb.Shard, c *pb.Checkpoint, input *pb.Input) Work {
	return kindOf(s, shard).begin(shard, c, input)
}

// Needs returns the ranges of units, each from its first to past its last, whose results a shard needs.
func Needs(s *study.Sweep, shard *pb.Shard) [][2]int64 { return kindOf(s, shard).needs(shard) }

// Gather adds to a shard's input what it needs of a stored one. Those must come in order.
func Gather(s *study.Sweep, shard *pb.Shard, input *pb.Input, needed *pb.ShardResult) {
	kindOf(s, shard).gather(shard, input, needed)
}

// Rows yields a result that has passed Verify, for [tables.Merge.Add].
func Rows(s *study.Sweep, result *pb.ShardResult) iter.Seq2[string, *table.Row] {
	return kindOf(s, result.GetShard()).rows(result)
}

// progress is the part of Work that all kinds share.
type progress struct {
	result *pb.ShardResult
	// missing counts the units or runs that are not done.
	missing int64
}

func newProgress(shard *pb.Shard) progress {
	return progress{result: newResult(shard), missing: shard.GetRuns()}
}

func newResult(shard *pb.Shard) *pb.ShardResult {
	return &pb.ShardResult{Shard: shard, ProgramVersion: version.Program()}
}

func newCheckpoint(shard *pb.Shard) *pb.Checkpoint {
	return &pb.Checkpoint{Shard: shard, ProgramVersion: version.Program()}
}

// canContinue reports whether this program can read a checkpoint's snapshots, and would repeat its analyses.
func canContinue(c *pb.Checkpoint) bool { return c.GetProgramVersion() == version.Program() }

func (p *progress) Shard() *pb.Shard    { return p.result.GetShard() }
func (p *progress) Owns(run int64) bool { return indexIn(p.Shard(), run) >= 0 }
func (p *progress) Ended() int64        { return p.Shard().GetRuns() - p.missing }

func (p *progress) Result() *pb.ShardResult {
	if p.missing > 0 {
		return nil
	}
	slices.SortFunc(p.result.Points, func(a, b *pb.Point) int { return cmp.Compare(a.GetIndex(), b.GetIndex()) })
	return p.result
}

// giveUp ends the work, once its failed rows are in the result.
func (p *progress) giveUp() *pb.ShardResult {
	p.missing = 0
	p.result.Abandoned = true
	return p.Result()
}
