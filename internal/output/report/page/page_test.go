package page_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/internal/output/report/page"
	"github.com/turingsweep/turingsweep/internal/output/report/results"
	"github.com/turingsweep/turingsweep/internal/sweeptest"
)

// A Brusselator on a path of three nodes. The mode at -1, whose vector is (1, 0, -1), has the determinant 24 - 8b.
const brusselator = `
model:
  species: [u, v]
  parameters: {b: 3}
  equations: {u: 2 - (b+1)*u + u^2*v, v: b*u - u^2*v}
  diffusion: {u: 1, v: 8}
network: {labels: [x, y, z], edges: "1 2, 2 3"}
sweep: {b: [2.5, 3.5]}
`

func read(t *testing.T, overrides ...string) *results.Results {
	dir := t.TempDir()
	plan := sweeptest.Load(t, sweeptest.Write(t, "sweep.yaml", brusselator), overrides...)
	sweeptest.RunIn(t, dir, plan)
	r, err := results.Read(dir, plan)
	sweeptest.Must(t, err)
	return r
}

func TestTheOnsetIsReadFromItsRow(t *testing.T) {
	r := read(t, "protocol=linear")
	o := page.OnsetOf(r, r.Thresholds[0])
	sweeptest.Near(t, "the threshold", o.Threshold.Threshold, 3, 1e-8)
	sweeptest.Near(t, "the eigenvalue", *o.Eigenvalue, -1, 1e-12)
	sweeptest.Near(t, "the participation", o.Participation, 2, 1e-9)
	sweeptest.Near(t, "the degree", o.ModeDegree, 1, 1e-9)
	slices.Sort(o.Carriers)
	if !slices.Equal(o.Carriers, []string{"x", "z"}) || o.Mode != 2 || o.GrowthSlope <= 0 || o.Fit.Points != 0 {
		t.Errorf("got %+v", o)
	}
}

func TestTheExplorerHasEachRunWithItsModes(t *testing.T) {
	e, err := page.NewExplorer(read(t))
	sweeptest.Must(t, err)
	if len(e.Picks) != 2 || len(e.Networks) != 1 || len(e.Networks[0].Edges) != 2 {
		t.Fatalf("got %+v", e)
	}
	for _, p := range e.Picks {
		if !floats.EqualApprox(slices.Sorted(slices.Values(p.Modes)), []float64{-3, -1, 0}, 1e-12) {
			t.Fatalf("the eigenvalues are %v", p.Modes)
		}
		for k, l := range p.Modes {
			a, d := p.X-1+l, -4+8*l // the diagonal of the mode's Jacobian; the other two entries are 4 and -b
			want := (a+d)/2 + math.Sqrt(max(0, (a-d)*(a-d)/4-4*p.X))
			sweeptest.Near(t, "a growth rate", p.Growth[k], want, 1e-9)
		}
		sweeptest.Near(t, "the nodes' amplitudes together", floats.Norm(p.Nodes, 2), p.Value, 1e-6)
	}
}
