package nonlinear

import "math"

// Point is a function's value somewhere, with whatever else was worked out there.
type Point[T any] struct {
	At, Value float64
	// Noise is the size of a value that cannot be told from zero.
	Noise float64
	Data  T
}

// Bracket holds two points whose values have opposite signs.
type Bracket[T any] struct{ A, B Point[T] }

// Width returns the distance between them.
func (b Bracket[T]) Width() float64 { return math.Abs(b.B.At - b.A.At) }

// Zero is where a search has ended.
type Zero[T any] struct {
	// Bracket is the last. Each of its ends has the sign that it began with.
	Bracket[T]
	// Best is the trial that was noise, or else the end with the smaller value, of those that are trials.
	// It is nil if none was made. A trial that has been left behind may be smaller still, but is far from the zero.
	Best *Point[T]
	// Resolved is set if that value is within its noise. Otherwise the function jumps across zero, or is too steep for
	// the width.
	Resolved bool
}

// Root narrows a bracket until a trial's value is noise, or the bracket has some width. It is the false position
// of Anderson and Björck (1973), which converges superlinearly on a smooth function. A growth rate has kinks and
// may be flat on one side, so whenever three trials have not halved the bracket, the next is at its middle.
//
// The function is also shown the present bracket. Its error ends the search, and is returned with what has been
// reached.
func Root[T any](b Bracket[T], width float64, f func(at float64, within Bracket[T]) (Point[T], error)) (Zero[T], error) {
	const slowTrials = 3
	zero := Zero[T]{Bracket: b}
	ends := [2]*Point[T]{&zero.A, &zero.B}
	// weights are the values at the ends, less for one that has stayed while the other moved.
	weights := [2]float64{b.A.Value, b.B.Value}
	var trials [2]*Point[T] // the latest at each end
	lastMoved, slow, toHalve := -1, 0, b.Width()
	for zero.Width() > width {
		at := zero.A.At + (zero.B.At-zero.A.At)*weights[0]/(weights[0]-weights[1])
		if slow >= slowTrials || !zero.holds(at) {
			at = zero.A.At + (zero.B.At-zero.A.At)/2
		}
		if !zero.holds(at) { // the ends are neighbouring numbers
			break
		}
		trial, err := f(at, zero.Bracket)
		if err != nil {
			return zero, err
		}
		if math.IsNaN(trial.Value) {
			return zero, ErrUndefined
		}
		trial.At = at
		if math.Abs(trial.Value) <= trial.Noise {
			zero.Best, zero.Resolved = &trial, true
			break
		}
		moved := 0
		if math.Signbit(trial.Value) != math.Signbit(zero.A.Value) {
			moved = 1
		}
		trials[moved], zero.Best = &trial, &trial
		if other := trials[1-moved]; other != nil && math.Abs(other.Value) <= math.Abs(trial.Value) {
			zero.Best = other
		}
		if moved == lastMoved {
			weights[1-moved] *= andersonBjorck(trial.Value / weights[moved])
		}
		*ends[moved], weights[moved], lastMoved = trial, trial.Value, moved
		slow++
		if zero.Width() <= toHalve/2 || slow > slowTrials {
			slow, toHalve = 0, zero.Width()
		}
	}
	return zero, nil
}

// holds reports whether a place lies strictly between the ends.
func (b Bracket[T]) holds(at float64) bool {
	return min(b.A.At, b.B.At) < at && at < max(b.A.At, b.B.At)
}

// andersonBjorck returns the factor on the end that stays, given how the value at the other has shrunk.
func andersonBjorck(shrunk float64) float64 {
	if shrunk < 1 {
		return 1 - shrunk
	}
	return 0.5
}

// RootOf returns the zero of a plain function between two places, where it has opposite signs, to within some width.
func RootOf(f func(at float64) float64, a, b, width float64) float64 {
	type point = Point[struct{}]
	ends := Bracket[struct{}]{point{At: a, Value: f(a)}, point{At: b, Value: f(b)}}
	if ends.A.Value == 0 {
		return a
	}
	if ends.B.Value == 0 {
		return b
	}
	zero, _ := Root(ends, width, func(at float64, _ Bracket[struct{}]) (point, error) { return point{Value: f(at)}, nil })
	if zero.Best == nil {
		return (a + b) / 2
	}
	return zero.Best.At
}
