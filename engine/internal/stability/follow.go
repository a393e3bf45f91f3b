package stability

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Follow carries a steady state of field(0) to field(1) along its branch. If the
// branch ends on the way, at a fold or where the model fails, it returns nil and how far it got.
func Follow(field func(s float64) Field, start []float64) (x []float64, reached float64) {
	const shortest, mostSteps = 1e-9, 2000
	x, slope, step := start, tangent(field, 0, start), 1.0
	for range mostSteps {
		step = min(step, 1-reached)
		to := reached + step
		if step == 1-reached {
			to = 1
		}
		next, ok := field(to).Newton(floats.AddScaledTo(make([]float64, len(x)), x, step, slope))
		var nextSlope []float64
		if ok {
			nextSlope = tangent(field, to, next)
			// Where branches cross the slope is undefined, but then the state has hardly moved.
			ok = sameBranch(x, next, slope, nextSlope, step) || step < 1e-5 && floats.Distance(x, next, 2) <= 1e-2*floats.Norm(start, 2)
		}
		switch {
		case ok && to == 1:
			return next, 1
		case ok:
			x, slope, reached, step = next, nextSlope, to, 2*step
		case step < shortest:
			return nil, reached
		default:
			step /= 3
		}
	}
	return nil, reached
}

// tangent returns dx/ds, or zeros where that is not finite.
func tangent(field func(s float64) Field, s float64, x []float64) []float64 {
	h := math.Copysign(1e-7, 0.5-s) // towards the middle, since the model may fail beyond the ends
	here := field(s)
	change, jacobian := floats.SubTo(make([]float64, len(x)), here.Rates(x), field(s+h).Rates(x)), here.Jacobian(x)
	if floats.Scale(1/h, change); numeric.Finite(change...) && numeric.Finite(jacobian...) {
		if slope := leastSquares(jacobian, len(x))(change); numeric.Finite(slope...) {
			return slope
		}
	}
	return make([]float64, len(x))
}

// sameBranch reports whether the slopes at both ends of a step account for what each species did.
func sameBranch(from, to, slope, nextSlope []float64, step float64) bool {
	for i := range from {
		change := to[i] - from[i]
		slack := 0.25*math.Abs(change) + 1e-3*max(math.Abs(from[i]), math.Abs(to[i])) + 1e-9*floats.Norm(from, 2)
		if math.Abs(step*slope[i]-change) > slack || math.Abs(step*nextSlope[i]-change) > slack {
			return false
		}
	}
	return true
}

// SteadyStates returns the distinct zeros that Newton's method reaches from the list of starts, in order.
func (f Field) SteadyStates(species int) (found [][]float64) {
	for x := range f.fromManyStarts(species) {
		if !slices.ContainsFunc(found, func(other []float64) bool { return floats.Distance(x, other, 2) <= 1e-5*floats.Norm(x, 2) }) {
			found = append(found, x)
		}
	}
	slices.SortFunc(found, slices.Compare)
	return found
}
