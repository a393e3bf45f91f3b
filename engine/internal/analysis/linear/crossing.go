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
	Unstable Trial[S]
	Slope    float64
}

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

// Between returns the crossing in an interval, and reports whether there is one.
//
// Both ends may be stable, and yet have different states: one has lost its stability on the way, and another has taken
// over, as at an invasion or a pitchfork. So where that may be, each end's own state is carried to the other end. The
// function follow returns how to do that, or nil if that state cannot be the one that gives way.
func Between[S Stability](a, b Trial[S], at func(float64) (S, error), follow func(from, to Trial[S]) func(float64) (S, error)) (Crossing[S], bool) {
	if a.Grows() != b.Grows() {
		if c, err := Cross(a, b, at); err == nil {
			return c, true
		}
	}
	for _, ends := range [][2]Trial[S]{{a, b}, {b, a}} {
		from, to := ends[0], ends[1]
		if from.Grows() {
			continue
		}
		along := follow(from, to)
		if along == nil {
			continue
		}
		var err error
		if to.At, err = along(to.Value); err != nil || !to.Grows() {
			continue
		}
		if c, err := Cross(from, to, along); err == nil {
			return c, true
		}
	}
	return Crossing[S]{}, false
}

// Walk analyses the ends of a scan's intervals, and shows visit each interval that has a steady state at both.
// Parts that have none are passed over. It is an error only if all of the scan has none.
func Walk[S Stability](scan Scan, at func(value float64) (S, error), visit func(from, to Trial[S])) error {
	var before *Trial[S]
	var failure error
	intervals, analysed := max(1, scan.Intervals), false
	for i := range intervals + 1 {
		share := float64(i) / float64(intervals)
		value := scan.From*(1-share) + scan.To*share
		s, err := at(value)
		if err != nil {
			if failure == nil {
				failure = err
			}
			before = nil
			continue
		}
		after := Trial[S]{value, s}
		if before != nil {
			visit(*before, after)
		}
		before, analysed = &after, true
	}
	if analysed {
		return nil
	}
	return failure
}
