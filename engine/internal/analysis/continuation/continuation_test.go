package continuation

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/analysis/whole"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/internal/spec"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// modelA is Hata's, along the mobility d of one species.
func modelA(t *testing.T, nodes int, diffusion map[string]string, low, high float64) *Problem {
	t.Helper()
	s, err := model.New(model.Equations{
		Species: []string{"u", "v", "w"}, Parameters: []string{"d"}, Diffusion: diffusion, Guess: map[string]string{"u": "0.5", "v": "0.5", "w": "0.25"},
		Rates: map[string]string{"u": "u*(1 - u) - u*v/(u + 0.5)", "v": "u*v/(u + 0.5) - v/4 - v*w/(v + 0.5)", "w": "v*w/(v + 0.5) - w/2"},
	})
	must(t, err)
	n, err := graph.Generate(spec.Topology{Kind: "barabasi-albert", Nodes: nodes, MeanDegree: 6}, 1)
	must(t, err)
	return &Problem{
		Analyser: whole.New(s, linear.NewBranch(s.Patch), nil), Method: ode.NewRK4(s), Backend: kernel.Available()[0], Network: n,
		Task: Task{Parameters: []float64{0}, Low: low, High: high, From: low, Values: []float64{low, high}, MaxPoints: 60, StepScale: 1, Crossing: 1},
	}
}

func orbits(t *testing.T, nodes int) *Problem {
	return modelA(t, nodes, map[string]string{"u": "0.45*d", "v": "0.0045", "w": "0.0045"}, 0.53, 0.55)
}

func patterns(t *testing.T, nodes int) *Problem {
	return modelA(t, nodes, map[string]string{"u": "0.5", "v": "0.5*d", "w": "0.5"}, 0.0212, 0.023)
}

func finish(t *testing.T, p *Problem) []Branch {
	t.Helper()
	j, err := Begin(p, nil)
	must(t, err)
	defer j.Close()
	branches, _, err := j.Advance(time.Hour)
	must(t, err)
	return branches
}

func TestAKrylovSpaceFindsWhatTheWholeMatrixDoes(t *testing.T) {
	t.Parallel()
	for name, p := range map[string]*Problem{"orbits": orbits(t, 40), "patterns": patterns(t, 40)} {
		labelled := func() []Point {
			return slices.DeleteFunc(finish(t, p)[0].Points, func(p Point) bool { return !p.special() && p.Label != Lost })
		}
		want := labelled()
		p.LargestDense = 1
		got := labelled()
		if len(want) == 0 || len(got) != len(want) {
			t.Fatalf("%s: got %+v, want %+v", name, got, want)
		}
		for i, w := range want {
			if g := got[i]; g.Label != w.Label || g.Unstable != w.Unstable || math.Abs(g.Value/w.Value-1) > 1e-6 {
				t.Errorf("%s: got %s at %v with %d unstable, want %s at %v with %d", name, g.Label, g.Value, g.Unstable, w.Label, w.Value, w.Unstable)
			}
		}
	}
}

func TestABranchIsTheSameBitsFromEveryCheckpointAndKernel(t *testing.T) {
	t.Parallel()
	large := patterns(t, 12)
	large.LargestDense, large.MaxPoints = 1, 12
	for _, p := range []*Problem{orbits(t, 8), patterns(t, 12), large} {
		want := finish(t, p)
		var snapshot []byte
		for turn, done := 0, false; !done; turn++ {
			p.Backend = kernel.Available()[turn%len(kernel.Available())]
			j, err := Begin(p, snapshot)
			must(t, err)
			_, before := j.Snapshot()
			var got []Branch
			for points := before; points < before+3 && !done; snapshot, points = j.Snapshot() {
				got, done, err = j.Advance(0)
				must(t, err)
			}
			if j.Close(); done && (turn < 3 || len(got) == 0 || fmt.Sprint(got) != fmt.Sprint(want)) {
				t.Errorf("after %d turns, got %.900s, want %.900s", turn, fmt.Sprint(got), fmt.Sprint(want))
			}
		}
	}
}
