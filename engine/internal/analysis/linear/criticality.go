package linear

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// classify reads the kind of bifurcation off the normal form. For a repeated
// eigenvalue it tries many shapes from the eigenspace, and one that runs away makes it subcritical.
func (t *Threshold) classify(d *Dispersion, k int) {
	const shapesOfRepeated = 32                                              // those that run away fill a cone, which so many are likely to hit
	if d.Spectrum.Directed || d.Continuous() || d.Local.derivatives == nil { // the projections need orthogonal modes
		return
	}
	space := d.Spectrum.Spaces[k]
	mode, ok := d.Local.Mode(space.Value, d.Spectrum.Vector(space.First))
	if !ok {
		return
	}
	if k == d.Uniform() && t.classifyInvasion(d, mode) {
		return
	}
	runsAway, saturates := false, true
	note := func(quadratic, cubic float64) {
		// With a quadratic term, one sign of the mode runs away at once, and a branch reaches back below the threshold.
		runsAway, saturates = runsAway || math.Abs(quadratic) > 0 || cubic > 0, saturates && cubic < 0
	}
	quadratic, cubic := d.normalForm().Coefficients(mode)
	note(quadratic, cubic)
	for i, rng := 0, numeric.Random(1); space.Count > 1 && i < shapesOfRepeated && !runsAway; i++ {
		mode.Shape = randomShape(d.Spectrum, space, rng)
		note(d.normalForm().Coefficients(mode))
		if mode.Oscillates() {
			other := randomShape(d.Spectrum, space, rng)
			floats.AddScaled(other, -floats.Dot(other, mode.Shape), mode.Shape)
			floats.Scale(1/floats.Norm(other, 2), other)
			note(0, d.normalForm().CircularCubic(mode, mode.Shape, other))
		}
	}
	switch {
	case runsAway:
		t.Subcritical = true
	case saturates:
		t.Supercritical = true
		if space.Count == 1 && k != d.Uniform() {
			t.AmplitudeCoefficient = mode.MeanSize() * math.Sqrt(math.Abs(t.GrowthSlope/cubic))
		}
	}
}

// classifyInvasion decides a threshold at which absent densities begin to grow, and reports whether it is one. They
// can leave zero in one direction only, so the sign of the quadratic term there says whether they appear gradually.
func (t *Threshold) classifyInvasion(d *Dispersion, mode *Mode) bool {
	if mode.Oscillates() {
		return false
	}
	const vanished = 1e-14 // of the species' unit; a total that is held leaves rounding in the absent species
	direction := 0.0
	for s, unit := range d.Local.units {
		absent := d.Local.densities()[s] && math.Abs(d.Local.Steady[s]) <= vanished*unit
		if share := real(mode.Right[s]) / unit; absent && math.Abs(share) > math.Abs(direction) {
			direction = share
		}
	}
	quadratic := direction * real(cmplxs.Dot(mode.Left, d.Local.derivative(0, mode.Right, mode.Right)))
	t.Supercritical, t.Subcritical = quadratic < 0, quadratic > 0
	return quadratic != 0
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
