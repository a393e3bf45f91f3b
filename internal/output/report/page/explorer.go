package page

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/output/report/results"
)

// Bounds on the explorer's data, which keep it under about 3 MB.
const (
	mostPicks = 256
	mostNodes = 400
	mostModes = 200
	mostEdges = 1500
)

// explorer is what page.js draws.
type explorer struct {
	XLabel   string    `json:"xLabel"`
	Picks    []pick    `json:"picks"`
	Networks []drawing `json:"networks"`
}

type pick struct {
	X           float64 `json:"x"`
	Amplitude   float64 `json:"amplitude"`
	Error       float64 `json:"error"`
	Run         int64   `json:"run"`
	Title       string  `json:"title"`
	Status      string  `json:"status"`
	Regime      string  `json:"regime"`
	Attractor   string  `json:"attractor"`
	Message     string  `json:"message"`
	Network     int     `json:"network"`
	Nodes       numbers `json:"nodes"`
	Eigenvalues numbers `json:"eigenvalues"`
	Growth      numbers `json:"growth"`
}

// drawing is a network. One that is too large has an even selection of its nodes, and no places.
type drawing struct {
	Labels []string `json:"labels"`
	X      numbers  `json:"x"`
	Y      numbers  `json:"y"`
	Edges  [][2]int `json:"edges"`
}

// numbers are written with the few digits that a picture needs.
type numbers []float64

func (n numbers) MarshalJSON() ([]byte, error) {
	out := []byte{'['}
	for i, v := range n {
		if i > 0 {
			out = append(out, ',')
		}
		if !numeric.Finite(v) {
			v = 0
		}
		out = strconv.AppendFloat(out, v, 'g', 4, 64)
	}
	return append(out, ']'), nil
}

// newExplorer returns nil if no run was simulated.
func newExplorer(r *results.Results) (*explorer, error) {
	const mostRows, mostNetworks = 2_000_000, 16
	examples := r.Examples()
	if len(examples) == 0 {
		return nil, nil
	}
	examples = numeric.Evenly(examples, max(2, min(mostPicks, mostRows/r.Network(results.RunOf(examples[0])).Nodes()/8)))
	runs := make([]int64, len(examples))
	for i, row := range examples {
		runs[i] = results.RunOf(row)
	}
	nodes, err := r.OfRuns("nodes", runs...)
	if err != nil {
		return nil, err
	}
	e, drawn := &explorer{XLabel: cmp.Or(r.Parameter, "run")}, map[*engine.Network]int{}
	for i, row := range examples {
		network := r.Network(runs[i])
		if _, ok := drawn[network]; !ok && len(drawn) == mostNetworks { // each costs a spectrum and a layout
			continue
		} else if !ok {
			drawn[network], e.Networks = len(e.Networks), append(e.Networks, newDrawing(network))
		}
		modes, curve := r.Dispersion(runs[i])
		if len(modes.Growth) == 0 {
			modes = curve
		}
		amplitude, uncertainty := results.AmplitudeOf(row)
		e.Picks = append(e.Picks, pick{
			X: row.Number(e.XLabel), Amplitude: amplitude, Error: uncertainty, Run: runs[i],
			Title: r.Describe(runs[i]), Status: row.Text("status"), Regime: row.Text("regime"), Message: row.Text("message"),
			Attractor: string(r.AttractorOf(row)), Network: drawn[network],
			Nodes:       results.Column(numeric.Evenly(nodes[runs[i]], mostNodes), "amplitude"),
			Eigenvalues: numeric.Evenly(modes.Eigenvalue, mostModes), Growth: numeric.Evenly(modes.Growth, mostModes),
		})
	}
	return e, nil
}

func newDrawing(network *engine.Network) (d drawing) {
	const longestLabel = 60
	g := network.Graph()
	for _, label := range numeric.Evenly(g.Labels, mostNodes) {
		d.Labels = append(d.Labels, fmt.Sprintf("%.*s", longestLabel, label))
	}
	if len(g.Labels) > mostNodes {
		return d
	}
	for _, place := range results.Layout(g) {
		d.X, d.Y = append(d.X, place.X), append(d.Y, place.Y)
	}
	for _, e := range numeric.Evenly(g.Edges, mostEdges) {
		d.Edges = append(d.Edges, [2]int{e.From, e.To})
	}
	return d
}
