// Package continuation follows steady states and periodic orbits of a whole network along a
// parameter, by pseudo-arclength continuation, and locates where their stability changes.
//
// The unknowns are one vector: the state as [node][species], then the period, then the parameter.
// An orbit's state is one point on it. A steady state's period is zero.
package continuation

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/whole"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// Problem is a system on a network, along one parameter. Nothing in it is changed.
type Problem struct {
	Analyser *whole.Analyser
	Method   ode.Method
	Backend  kernel.Backend
	Network  *graph.Network
	Task
	// LargestDense is the number of values up to which all eigenvalues are worked out. Zero picks what is quickest.
	LargestDense int
}

// Task says which branches to follow; see engine.Continuation.
type Task struct {
	Parameters      []float64
	Vary            int
	Low, High, From float64
	Values          []float64
	MaxPoints       int
	StepScale       float64
	Crossing, Side  int
	Seeds           []Seed
	Known           []Point
}

// Seed is the end of a run; see engine.BranchSeed.
type Seed struct {
	Value           float64
	State           []float64
	Frequency, Step float64
}

// Branch is in order along its curve; see engine.Branch.
type Branch struct {
	Parent, Mode int
	Points       []Point
}

// Point is a solution with its stability; see engine.BranchPoint.
type Point struct {
	Value, Period, Amplitude float64
	Means                    []float64
	Unstable, Neutral        int
	LeadingExponent          float64
	Label                    string
	Mode                     int
	Message                  string
	State, NodeAmplitudes    []float64
}

// The labels, as in AUTO.
const (
	Fold           = spec.Fold
	BranchPoint    = spec.BranchPoint
	Hopf           = spec.Hopf
	PeriodDoubling = spec.PeriodDoubling
	Torus          = spec.Torus
	AtValue        = spec.AxisValue
	End            = spec.End
	Lost           = spec.Lost
)

// resolved returns the differences that two solutions for the same point may have: in a value that is reported, and in
// the parameter.
func (p *Point) resolved() (value, parameter float64) {
	const steady, periodic = 1e-7, 1e-4
	size := floats.Norm(p.Means, math.Inf(1))
	if p.Period > 0 {
		return periodic*p.Amplitude + 10*steady*size, steady * math.Abs(p.Value)
	}
	return steady * (p.Amplitude + size), steady / 100 * math.Abs(p.Value)
}

func within(tolerance float64) func(a, b float64) bool {
	return func(a, b float64) bool { return math.Abs(a-b) <= tolerance }
}

// Alike reports whether two labelled points are the same solution, or images of each other under a symmetry of the
// network.
func (p *Point) Alike(q *Point) bool {
	value, parameter := p.resolved()
	return p.Label == q.Label && (p.Value == q.Value || p.Label != AtValue && within(parameter)(p.Value, q.Value)) &&
		within(1e-6*p.Period)(p.Period, q.Period) && within(value)(p.Amplitude, q.Amplitude) && slices.EqualFunc(p.Means, q.Means, within(value))
}

// Same reports whether they are the same solution.
func (p *Point) Same(q *Point) bool {
	value, _ := p.resolved()
	return p.Alike(q) && slices.EqualFunc(p.NodeAmplitudes, q.NodeAmplitudes, within(value)) && (p.Period > 0 || slices.EqualFunc(p.State, q.State, within(value)))
}

// Identifies reports whether only one branch passes through a point, which is labelled.
func (p *Point) Identifies() bool { return p.Label == AtValue || p.Label == Fold }

func (p *Point) special() bool {
	return p.Label != "" && p.Label != AtValue && p.Label != End && p.Label != Lost
}

// decideCounts gives a point whose values are too near zero to be counted the count of a neighbour, if no special point
// lies between. That matters next to a crossing, where the critical value grows only as the square of the amplitude.
func decideCounts(points []Point) {
	adopt := func(p, from *Point) {
		if !p.special() && !from.special() && p.Unstable >= 0 && from.Neutral < p.Neutral && from.Unstable >= p.Unstable && from.Unstable+from.Neutral <= p.Unstable+p.Neutral {
			p.Unstable, p.Neutral = from.Unstable, from.Neutral
		}
	}
	for i := 1; i < len(points); i++ {
		adopt(&points[i], &points[i-1])
	}
	for i := len(points) - 2; i >= 0; i-- {
		adopt(&points[i], &points[i+1])
	}
}

func stateOf(u []float64) []float64 { return u[:len(u)-2] }
func periodOf(u []float64) float64  { return u[len(u)-2] }
func valueOf(u []float64) float64   { return u[len(u)-1] }

func unknowns(x []float64, period, value float64) []float64 {
	return append(slices.Clip(x), period, value)
}

func plus(u []float64, factor float64, v []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(u)), u, factor, v)
}

func times(factor float64, v []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(v)), factor, v)
}

func divided(v, scales []float64) []float64 {
	return floats.DivTo(make([]float64, len(v)), v, scales[:len(v)])
}
