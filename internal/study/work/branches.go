package work

import (
	"errors"
	"iter"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/study/tables"
	"github.com/turingsweep/turingsweep/internal/table"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// branches is the kind of unit that follows branches of continuation. Each unit is a shard. A line of the grid has
// one for its base state, one for each side of each crossing, and then one for the ends of its runs.
type branches struct{ sweep *study.Sweep }

// branchUnit is where such a unit lies.
type branchUnit struct {
	// first is the line's first run, and task the unit's position among the line's.
	first, task int64
	origin      finding.Origin
}

func (k branches) unitsPerLine() int64 {
	c := k.sweep.Continuation
	if c.Runs {
		return 2 + 2*c.Thresholds
	}
	return 1 + 2*c.Thresholds
}

func (k branches) runsPerLine() int64 {
	g := &k.sweep.Grid
	return g.Starts * max(g.Axes[0].Scale.Points, g.Chain())
}

func (k branches) locate(shard *pb.Shard) branchUnit {
	number := shard.GetFirstRun() - k.sweep.Grid.Runs()
	u := branchUnit{first: number / k.unitsPerLine() * k.runsPerLine(), task: number % k.unitsPerLine()}
	switch {
	case u.task == 0:
		u.origin = finding.FromBase
	case u.task <= 2*k.sweep.Continuation.Thresholds:
		u.origin = finding.FromCrossing
	default:
		u.origin = finding.FromRun
	}
	return u
}

// LaterUnits returns how many units follow the runs.
func LaterUnits(s *study.Sweep) int64 {
	if s.Continuation == nil {
		return 0
	}
	k := branches{s}
	return s.Grid.Runs() / k.runsPerLine() * k.unitsPerLine()
}

// turn puts a unit before its network's runs, unless it has to wait for them.
func (k branches) turn(shard *pb.Shard) turn {
	u := k.locate(shard)
	t := turn{network: u.first / k.sweep.RunsTogether(), length: math.MaxInt}
	if u.origin == finding.FromRun {
		t.length = math.MinInt
	}
	return t
}

func (k branches) needs(shard *pb.Shard) [][2]int64 {
	u := k.locate(shard)
	if u.origin != finding.FromRun {
		return nil
	}
	own := shard.GetFirstRun()
	return [][2]int64{{u.first, u.first + k.runsPerLine()}, {own - u.task, own}}
}

// gather takes the labelled points of the line's other branches, and the ends of its runs.
func (k branches) gather(shard *pb.Shard, input *pb.Input, needed *pb.ShardResult) {
	for _, b := range needed.GetBranches() {
		for _, p := range b.GetPoints() {
			if p.GetLabel() == "" {
				continue
			}
			input.Known = append(input.Known, &pb.BranchPoint{
				Value: p.GetValue(), Period: p.GetPeriod(), Amplitude: p.GetAmplitude(), Means: p.GetMeans(),
				Label: p.GetLabel(),
			})
		}
	}
	first := k.locate(shard).first
	points := byIndex(needed.GetPoints())
	for _, run := range needed.GetRuns() {
		onLine := first <= run.GetRun() && run.GetRun() < first+k.runsPerLine()
		frequency, usable := seedFrequency(run)
		if !onLine || !usable {
			continue
		}
		point := points[k.sweep.Grid.Place(run.GetRun()).Point]
		input.Seeds = append(input.Seeds, &pb.Seed{
			Value: point.GetValues()[0], State: run.GetFinal(), Dt: run.GetDt(), Frequency: frequency,
		})
	}
}

// seedFrequency reports whether a run ended on a fixed point, whose frequency is zero, or on a cycle.
func seedFrequency(run *pb.Run) (frequency float64, usable bool) {
	attractor := tables.AttractorOf(run)
	regime := engine.Regime(run.GetRegime())
	atRest := regime == engine.Uniform || regime == engine.Stationary
	switch {
	case engine.Status(run.GetStatus()) != engine.OK:
		return 0, false
	case attractor == engine.FixedPoint || attractor == "" && atRest:
		return 0, true
	case attractor == engine.Periodic || attractor == "":
		return run.GetFrequency(), run.GetFrequency() > 0
	}
	return 0, false
}

func (k branches) verify(result *pb.ShardResult) error {
	if err := verifyCount(result, 0); err != nil {
		return err
	}
	nodes, species := 0, len(k.sweep.Species)
	if network, err := k.sweep.Network(k.sweep.Grid.Place(k.locate(result.GetShard()).first)); err == nil {
		nodes = network.Nodes()
	}
	malformed := func(p *pb.BranchPoint) bool {
		stored := len(p.GetNodeAmplitudes())
		return len(p.GetMeans()) != species || stored != 0 && stored != nodes || len(p.GetState()) != stored*species
	}
	for _, b := range result.GetBranches() {
		if len(b.GetPoints()) == 0 || slices.ContainsFunc(b.GetPoints(), malformed) {
			return errors.New("a branch is malformed")
		}
	}
	return nil
}

func (branches) verifyEnded(*pb.Run) bool { return false }

func (k branches) rows(result *pb.ShardResult) iter.Seq2[string, *table.Row] {
	return func(yield func(string, *table.Row) bool) {
		u := k.locate(result.GetShard())
		r := &table.Row{Place: k.sweep.Grid.Place(u.first), Branches: result.GetBranches(), Origin: string(u.origin)}
		yield(tables.StoredBranches, r)
	}
}

func (k branches) take(r *Reuse, shard *pb.Shard) (*pb.ShardResult, *pb.Checkpoint, int64) {
	u := k.locate(shard)
	at := k.sweep.Grid.Place(u.first)
	before, found := r.counterpart(at)
	sameSettings := r.old.Continuation != nil && *r.old.Continuation == *k.sweep.Continuation
	sameSeeds := u.origin != finding.FromRun || r.old.Grid.Starts == k.sweep.Grid.Starts
	if !found || !r.sameLine(at, before) || !sameSettings || !sameSeeds {
		return nil, nil, 0
	}
	stored := r.usable(r.old.Grid.Runs() + before.Line*k.unitsPerLine() + u.task)
	if stored == nil {
		return nil, nil, 0
	}
	result := newResult(shard)
	result.Branches = stored.GetBranches()
	return result, nil, 0
}

// UnitsName says what a sweep's units are, in the plural.
func UnitsName(s *study.Sweep) string {
	if LaterUnits(s) > 0 {
		return "runs and units of continuation"
	}
	return "runs"
}
