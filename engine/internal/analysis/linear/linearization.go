package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
)

// Bounds on what a run watches, since each vector costs a projection at every sample.
const (
	mostWatchedVectors = 12
	mostVectorsOfSpace = 4
)

// Linearization holds the leading eigenvalues of J + ΛD at the uniform steady
// state, as far as they bear on a run. Its zero value stands for no analysis.
type Linearization struct {
	Dispersion *Dispersion
	Steady     []float64
	// Growth is the leading growth rate, and Unstable and Stable its sign beyond rounding.
	Growth           float64
	Unstable, Stable bool
	// Bound is set if Growth is only an upper bound.
	Bound bool
	// ReactionRate bounds the rates of the local dynamics.
	ReactionRate float64
	// Watched lists the spaces that grow or are close to growing, fastest first.
	Watched []int
	// Rivals is set if more than one mode might grow.
	Rivals bool
}

// Linearization picks the modes that a run should watch.
func (d *Dispersion) Linearization() Linearization {
	growth := d.Growth(d.Fastest)
	l := Linearization{
		Dispersion: d, Steady: d.Local.Steady, ReactionRate: d.Local.ReactionRate(),
		Growth: growth, Unstable: d.Grows(d.Fastest), Stable: growth < -d.neutral, Bound: d.Continuous(),
	}
	patterns := d.patterns()
	// If the uniform mode grows, the run leaves the steady state and its modes behind.
	if l.Bound || len(patterns) == 0 || d.Grows(d.Uniform()) {
		return l
	}
	lead := d.Growth(patterns[0])
	if !l.Unstable && !l.Stable {
		l.Growth = lead // a family of steady states is neutral, but sets no time scale
	}
	// The nonlinear terms shift growth rates by about the leading one, so a
	// slightly stable mode is a rival too. Below the threshold, the slowest modes are watched.
	cutoff, vectors, growing := min(-lead/2, 2*lead), 0, 0
	for _, k := range patterns {
		count := d.Spectrum.Spaces[k].Count
		vectors += min(count, mostVectorsOfSpace)
		if d.Growth(k) < cutoff || vectors > mostWatchedVectors {
			break
		}
		l.Watched, growing = append(l.Watched, k), growing+count
	}
	l.Rivals = d.Grows(patterns[0]) && growing > 1
	return l
}

// WatchedVectors returns a few Laplacian eigenvectors of each watched space.
func (l Linearization) WatchedVectors() (vectors [][][]float64) {
	for _, k := range l.Watched {
		space := l.space(k)
		space.Count = min(space.Count, mostVectorsOfSpace)
		vectors = append(vectors, l.Dispersion.Spectrum.Basis(space))
	}
	return vectors
}

func (l Linearization) space(k int) graph.Space { return l.Dispersion.Spectrum.Spaces[k] }

// SlowRates returns the eigenvalues of the fastest-growing space and of the watched ones.
func (l Linearization) SlowRates() []complex128 {
	d := l.Dispersion
	if d == nil {
		return nil
	}
	rates := []complex128{d.Rates[d.Fastest]}
	for _, k := range l.Watched {
		rates = append(rates, d.Rates[k])
	}
	return rates
}

// Overlap returns the cosine between a state's pattern and the eigenspace of the fastest non-uniform mode, or NaN.
func (l Linearization) Overlap(x []float64) float64 {
	d := l.Dispersion
	if d == nil || d.Uniform() == 0 || d.Continuous() {
		return math.NaN()
	}
	species := len(l.Steady)
	means, along := state.Means(x, species), 0.0
	for _, vector := range d.Spectrum.Basis(l.space(d.patterns()[0])) {
		projection := make([]float64, species)
		for i, v := range x {
			projection[i%species] += vector[i/species] * (v - means[i%species])
		}
		along = math.Hypot(along, floats.Norm(projection, 2))
	}
	return min(1, along/floats.Norm(state.NodeAmplitudes(x, species), 2))
}
