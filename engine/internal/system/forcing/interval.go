package forcing

import (
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
)

// interval holds all values that a term can take. Unlike samples, it cannot miss a pulse, however brief.
type interval struct{ low, high float64 }

var everything = interval{math.Inf(-1), math.Inf(1)}

func point(v float64) interval { return interval{v, v} }

func spanning(values ...float64) interval {
	s := point(values[0])
	for _, v := range values {
		s = interval{min(s.low, v), max(s.high, v)}
	}
	if math.IsNaN(s.low) {
		return everything
	}
	return s
}

func (a interval) width() float64 { return a.high - a.low }
func (a interval) size() float64  { return max(-a.low, a.high) }
func (a interval) hasZero() bool  { return a.low <= 0 && 0 <= a.high }

// meets reports whether the interval has offset + k × period, for some whole k.
func (a interval) meets(offset, period float64) bool {
	return !(math.Ceil((a.low-offset)/period) > (a.high-offset)/period)
}

func (a interval) abs() interval {
	if a.hasZero() {
		return interval{0, a.size()}
	}
	return spanning(math.Abs(a.low), math.Abs(a.high))
}

// corners bounds an operation that is monotonic in each operand.
func corners(op expr.Op, a, b interval) interval {
	at := func(x, y float64) float64 {
		if op == expr.Mul && (x == 0 || y == 0) {
			return 0
		}
		return expr.Apply(op, x, y)
	}
	if op < expr.Add {
		return spanning(at(a.low, 0), at(a.high, 0))
	}
	return spanning(at(a.low, b.low), at(a.low, b.high), at(a.high, b.low), at(a.high, b.high))
}

// enclose bounds an operation, and reports whether it may jump within.
func enclose(n expr.Node, a, b interval) (result interval, jumps bool) {
	switch n.Op {
	case expr.Less, expr.LessEqual, expr.Sign, expr.Floor:
		result = corners(n.Op, a, b)
		return result, result.low != result.high
	case expr.Equal:
		if a.high < b.low || b.high < a.low || a.width()+b.width() == 0 {
			return point(expr.Apply(n.Op, a.low, b.low)), false
		}
		return interval{0, 1}, true
	case expr.When, expr.Unless:
		if a.hasZero() && a.width() > 0 {
			return spanning(0, b.low, b.high), true
		}
		return corners(n.Op, point(a.low), b), false
	case expr.Mod:
		turns := corners(expr.Floor, smooth(expr.Node{Op: expr.Div, B: 1}, a, b), b)
		if turns.width() != 0 {
			return spanning(0, b.low, b.high), true
		}
		return corners(expr.Sub, a, corners(expr.Mul, turns, b)), false
	}
	return smooth(n, a, b), false
}

func smooth(n expr.Node, a, b interval) interval {
	switch whole := b.width() == 0 && b.low == math.Trunc(b.low); {
	case n.Op == expr.Sin || n.Op == expr.Cos:
		crest := 0.0
		if n.Op == expr.Sin {
			crest = math.Pi / 2
		}
		result := interval{-1, 1}
		if ends := corners(n.Op, a, b); a.width() < 2*math.Pi {
			if !a.meets(crest, 2*math.Pi) {
				result.high = ends.high
			}
			if !a.meets(crest+math.Pi, 2*math.Pi) {
				result.low = ends.low
			}
		}
		return result
	case n.Op == expr.Tan && a.meets(math.Pi/2, math.Pi), n.Op == expr.Div && b.hasZero(), n.Op == expr.Pow && b.low < 0 && a.hasZero():
		return everything
	case n.Op == expr.Pow && !whole && a.low < 0 && b.meets(0, 1):
		// A negative base has a power of either sign at each whole exponent, as in (-1)^floor(t).
		size := corners(n.Op, a.abs(), b).high
		return interval{-size, size}
	case n.Op == expr.Abs || n.Op == expr.Cosh || n.Op == expr.Mul && n.A == n.B:
		a, b = a.abs(), b.abs()
	case n.Op == expr.Pow && whole && math.Mod(b.low, 2) == 0:
		a = a.abs()
	case n.Op == expr.Pow && !whole, n.Op == expr.Sqrt, n.Op == expr.Log, n.Op == expr.Log2, n.Op == expr.Log10:
		a = interval{max(0, a.low), max(0, a.high)}
	}
	return corners(n.Op, a, b)
}
