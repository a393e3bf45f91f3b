package study

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// SynchronyCrossings is the name under which the thresholds of synchrony travel with a grid point.
// The merge moves them to their own place on the axis.
const SynchronyCrossings = "synchrony crossings"

func init() {
	const (
		modeValues  = 11   // the numbers stored for each mode
		curveValues = 1280 // and for the continuous curve
	)
	registerAnalysis(spec.MeasureKind{
		Kind: spec.Kind[spec.Measures]{Name: Synchrony}, Rank: 10, Since: 1,
		Size: func(_ spec.Measures, nodes, _ int64) int64 { return modeValues*nodes + curveValues },
	}, Analysis{Layout: engine.SynchronyLayout, Rows: synchronyRows})
}

// synchronyRows drops its errors. The reader refuses a model that has no such analysis, and the point's own row says
// why it has no network, no spectrum, or parameters that make no sense.
func synchronyRows(s *Sweep, at design.Place, run engine.Run) []engine.Table {
	analyser, err := s.synchrony.get(struct{}{}, func() int { return 1 }, func() (*engine.Synchrony, error) {
		return engine.NewSynchrony(s.Model)
	})
	if err != nil || run.Network == nil {
		return nil
	}
	var rows []engine.Table
	if !slices.ContainsFunc(run.Parameters, math.IsNaN) {
		rows, _ = analyser.Exponents(run.Parameters, run.Network)
	}
	values, own := s.synchronyScan(at)
	if own > 0 {
		crossings, _ := analyser.Thresholds(s.ParametersAt(at), run.Network, s.Grid.Axes[0].Parameter, values, own)
		crossings.Name = SynchronyCrossings
		rows = append(rows, crossings)
	}
	return slices.DeleteFunc(rows, func(t engine.Table) bool { return len(t.Values) == 0 })
}

// synchronyScan returns the values of the first axis's scan from a point to the line's end, and how many of them are
// the point's own: those before the next point. On a threshold axis the first point has them all.
func (s *Sweep) synchronyScan(at design.Place) (values iter.Seq[float64], own int) {
	if !s.Grid.HasControl() || s.Grid.Level(at) > 0 {
		return nil, 0
	}
	axis := &s.Grid.Axes[0]
	position := s.Grid.Position(at, 0)
	switch {
	case axis.FromThreshold && position == 0:
		all := s.bracketAndGrid(at)
		return slices.Values(all), len(all)
	case axis.FromThreshold || axis.Scale.Next(position) < 0:
		return nil, 0
	}
	parts := ScanParts((axis.Scale.Points - 1) / s.Grid.Stride())
	return func(yield func(float64) bool) {
		last := position
		for next := s.nextOfFirstRound(last); next >= 0; next = s.nextOfFirstRound(next) {
			from, to := axis.Scale.Value(last), axis.Scale.Value(next)
			for i := range parts {
				if !yield(from + (to-from)*float64(i)/float64(parts)) {
					return
				}
			}
			last = next
		}
		yield(axis.Scale.Value(last))
	}, parts
}

// bracketAndGrid returns, in order, the values of a threshold axis's scan and those of its grid.
func (s *Sweep) bracketAndGrid(at design.Place) []float64 {
	axis := &s.Grid.Axes[0]
	all := floats.Span(make([]float64, scanIntervals+1), axis.Bracket[0], axis.Bracket[1])
	if origin, err := s.origin(at); err == nil {
		for i := int64(0); i < axis.Scale.Points; i += s.Grid.Stride() {
			all = append(all, origin.Value(axis.Scale.Value(i)))
		}
	}
	slices.Sort(all)
	return all
}
