package linear

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
)

// At a distance d from a fold, the growth rate is -k√d and the state is x + v√d. A saddle lies opposite, at x - v√d,
// and grows as fast as the state decays.

// foldReach is how many of the shortest steps a fold may lie ahead of the last trial.
const foldReach = 8

// fold reports whether a stable state, on its way from a trial towards some value, ends at one beside its last trial.
func (p Path[S]) fold(from, last Trial[S], towards float64) (none Crossing[S], ok bool) {
	const (
		back  = 8 * foldReach // steps, to a trial that is clearly further away
		slow  = 1e-2          // of the first rate: what is left of it at 1e-4 of the way
		alike = 0.5           // the share by which the saddle's rate may differ
	)
	first, _ := from.At.Leading()
	near, _ := last.At.Leading()
	if last.Value == towards && math.Abs(near) > slow*math.Abs(first) {
		return none, false
	}
	// The last trial may be the fold itself, from which Newton's method can take either branch or none.
	step := shortestStep(from.Value, towards)
	value := last.Value - back*step
	earlier := p.carry(from, end[S]{Trial[S]{Value: value}, ErrNoSteadyState})
	far, _ := earlier.At.Leading()
	left := back * near * near / (far*far - near*near)
	if earlier.Value != value || !(far < 0 && left >= 0 && left <= foldReach) {
		return none, false
	}
	opposite := floats.SubTo(make([]float64, len(last.At.Steady())), last.At.Steady(), earlier.At.Steady())
	floats.AddScaledTo(opposite, earlier.At.Steady(), 2*far/(far-near), opposite)
	x, _ := p.Solve(opposite, value) // nil if there is none
	saddle, ok := p.trial(x, value)
	if !ok || !saddle.Grows() {
		return none, false
	}
	growth, _ := saddle.At.Leading()
	c := Crossing[S]{Value: last.Value + left*step, Unstable: saddle, Slope: math.Inf(cmp.Compare(step, 0))}
	return c, math.Abs(growth+far) <= -alike*far
}

// orFold returns a crossing, or the fold that it is. A trial on a fold grows by rounding, with nothing beyond it to
// give a slope.
func (p Path[S]) orFold(c Crossing[S], from Trial[S], towards float64) Crossing[S] {
	if c.Slope == 0 {
		if fold, ok := p.fold(from, c.Unstable, towards); ok {
			return fold
		}
	}
	return c
}

// sameFold reports whether a fold at the start of an interval has been found from both sides of that.
func sameFold[S Analysed](a, b Crossing[S], from, to float64) bool {
	return (a.Fold() || b.Fold()) && math.Abs(a.Value-b.Value) <= 2*foldReach*math.Abs(shortestStep(from, to))
}
