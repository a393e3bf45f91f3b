package tables

import (
	"testing"
	"time"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/spec"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/table"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// trace follows the base state of u' = pu - u³ on a ring of five, or a branch from one of its crossings.
// The first is that of the uniform mode, and the second that of a pair of modes.
func trace(t *testing.T, crossing, mostPoints int) (branches []*pb.Branch) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	model, err := engine.NewModel(engine.Equations{
		Species: []string{"u"}, Parameters: []string{"p"},
		Rates: map[string]string{"u": "p*u - u^3 + laplacian(u)"}, Guess: map[string]string{"u": "0"},
	})
	must(err)
	ring, err := engine.Topology{Kind: "ring", Nodes: 5, MeanDegree: 2}.Generate(0)
	must(err)
	tracer, err := engine.NewTracer(model, ring, engine.Continuation{
		Parameters: []float64{-1}, Low: -1, High: 2, From: -1, Values: []float64{-1, 2},
		MaxPoints: mostPoints, Crossing: crossing,
	}, engine.IntegratorOptions{}, nil)
	must(err)
	defer tracer.Close()
	for done := false; !done; {
		var found []engine.Branch
		found, done, err = tracer.Advance(time.Second)
		must(err)
		for i := range found {
			branches = append(branches, BranchMessage(&found[i], study.Origin{Side: 1}))
		}
	}
	if len(branches) == 0 {
		t.Fatalf("crossing %d has no branch", crossing)
	}
	return branches
}

func TestCausesAreRecoveredFromTheEnginesWords(t *testing.T) {
	for _, c := range []struct {
		crossing, mostPoints int
		want                 causes
	}{
		{1, 1000, causes{}},
		{1, 3, causes{atLimit: true}},
		{2, 1000, causes{repeated: true}},
		{2, 3, causes{atLimit: true, repeated: true}},
	} {
		points := trace(t, c.crossing, c.mostPoints)[0].GetPoints()
		if got := recoverCauses(points); got != c.want {
			t.Errorf("crossing %d with up to %d points ends with %q, which gives %+v, want %+v",
				c.crossing, c.mostPoints, points[len(points)-1].GetMessage(), got, c.want)
		}
	}
}

func TestCausesAreRecoveredFromTheWordsOfTheSecondRelease(t *testing.T) {
	points := []*pb.BranchPoint{{Message: "it has reached max_points"}, {
		Message: "it leaves the range of the axis; " +
			"it starts at an eigenvalue that is repeated 2 times, where there may be more branches",
	}}
	if got := recoverCauses(points); !got.atLimit || !got.repeated {
		t.Errorf("got %+v", got)
	}
}

// The state 0 is stable up to p = 0, and ±√p from there on.
func TestADiagramKeepsABranchOnceAndSaysWhereItIsStable(t *testing.T) {
	s := sweepAlong(t, "linear", -1, 2)
	s.Topology = spec.Topology{Kind: "ring", Nodes: 5, MeanDegree: 2}
	s.Continuation = &study.Continuation{}
	unit := func(origin finding.Origin, crossing int) *table.Row {
		return &table.Row{Place: s.Grid.Place(0), Origin: string(origin), Branches: trace(t, crossing, 1000)}
	}
	uniform := unit(finding.FromCrossing, 1)
	out := merged(t, s, StoredBranches, []*table.Row{unit(finding.FromBase, 0), uniform, uniform}, "")

	counts := out.findings[finding.Branches{}.Label()].(finding.Branches)
	if counts.Count != 2 || counts.Lost+counts.AtLimit+counts.Repeated != 0 {
		t.Fatalf("got %+v", counts)
	}
	stability := out.findings[finding.Stability{}.Label()].(finding.Stability)
	for i, want := range [][2]float64{{-1, 0}, {0, 2}} {
		b := stability.Branches[i]
		if len(b.Stable) != 1 || !same([]float64{b.Stable[0][0].Value, b.Stable[0][1].Value}, want[:]) {
			t.Errorf("branch %d is %+v, want it stable on %v", i, b, want)
		}
	}
}
