package engine

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/graph"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Criticality says whether a pattern grows from zero or appears with a jump.
type Criticality string

// The kinds of bifurcation. It is empty where the cubic normal form does not decide.
const (
	Supercritical Criticality = "supercritical"
	Subcritical   Criticality = "subcritical"
)

// classify reads the kind of bifurcation off the normal form. For a repeated
// eigenvalue it tries many shapes from the eigenspace, and one that runs away makes it subcritical.
func (t *Threshold) classify(d *dispersion, k int) {
	const shapesOfRepeated = 32
	if d.Directed || d.continuous() { // the projections need orthogonal modes
		return
	}
	space := d.Spaces[k]
	mode, ok := d.Mode(space.Value, d.Vectors[space.First])
	if !ok {
		return
	}
	runsAway, saturates := false, true
	note := func(quadratic, cubic float64) {
		// With a quadratic term, one sign of the mode runs away at once, and a branch reaches back below the threshold.
		runsAway, saturates = runsAway || math.Abs(quadratic) > 0 || cubic > 0, saturates && cubic < 0
	}
	quadratic, cubic := d.Coefficients(mode)
	note(quadratic, cubic)
	for i, rng := 0, numeric.Random(1); space.Count > 1 && i < shapesOfRepeated && !runsAway; i++ {
		mode.Shape = randomShape(d.Spectrum, space, rng)
		if note(d.Coefficients(mode)); mode.Oscillates() {
			other := randomShape(d.Spectrum, space, rng)
			floats.AddScaled(other, -floats.Dot(other, mode.Shape), mode.Shape)
			floats.Scale(1/floats.Norm(other, 2), other)
			note(0, d.CircularCubic(mode, mode.Shape, other))
		}
	}
	switch {
	case runsAway:
		t.Criticality = Subcritical
	case saturates:
		if t.Criticality = Supercritical; space.Count == 1 && k != d.uniform() {
			t.AmplitudeCoefficient = mode.MeanSize() * math.Sqrt(math.Abs(t.GrowthSlope/cubic))
		}
	}
}

// randomShape returns a unit vector of an eigenspace.
func randomShape(s *graph.Spectrum, space graph.Space, rng *rand.Rand) []float64 {
	shape := make([]float64, len(s.Values))
	for _, vector := range s.Basis(space) {
		floats.AddScaled(shape, rng.NormFloat64(), vector)
	}
	floats.Scale(1/floats.Norm(shape, 2), shape)
	return shape
}
