package work_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/study/tables"
	"github.com/turingsweep/turingsweep/internal/study/work"
	"github.com/turingsweep/turingsweep/internal/sweeptest"
	"github.com/turingsweep/turingsweep/internal/table"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// Each node of u' = pu - u³ rests at 0, or for p > 0 at ±√p. The growth rate at 0 is p.
const pitchfork = `
model: {species: [u], parameters: {p: 1}, equations: {u: p*u - u^3}, diffusion: {u: 5}, guess: {u: 0}}
network: {kind: path, nodes: 2}
start: {kind: values, u: 0.5}
sweep: {p: [-1, 1, 4]}
`

func load(t *testing.T, overrides ...string) *study.Sweep {
	t.Helper()
	return loadSweep(t, sweeptest.Write(t, "sweep.yaml", pitchfork), overrides...)
}

// compute drives some work as a worker does, in the shortest slices, and returns its result.
// It verifies a checkpoint after each slice, and keeps a few.
func compute(t *testing.T, s *study.Sweep, w work.Work) (result *pb.ShardResult, checkpoints []*pb.Checkpoint) {
	t.Helper()
	defer w.Close()
	integrator, err := engine.NewIntegrator(s.Model, engine.IntegratorOptions{})
	sweeptest.Must(t, err)
	defer integrator.Close()
	for w.Result() == nil {
		if w.Ready() {
			step, err := w.Next(work.Slice{Limit: time.Nanosecond})
			sweeptest.Must(t, err)
			if step.Run != nil {
				integrator.Add(*step.Run)
			}
		}
		ended, err := integrator.Advance(time.Nanosecond)
		sweeptest.Must(t, err)
		for _, r := range ended {
			w.Record(r)
		}
		if w.Result() != nil {
			break
		}
		c := w.Checkpoint(integrator)
		if c != nil {
			sweeptest.Must(t, work.VerifyCheckpoint(s, c))
			checkpoints = append(checkpoints, c)
		}
	}
	sweeptest.Must(t, work.Verify(s, w.Result()))
	if w.Ended() != w.Shard().GetRuns() || w.Ready() {
		t.Errorf("finished work has ended %d of %d, and is ready: %v", w.Ended(), w.Shard().GetRuns(), w.Ready())
	}
	return w.Result(), numeric.Evenly(checkpoints, 3)
}

func encoded(t *testing.T, result *pb.ShardResult) string {
	data, err := proto.MarshalOptions{Deterministic: true}.Marshal(result)
	sweeptest.Must(t, err)
	return string(data)
}

// checkRow compares a row of any kind of unit with the closed form, and returns how many values it compared.
func checkRow(t *testing.T, source string, r *table.Row) (compared int) {
	if source == tables.StoredRuns {
		p := r.Values[0]
		sweeptest.Near(t, "the growth rate", r.Stability.GetGrowthRate(), p, 1e-9)
		if r.Result != nil {
			sweeptest.Near(t, "the end of a run", math.Abs(r.Result.GetMeans()[0]), math.Sqrt(max(0, p)), 1e-6)
		}
		return 1
	}
	for _, b := range r.Branches {
		for _, point := range b.GetPoints() {
			u := point.GetMeans()[0]
			sweeptest.Near(t, "p on the branch", point.GetValue(), u*u, 1e-6)
			if point.GetLabel() == finding.AxisValue {
				compared++
			}
		}
	}
	return compared
}

func TestEveryKindOfUnitKeepsTheSameContract(t *testing.T) {
	for name, c := range map[string]struct {
		overrides   []string
		first, runs int64
		compared    int
		saves       bool
	}{
		"independent runs": {nil, 0, 3, 3, true},
		"a chain":          {[]string{"protocol=hysteresis"}, 0, 6, 6, true},
		"analyses":         {[]string{"protocol=linear"}, 0, 3, 3, false},
		"a branch":         {[]string{"continuation=true"}, 4, 1, 2, true}, // after three runs and the base state
	} {
		t.Run(name, func(t *testing.T) {
			s := load(t, c.overrides...)
			shard := &pb.Shard{FirstRun: c.first, Runs: c.runs}
			result, checkpoints := compute(t, s, work.Begin(s, shard, nil, nil))
			compared := 0
			for source, row := range work.Rows(s, result) {
				compared += checkRow(t, source, row)
			}
			if compared != c.compared || c.saves != (len(checkpoints) > 0) {
				t.Errorf("compared %d values, and got %d checkpoints", compared, len(checkpoints))
			}
			for _, checkpoint := range checkpoints {
				resumed, _ := compute(t, s, work.Begin(s, shard, checkpoint, nil))
				if encoded(t, resumed) != encoded(t, result) {
					t.Error("the result differs after a checkpoint")
				}
			}

			abandoned := work.Begin(s, shard, nil, nil).Abandon("it crashed")
			sweeptest.Must(t, work.Verify(s, abandoned))
			if !abandoned.GetAbandoned() || !strings.Contains(encoded(t, abandoned), "it crashed") {
				t.Errorf("the abandoned shard is %v", abandoned)
			}

			reuse, err := work.NewReuse(s, s, func(int64) *pb.ShardResult { return result })
			sweeptest.Must(t, err)
			taken, _, _ := reuse.Take(shard)
			if encoded(t, taken) != encoded(t, result) {
				t.Errorf("the same sweep reuses %v", taken)
			}

			result.Runs = append(result.Runs, &pb.Run{})
			if work.Verify(s, result) == nil {
				t.Error("a result with a run too many passes")
			}
		})
	}
}

