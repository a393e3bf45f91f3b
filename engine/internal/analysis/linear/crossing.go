package linear

import (
	"errors"
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/nonlinear"
)

// Where a growth rate crosses zero. It serves steady states with Laplacian modes and without.

// Stability is that of a steady state.
type Stability interface {
	// Leading returns the largest growth rate, and the size of one that cannot be told from zero.
	Leading() (growth, neutral float64)
	// Rate bounds those of the system.
	Rate() float64
}

// Trial is a Stability at one value of a parameter.
type Trial[S Stability] struct {
	Value float64
	At    S
}

// Grows reports whether the state is unstable beyond rounding.
func (t Trial[S]) Grows() bool {
	growth, neutral := t.At.Leading()
	return growth > neutral
}

// point has a value that is zero just on the unstable side. The growth rate itself would not
// do, since among a family of steady states it is zero on all of the stable side.
func (t Trial[S]) point() nonlinear.Point[S] {
	growth, neutral := t.At.Leading()
	p := nonlinear.Point[S]{At: t.Value, Value: growth - 2*neutral, Data: t.At}
	if t.Grows() {
		p.Noise = neutral
	} else {
		p.Value = min(p.Value, -math.SmallestNonzeroFloat64)
	}
	return p
}

// Crossing is a zero of the leading growth rate.
type Crossing[S Stability] struct {
	Value float64
	// Unstable is the stability just on that side, and Slope the growth rate's derivative by the parameter.
	// At a fold, they are that of the saddle which the state meets, and infinite.
	Unstable Trial[S]
	Slope    float64
}

// Fold reports whether the steady state ends there.
func (c Crossing[S]) Fold() bool { return math.IsInf(c.Slope, 0) }

var errJump = errors.New("the steady state jumps to another branch, and nothing crosses zero")

// Cross solves for the crossing between two trials, of which one grows.
func Cross[S Stability](a, b Trial[S], at func(value float64) (S, error)) (Crossing[S], error) {
	const (
		resolved = 1e-15 // of the parameter's size: a few roundings
		jump     = 1e-6  // of the system's rate; a larger growth rate next to a stable state is no crossing
		nearZero = 1e-3  // the share of the bracket that stands in for the size of a threshold at zero
	)
	stable, unstable := a, b
	if a.Grows() {
		stable, unstable = b, a
	}
	width := unstable.Value - stable.Value
	least := nearZero * math.Abs(width)
	if end := unstable.point(); math.Abs(end.Value) > end.Noise {
		bracket := nonlinear.Bracket[S]{A: stable.point(), B: end}
		zero, err := nonlinear.Root(bracket, resolved*least, func(value float64, _ nonlinear.Bracket[S]) (nonlinear.Point[S], error) {
			s, err := at(value)
			if err != nil {
				return nonlinear.Point[S]{}, err
			}
			return Trial[S]{value, s}.point(), nil
		})
		if err != nil {
			return Crossing[S]{}, err
		}
		end = zero.B
		if zero.Resolved {
			end = *zero.Best
		}
		farGrowth, _ := unstable.At.Leading()
		unstable = Trial[S]{end.At, end.Data}
		// A fold that is approached as a root is as steep as this at the last digit.
		if growth, _ := unstable.At.Leading(); growth > jump*max(unstable.At.Rate(), farGrowth) {
			return Crossing[S]{}, errJump
		}
	}
	return extrapolate(unstable, math.Copysign(max(math.Abs(unstable.Value), least), width), width, at), nil
}

// extrapolate measures the slope at a trial that only just grows, and goes back along it to the zero.
// Its differences lie on the unstable side, where the critical eigenvalue is sure to lead. Size and width point that
// way.
func extrapolate[S Stability](from Trial[S], size, width float64, at func(float64) (S, error)) Crossing[S] {
	const (
		difference = 1e-5 // of the size: the cube root of rounding, as suits a formula of second order
		distinct   = 1e4  // times the neutral rate; a smaller change would leave the slope under six digits
		widen      = 32
	)
	c := Crossing[S]{Value: from.Value, Unstable: from, Slope: math.Copysign(0, width)}
	growth, neutral := from.At.Leading()
	beyond := func(h float64) (float64, bool) {
		s, err := at(from.Value + h)
		if err != nil {
			return 0, false
		}
		rate, _ := s.Leading()
		return rate, rate > 0
	}
	h := difference * size
	near, ok := beyond(h)
	for ok && near < distinct*neutral && math.Abs(2*widen*h) < math.Abs(width) {
		h *= widen
		near, ok = beyond(h)
	}
	far, farOK := beyond(2 * h)
	if !ok || !farOK {
		return c
	}
	c.Slope = math.Copysign((4*near-far-3*growth)/(2*h), width)
	if back := growth / c.Slope; math.Abs(back) < math.Abs(width) && near > 2*growth {
		c.Value -= back
	}
	return c
}
