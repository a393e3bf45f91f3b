package study

import (
	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// Analysis is a measure of grid points, which needs no simulation.
type Analysis struct {
	Name string
	// Since is the release that brought it, counted from 0.
	Since int
	// Layout, if not nil, returns its tables without their values.
	Layout func() []engine.Table
	// Rows, if not nil, computes them for a grid point. The run may lack its network, or the value of a threshold
	// axis, unless NeedsStability is set. Then only points that have a linear analysis are asked for.
	Rows           func(*Sweep, design.Place, engine.Run) []engine.Table
	NeedsStability bool
}

var analyses = map[string]*Analysis{}

func registerAnalysis(declaration spec.MeasureKind, a Analysis) {
	declaration.Analytic = true
	spec.RegisterMeasure(declaration)
	a.Name = declaration.Name
	a.Since = declaration.Since
	analyses[a.Name] = &a
}

// Analyses returns those that the sweep asks for.
func (s *Sweep) Analyses() (selected []*Analysis) {
	for i := range spec.MeasureKinds {
		kind := &spec.MeasureKinds[i]
		if kind.Analytic && s.Measures.Has(kind.Name) {
			selected = append(selected, analyses[kind.Name])
		}
	}
	return selected
}

// The names of the analyses.
const (
	Dispersion   = "dispersion"
	Eigenvectors = "eigenvectors"
	// Synchrony measures the stability of a uniform motion.
	Synchrony = "synchrony"
)

func init() {
	const (
		modeValues  = 7   // the numbers stored for each mode
		curveValues = 768 // and for the continuous curve
	)
	registerAnalysis(spec.MeasureKind{
		Kind: spec.Kind[spec.Measures]{Name: Dispersion}, Rank: 1,
		Size: func(_ spec.Measures, nodes, _ int64) int64 { return modeValues*nodes + curveValues },
	}, Analysis{Layout: engine.DispersionLayout, Rows: dispersionRows, NeedsStability: true})

	// Eigenvectors follow from the sweep, and are too many to store twice, so the merge works them out.
	registerAnalysis(spec.MeasureKind{Kind: spec.Kind[spec.Measures]{Name: Eigenvectors}, Rank: 2}, Analysis{})
}

func dispersionRows(s *Sweep, _ design.Place, run engine.Run) []engine.Table {
	rows, _ := engine.Dispersion(s.Model, run.Parameters, run.Network) // fails only where the analysis does
	return rows
}