func TestMalformedResultsAreRefused(t *testing.T) {
	s := load(t)
	whole, _ := compute(t, s, work.Begin(s, &pb.Shard{Runs: 3}, nil, nil))
	for fault, spoil := range map[string]func(*pb.ShardResult){
		"runs out of order": func(r *pb.ShardResult) { slices.Reverse(r.Runs) },
		"an unknown status": func(r *pb.ShardResult) { r.Runs[1].Status = "fine" },
		"a node too few":    func(r *pb.ShardResult) { r.Runs[1].Final = r.Runs[1].Final[1:] },
		"a missing point":   func(r *pb.ShardResult) { r.Points = r.Points[1:] },
		"no steady state":   func(r *pb.ShardResult) { r.Points[2].Stability.Steady = nil },
		"half a row": func(r *pb.ShardResult) {
			r.Points[0].Tables = []*pb.Table{{Columns: []string{"a", "b"}, Values: []float64{1}}}
		},
	} {
		spoilt := proto.CloneOf(whole)
		spoil(spoilt)
		if work.Verify(s, spoilt) == nil {
			t.Errorf("a result with %s passes", fault)
		}
	}
}

func TestBranchesFromRunsNeedOnlyTheirOwnLine(t *testing.T) {
	// Two lines of three runs. Each then has units for its base state, two sides of a crossing, and its runs.
	s := load(t, "sweep={p: [-1, 1, 4], network.nodes: [2, 3]}", "continuation={thresholds: 1, runs: true}")
	if work.LaterUnits(s) != 8 || work.CheckParts(s, 2) == nil || work.CheckParts(s, 1) != nil {
		t.Errorf("there are %d later units, and in parts: %v", work.LaterUnits(s), work.CheckParts(s, 2))
	}
	want := map[int64][][2]int64{9: {{0, 3}, {6, 9}}, 13: {{3, 6}, {10, 13}}}
	for unit := range int64(14) {
		got := work.Needs(s, &pb.Shard{FirstRun: unit, Runs: 1})
		if !slices.Equal(got, want[unit]) {
			t.Errorf("unit %d needs %v, want %v", unit, got, want[unit])
		}
	}
	runs, _ := compute(t, s, work.Begin(s, &pb.Shard{Runs: 6}, nil, nil))
	input := &pb.Input{}
	work.Gather(s, &pb.Shard{FirstRun: 13, Runs: 1}, input, runs)
	if len(input.GetSeeds()) != 3 {
		t.Fatalf("the seeds are %v", input.GetSeeds())
	}
	for _, seed := range input.GetSeeds() {
		sweeptest.Near(t, "the third node of a seed", seed.GetState()[2], math.Sqrt(max(0, seed.GetValue())), 1e-6)
	}
}

func TestRunsFromAnOlderCheckpointKeepTheirVersion(t *testing.T) {
	old := &pb.Checkpoint{
		ProgramVersion: "0.0.2", EarlierVersions: []string{"0.0.1"}, Ended: []*pb.Run{{Run: 1, Status: "ok"}},
	}
	result := work.Begin(load(t), &pb.Shard{Runs: 2}, old, nil).Abandon("crashed")
	runs := result.GetRuns()
	if !slices.Equal(result.GetEarlierVersions(), []string{"0.0.1", "0.0.2"}) ||
		runs[0].GetMessage() != "crashed" || runs[1].GetStatus() != "ok" {
		t.Errorf("got %v", result)
	}
}

func TestRefinementBisectsTheThreshold(t *testing.T) {
	const levels = 5
	s := load(t, "protocol=linear", "sweep.p={from: -0.7, to: 1.3, points: 3}", fmt.Sprint("refine.levels=", levels))
	refinement, round := work.NewRefinement(s)
	below, above := math.Inf(-1), math.Inf(1)
	points := 0
	for ; round.Runs() > 0; round = refinement.Next() {
		shard := &pb.Shard{FirstRun: round.Run(0), Runs: round.Runs()}
		for i := range round.Runs() {
			shard.Listed = append(shard.Listed, round.Run(i))
		}
		result, _ := compute(t, s, work.Begin(s, shard, nil, nil))
		refinement.Add(result)
		for _, piece := range work.Pieces(s, result) {
			points++
			p := piece.GetPoints()[0].GetValues()[0]
			if p < 0 {
				below = max(below, p)
			} else {
				above = min(above, p)
			}
		}
	}
	sweeptest.Near(t, "the last cell round p = 0", above-below, 1.0/(1<<levels), 1e-12)
	if points != 3+levels {
		t.Errorf("that took %d points", points)
	}
}
