package validation

import (
	"math"
	"testing"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/sweeptest"
)

// Patterns leave u = 0 at several crossings of a path of three nodes, and come back to it at others.
func TestADiagramFromGoIsThatOfASweep(t *testing.T) {
	t.Parallel()
	rows := sweeptest.Table(t, runText(t, `
model: {species: [u], parameters: {r: 0}, equations: {u: u*(1 - r^2 - u^2)}, diffusion: {u: 0.2}, guess: {u: 0}}
network: {kind: path, nodes: 3}
sweep: {r: {from: -1.5, to: 1.5, points: 5}}
protocol: linear
continuation: {thresholds: 6}`), "branches")

	m, err := engine.NewModel(engine.Equations{
		Species: []string{"u"}, Parameters: []string{"r"}, Rates: map[string]string{"u": "u*(1 - r^2 - u^2)"},
		Diffusion: map[string]string{"u": "0.2"}, Guess: map[string]string{"u": "0"},
	})
	sweeptest.Must(t, err)
	path, err := engine.Topology{Kind: "path", Nodes: 3}.Generate(0)
	sweeptest.Must(t, err)
	scan := engine.Scan{Parameters: []float64{0}, From: -1.5, To: 1.5, Intervals: 4}
	branches, err := engine.Diagram(t.Context(), m, path, scan, engine.DiagramOptions{Crossings: 6})
	sweeptest.Must(t, err)

	if len(branches) < 7 {
		t.Errorf("there are %d branches, and each of three modes should add two to the base state", len(branches))
	}
	for i, b := range branches {
		for _, p := range b.Points {
			if len(rows) == 0 {
				t.Fatalf("the sweep ends before branch %d does", i)
			}
			row := rows[0]
			rows = rows[1:]
			parent := row.Number("parent")
			if math.IsNaN(parent) {
				parent = -1
			}
			samePlace := row.Number("branch") == float64(i) && parent == float64(b.Parent) && row["origin"] == b.Origin
			samePoint := row.Number("r") == p.Value && row.Number("amplitude") == p.Amplitude && row["label"] == p.Label
			if !samePlace || !samePoint || row["message"] != p.Message {
				t.Fatalf("branch %d has %+v, and the sweep %v", i, p, row)
			}
		}
	}
	if len(rows) > 0 {
		t.Errorf("the sweep goes on with %v", rows[0])
	}
}
