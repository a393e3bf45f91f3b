package results_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/output/report/results"
	"github.com/turingsweep/turingsweep/internal/sweeptest"
)

// Two nodes of u' = pu - u³, coupled by d and started apart, rest at ±√(p - 2d). The growth rate at 0 is p.
const apart = `
model: {species: [u], parameters: {p: 1, d: 0}, equations: {u: p*u - u^3}, diffusion: {u: d}, guess: {u: 0}}
network: {kind: path, nodes: 2}
start: {kind: values, u: index - 0.5}
sweep: {p: [3, 1, 2], d: [0.2, 0.1]}
ensemble: {starts: 2}
`

func TestRunsFallIntoTheCellsOfTheirPlaces(t *testing.T) {
	dir := t.TempDir()
	plan := sweeptest.Load(t, sweeptest.Write(t, "sweep.yaml", apart))
	sweeptest.RunIn(t, dir, plan)
	r, err := results.Read(dir, plan)
	sweeptest.Must(t, err)
	for x, p := range []float64{1, 2, 3} {
		for y, d := range []float64{0.1, 0.2} {
			cell := r.Cell(x, y, false)
			sweeptest.Near(t, "the amplitude", cell.Samples[results.Plotted].Mean(), math.Sqrt(2*(p-2*d)), 1e-6)
			sweeptest.Near(t, "the growth rate", cell.Samples[results.Growth].Mean(), p, 1e-9)
			if cell.Samples[results.Plotted].Count != 2 || cell.Share(engine.FixedPoint) != 1 {
				t.Errorf("the cell at p = %v and d = %v is %+v", p, d, cell)
			}
		}
	}
	nodes, err := r.OfRuns("nodes", 11, 0, 99)
	sweeptest.Must(t, err)
	if len(nodes) != 2 {
		t.Fatalf("got the nodes of %d runs", len(nodes))
	}
	for run, u := range map[int64]float64{0: math.Sqrt(3 - 0.4), 11: math.Sqrt(2 - 0.2)} {
		if got := results.Column(nodes[run], "final_u"); !floats.EqualApprox(got, []float64{-u, u}, 1e-6) {
			t.Errorf("run %d ends at %v, want ±%v", run, got, u)
		}
	}
}
