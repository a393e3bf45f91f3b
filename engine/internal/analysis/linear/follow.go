package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// solved is what rounding leaves after Newton's method where the Jacobian is poorly conditioned, relative to the
// state's length.
const solved = 1e-9

// Follow carries a steady state of field(0) to field(1) along its branch. If the
// branch ends on the way, at a fold or where the model fails, it returns nil.
func Follow(field func(s float64) Field, start []float64) []float64 {
	const (
		shortest  = 1e-9 // a step that fails even so has met the end of the branch
		short     = 1e-5 // a bend narrower than this share of the way is taken for a crossing
		unmoved   = 1e-2 // relative; a short step at a crossing moves the state by √short at most
		mostSteps = 2000
	)
	x, slope, step, reached := start, tangent(field, 0, start), 1.0, 0.0
	sign, sizes := field(0).Equations().Orientation(start), field(0).Sizes
	for range mostSteps {
		step = min(step, 1-reached)
		to := reached + step
		if step == 1-reached {
			to = 1
		}
		next, err := field(to).Equations().Newton(floats.AddScaledTo(make([]float64, len(x)), x, step, slope))
		ok := err == nil
		var nextSlope []float64
		var nextSign float64
		if ok {
			nextSlope, nextSign = tangent(field, to, next), field(to).Equations().Orientation(next)
			ok = sameBranch(x, next, slope, nextSlope, sizes, step)
			if step < short { // where branches cross the slope is undefined, but then the state has hardly moved
				ok = ok || distance(x, next, sizes) <= unmoved*length(start, sizes)
			} else { // two branches that only come close look like a crossing from afar
				ok = ok && !changesSign(x, next, sizes) && sign*nextSign >= 0
			}
		}
		switch {
		case ok && to == 1:
			return next
		case ok:
			x, slope, sign, reached, step = next, nextSlope, nextSign, to, 2*step
		case step < shortest:
			return nil
		default:
			step /= 3
		}
	}
	return nil
}

// tangent returns dx/ds, or zeros where that is not finite.
func tangent(field func(s float64) Field, s float64, x []float64) []float64 {
	const difference = 1e-7               // about the root of rounding, as suits a one-sided difference
	h := math.Copysign(difference, 0.5-s) // towards the middle, since the model may fail beyond the ends
	here := field(s)
	change := floats.SubTo(make([]float64, len(x)), field(s+h).Rates(x), here.Rates(x))
	floats.Scale(1/h, change)
	if slope, err := here.Equations().Step(x, change); err == nil {
		return slope
	}
	return make([]float64, len(x))
}

// sameBranch reports whether the slopes at both ends of a step account for what each species did.
func sameBranch(from, to, slope, nextSlope, sizes []float64, step float64) bool {
	// Curvature may explain a quarter of the change. Near an extremum there is no change, and a share of the value
	// serves.
	const ofChange, ofValue = 0.25, 1e-3
	for i := range from {
		change := to[i] - from[i]
		slack := ofChange*math.Abs(change) + ofValue*max(math.Abs(from[i]), math.Abs(to[i])) + solved*length(from, sizes)*sizes[i]
		if math.Abs(step*slope[i]-change) > slack || math.Abs(step*nextSlope[i]-change) > slack {
			return false
		}
	}
	return true
}

func changesSign(from, to, sizes []float64) bool {
	for i := range from {
		rounding := solved * length(from, sizes) * sizes[i]
		if min(from[i], to[i]) < -rounding && max(from[i], to[i]) > rounding {
			return true
		}
	}
	return false
}
