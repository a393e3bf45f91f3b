package work

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/version"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// Reuse takes from an older sweep's results what this program would compute again to the same bytes.
// The two sweeps must differ only in which runs they have.
type Reuse struct {
	sweep, old *study.Sweep
	// stored returns the old shard that holds a unit of work, or nil.
	stored func(unit int64) *pb.ShardResult
	// samples finds a point of the old sample by its key.
	samples map[uint64]int64
	// sameAnchors is set if both follow their steady state from the same parameters.
	sameAnchors, sameFirstAxis bool
	// Refusal is the first reason why a shared run was not taken.
	Refusal error
}

// NewReuse says why nothing can be taken, if so.
func NewReuse(s, old *study.Sweep, stored func(unit int64) *pb.ShardResult) (*Reuse, error) {
	g, before := &s.Grid, &old.Grid
	sameName := func(a, b *design.Target) bool { return a.Name == b.Name }
	if len(g.Axes) != len(before.Axes) || !slices.EqualFunc(g.Targets(), before.Targets(), sameName) {
		return nil, errors.New("it varies other names, or in another order, " +
			"and a run's seed comes from its coordinates")
	}
	if len(g.Axes) > 0 && (g.FromThreshold() != before.FromThreshold() || g.Axes[0].Bracket != before.Axes[0].Bracket) {
		return nil, errors.New("its threshold_between differs")
	}
	r := &Reuse{
		sweep: s, old: old, stored: stored,
		samples:       map[uint64]int64{},
		sameAnchors:   slices.EqualFunc(s.Anchors, old.Anchors, sameBits),
		sameFirstAxis: len(g.Axes) == 0 || sameScale(&g.Axes[0].Scale, &before.Axes[0].Scale),
	}
	if g.ThereAndBack && !r.sameFirstAxis {
		return nil, errors.New("its first axis differs, and each run of a hysteresis chain depends on those before it")
	}
	if before.Sample != nil {
		for point := before.Sample.Count() - 1; point >= 0; point-- { // so that the first of equal points stays
			r.samples[old.SampleKey(point)] = point
		}
	}
	return r, nil
}

// Take returns a whole shard if all of it is to be had. Otherwise it returns a checkpoint with what is, or neither.
// It counts the runs taken.
func (r *Reuse) Take(shard *pb.Shard) (result *pb.ShardResult, c *pb.Checkpoint, runs int64) {
	return kindOf(r.sweep, shard).take(r, shard)
}

func sameBits(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) })
}

func sameScale(a, b *design.Scale) bool {
	const mostCompared = 1 << 20 // values; a longer axis is taken to differ
	same := a.Points == b.Points && a.Points <= mostCompared
	for i := int64(0); same && i < a.Points; i++ {
		same = a.Value(i) == b.Value(i)
	}
	return same
}

// counterpart returns the first run of the old sweep's point at the same place.
func (r *Reuse) counterpart(at design.Place) (before design.Place, found bool) {
	g := &r.old.Grid
	if at.Network >= g.Networks {
		return before, false
	}
	point := at.Network
	if g.Sample != nil {
		sample, shared := r.samples[r.sweep.SampleKey(r.sweep.Grid.SampleOf(at))]
		if !shared {
			return before, false
		}
		point = point*g.Sample.Count() + sample
	}
	for i := len(g.Axes) - 1; i >= 0; i-- {
		position := r.sweep.Grid.Position(at, i)
		if i > 0 || !r.sameFirstAxis { // a list may have a value twice
			position = g.Axes[i].Scale.Find(at.Coordinates[i])
		}
		if position < 0 {
			return before, false
		}
		point = point*g.Axes[i].Scale.Points + position
	}
	before = g.Place(g.RunAt(point, 0, false))
	sameSeed := sameBits(r.old.SeedCoordinates(before), r.sweep.SeedCoordinates(at))
	return before, sameSeed && sameBits(before.Coordinates, at.Coordinates)
}

// sameBase reports whether both sweeps reach the same threshold and steady state at a place, to the last bit.
func (r *Reuse) sameBase(at, before design.Place) bool {
	base := func(s *study.Sweep, at design.Place) []float64 {
		parameters := s.ParametersAt(at)
		if s.Grid.FromThreshold() {
			run, _, _ := s.Run(at)
			parameters = run.Parameters
		}
		steady, _ := s.Model.SteadyState(parameters)
		return append(parameters, steady...)
	}
	if r.sameAnchors || sameBits(base(r.sweep, at), base(r.old, before)) {
		return true
	}
	r.refuse("the steady state is followed from a corner of the grid, " +
		"and from the new one it differs, if only in its last digits")
	return false
}

// sameLine reports whether two places search the same stretch of the first axis for thresholds.
func (r *Reuse) sameLine(at, before design.Place) bool {
	g, old := &r.sweep.Grid, &r.old.Grid
	if !g.HasControl() {
		return true
	}
	return r.sameAnchors && r.sameFirstAxis && g.Levels == old.Levels && g.Level(at) == old.Level(before)
}

func (r *Reuse) refuse(reason string) { r.Refusal = cmp.Or(r.Refusal, errors.New(reason)) }

// usable returns the old shard of a unit, if this program computed all of it.
func (r *Reuse) usable(unit int64) *pb.ShardResult {
	result := r.stored(unit)
	if result == nil || result.GetAbandoned() {
		return nil
	}
	versions := append(slices.Clone(result.GetEarlierVersions()), result.GetProgramVersion())
	if len(versions) > 1 || versions[0] != version.Program() {
		r.refuse(fmt.Sprintf("it was computed by version %.60q, and this is %q", versions[0], version.Program()))
		return nil
	}
	return result
}
