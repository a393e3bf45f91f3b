package study_test

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"runtime"
	"slices"
	"testing"
	"weak"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/spec"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/sweeptest"
)

// A Brusselator on a path of three nodes. The mode at -1 has the determinant 24 - 8b, which is zero at b = 3.
// With c in place of b, the unstable side lies below the threshold, at c = 1.
const brusselator = `
model:
  species: [u, v]
  parameters: {b: 3, c: 1}
  equations: {u: 2 - (b/c + 1)*u + u^2*v, v: b/c*u - u^2*v}
  diffusion: {u: 1, v: 8}
network: {kind: path, nodes: 3}
`

func load(t *testing.T, overrides ...string) *study.Sweep {
	t.Helper()
	return study.Of(sweeptest.Load(t, sweeptest.Write(t, "sweep.yaml", brusselator), overrides...))
}

func TestDistancesCountTowardsTheUnstableSide(t *testing.T) {
	for axis, want := range map[string][3]float64{
		"b: {threshold_between: [2, 4], distance: [0.1, 0.2]}":     {3, 3.1, 3.2},
		"c: {threshold_between: [0.8, 1.5], distance: [0.1, 0.2]}": {1, 0.9, 0.8},
	} {
		s := load(t, "sweep={"+axis+"}", "continuation=true")
		task, origin, err := s.ContinuationAt(s.Grid.Place(0))
		sweeptest.Must(t, err)
		sweeptest.Near(t, "the threshold", origin.Threshold, want[0], 1e-8)
		if task.From != origin.Threshold || !(task.Low < task.From && task.From < task.High) {
			t.Errorf("the range from %v to %v does not reach beyond the threshold %v", task.Low, task.High, task.From)
		}
		for i, value := range want[1:] {
			at := s.Grid.Place(int64(i))
			run, values, err := s.Run(at)
			sweeptest.Must(t, err)
			sweeptest.Near(t, "the value", values[0], value, 1e-8)
			sweeptest.Near(t, "the distance", origin.Distance(values[0]), at.Coordinates[0], 1e-14)
			if run.Parameters[task.Vary] != values[0] || task.Values[i] != values[0] {
				t.Errorf("the run is at %v and the branches at %v, want %v", run.Parameters, task.Values, values)
			}
		}
	}
}

func TestAnAxisWithoutAThresholdHasNoValues(t *testing.T) {
	s := load(t, "sweep={b: {threshold_between: [1, 2], distance: [0.1]}}")
	_, values, err := s.Run(s.Grid.Place(0))
	if !errors.Is(err, study.ErrNoThreshold) || !math.IsNaN(values[0]) {
		t.Errorf("got %v and %v", values, err)
	}
}

func TestOnlyThePointBelowAThresholdHasIt(t *testing.T) {
	s := load(t, "sweep={b: [3.2, 2.5, 2.9, 3.1]}")
	for i, want := range []int{0, 0, 1, 0} {
		found := s.Thresholds(s.Grid.Place(int64(i)))
		if len(found) != want {
			t.Fatalf("point %d has %d thresholds, want %d", i, len(found), want)
		}
		for _, threshold := range found {
			sweeptest.Near(t, "the threshold", threshold.Value, 3, 1e-8)
		}
	}
}

func TestASeedFollowsFromThePlaceAndNotFromTheGrid(t *testing.T) {
	seeds := func(overrides ...string) map[string]uint64 {
		s := load(t, overrides...)
		all := map[string]uint64{}
		for i := range s.Grid.Runs() {
			at := s.Grid.Place(i)
			run, _, err := s.Run(at)
			sweeptest.Must(t, err)
			all[fmt.Sprint(at.Coordinates, at.Start, at.Back)] = run.Seed
		}
		return all
	}
	fine := seeds("sweep={b: [1, 1.5, 2]}", "ensemble.starts=3", "protocol=hysteresis")
	if distinct := slices.Compact(slices.Sorted(maps.Values(fine))); len(distinct) != 3*3*2 {
		t.Errorf("18 runs have %d seeds", len(distinct))
	}
	for place, seed := range seeds("sweep={b: [2, 1]}", "ensemble.starts=2") {
		if fine[place] != seed {
			t.Errorf("the run at %s has another seed in the larger sweep", place)
		}
	}
}

func TestSizesFollowFromTheAxes(t *testing.T) {
	s := load(t, "sweep={b: [1, 2], network.nodes: [5, 200, 7], c: [1, 2]}", "ensemble.starts=4",
		"integrate={dt: 0.125, transient: 3, average: 2}")
	got := []float64{float64(s.MostNodes()), s.Topologies(), float64(s.RunsTogether()), s.Steps()}
	if want := []float64{200, 3, 2 * 4, (3 + 2) / 0.125}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if s.SharesBatches() || s.OpenEnded() || !load(t).OpenEnded() || load(t, "protocol=linear").OpenEnded() {
		t.Error("only small networks share batches, and only runs that stop by themselves are open-ended")
	}
}

func TestEffortIsTheIntegralOfTheForecast(t *testing.T) {
	s := load(t, "sweep={b: [1, 2, 3, 4]}", "network={kind: barabasi-albert, nodes: 10, mean_degree: 4}",
		"ensemble.networks=2")
	s.Expect([]float64{10, 30}) // the two halves of each network's four runs
	for _, c := range []struct {
		first      int64
		runs, want float64
	}{{0, 2, 10}, {1, 2, 20}, {3, 2, 20}, {6, 0.5, 7.5}, {0, 8, 80}} {
		sweeptest.Near(t, fmt.Sprint("the effort of ", c), s.Effort().Of(c.first, c.runs), c.want, 1e-12)
	}
}

func TestAFailedLayerIsNamed(t *testing.T) {
	s := load(t)
	s.Layers = []study.Layer{{Name: "air", Topology: spec.Topology{Kind: "no such kind"}}}
	_, err := s.Network(s.Grid.Place(0))
	failed, is := errors.AsType[*study.LayerError](err)
	if !is || failed.Layer != "air" {
		t.Errorf("got %v", err)
	}
}

func TestNetworksAlongAnAxisAreMadeOnce(t *testing.T) {
	s := load(t, "sweep={network.nodes: [20, 21, 22, 23, 24, 25], b: [1, 2]}")
	var visited []weak.Pointer[engine.Network]
	for run := range s.Grid.Runs() {
		network, err := s.Network(s.Grid.Place(run))
		if err != nil {
			t.Fatal(err)
		}
		visited = append(visited, weak.Make(network))
		runtime.GC()
	}
	if !slices.Equal(visited[:6], visited[6:]) {
		t.Error("the second visits got other networks")
	}
}
