package orbit

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/nonlinear"
	"github.com/turingsweep/turingsweep/engine/internal/system/scales"
)

// Section is Poincaré's: the plane through a state, at right angles to its motion.
type Section struct {
	Origin []float64
	// Normal is the unit direction of that motion.
	Normal []float64
	Metric scales.Metric
	// Within returns the state some time into a step from a to b. NewSection makes it Hermite's cubic.
	Within func(a, b []float64, span float64) func(time float64) ([]float64, error)
}

var errAtRest = errors.New("the state does not move")

// NewSection keeps its arguments. The function gives dx/dt.
func NewSection(origin []float64, metric scales.Metric, rates func(x []float64) []float64) (*Section, error) {
	normal := metric.Scaled(rates(origin))
	speed := floats.Norm(normal, 2)
	if !(speed > 0) || math.IsInf(speed, 0) {
		return nil, errAtRest
	}
	floats.Scale(1/speed, normal)
	hermite := func(a, b []float64, span float64) func(float64) ([]float64, error) {
		parts := [][]float64{a, b, rates(a), rates(b)}
		return func(time float64) ([]float64, error) {
			u := time / span
			v := 1 - u
			return dense.Combine(parts, []float64{v * v * (1 + 2*u), u * u * (1 + 2*v), span * u * v * v, -span * u * u * v}), nil
		}
	}
	return &Section{origin, normal, metric, hermite}, nil
}

// Projection returns that on the displacements which a metric allows, and which lie across a normal. That may be nil.
func Projection(metric scales.Metric, normal []float64) func(v []float64) {
	if normal == nil {
		return metric.Project
	}
	unit := slices.Clone(normal)
	metric.Project(unit)
	floats.Scale(1/dense.Length(unit), unit)
	return func(v []float64) {
		metric.Project(v)
		floats.AddScaled(v, -floats.Dot(v, unit), unit)
	}
}

// Slide moves a displacement along a velocity until it lies across a normal, and returns the time that this takes.
func Slide(v, normal, velocity []float64) (time float64) {
	time = -floats.Dot(v, normal) / floats.Dot(velocity, normal)
	floats.AddScaled(v, time, velocity)
	return time
}

// Return is a passage through a section, in the direction of its normal.
type Return struct {
	Time float64
	// Offset leads from the origin to the place of the passage.
	Offset []float64
	// Radius is the furthest that the motion has been from the origin so far.
	Radius float64
}

// Distance returns the length of the offset.
func (r Return) Distance() float64 { return dense.Length(r.Offset) }

// Watcher looks for the returns of a motion.
type Watcher struct {
	section *Section
	// last is the latest state, and height how far that lies ahead of the plane.
	last                 []float64
	height, time, radius float64
}

// Watch begins with a motion at some state, at time 0.
func (s *Section) Watch(from []float64) *Watcher {
	return &Watcher{section: s, last: slices.Clone(from)}
}

// Step takes the state some time after the last, and reports whether the motion has returned on the way.
func (w *Watcher) Step(x []float64, span float64) (r Return, returned bool) {
	s := w.section
	gap := s.Metric.Gap(x, s.Origin)
	height := floats.Dot(gap, s.Normal)
	w.radius = max(w.radius, dense.Length(gap))
	if w.height < 0 && height >= 0 {
		r, returned = w.locate(x, span, nonlinear.Point[[]float64]{At: span, Value: height, Data: gap}), true
	}
	copy(w.last, x)
	w.height, w.time = height, w.time+span
	return r, returned
}

// locate finds the passage within a step. The chord between its ends would miss the orbit.
func (w *Watcher) locate(x []float64, span float64, end nonlinear.Point[[]float64]) Return {
	const resolved = 1e-8 // of the step, which is far below the error of any interpolation
	type point = nonlinear.Point[[]float64]
	s := w.section
	stateAt, noise := s.Within(w.last, x, span), resolved*(end.Value-w.height)
	bracket := nonlinear.Bracket[[]float64]{A: point{Value: w.height}, B: end}
	// Where the interpolation fails, the best trial so far stands.
	zero, _ := nonlinear.Root(bracket, resolved*span, func(time float64, _ nonlinear.Bracket[[]float64]) (point, error) {
		y, err := stateAt(time)
		if err != nil {
			return point{}, err
		}
		gap := s.Metric.Gap(y, s.Origin)
		return point{Value: floats.Dot(gap, s.Normal), Noise: noise, Data: gap}, nil
	})
	if zero.Best != nil {
		end = *zero.Best
	}
	return Return{Time: w.time + end.At, Offset: end.Data, Radius: w.radius}
}
