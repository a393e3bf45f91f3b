package expr

import (
	"fmt"
	"math"

	"github.com/turingsweep/turingsweep/internal/elementary"
)

// Apply returns op(a, b), or op(a) if op takes one operand. It is not for an operation that Reaches.
func Apply(op Op, a, b float64) float64 {
	switch op {
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return a * b
	case Div:
		return a / b
	case Pow:
		return elementary.Pow(a, b)
	case Min:
		return min(a, b)
	case Max:
		return max(a, b)
	case Mod:
		return modulo(a, b)
	case Less:
		return indicator(a < b)
	case LessEqual:
		return indicator(a <= b)
	case Equal:
		return indicator(a == b)
	case When, Unless:
		if op.opens(a) {
			return b
		}
		return 0
	default:
		return applyUnary(op, a)
	}
}

func applyUnary(op Op, a float64) float64 {
	switch op {
	case Neg:
		return -a
	case Sqrt:
		return math.Sqrt(a)
	case Abs:
		return math.Abs(a)
	case Exp:
		return elementary.Exp(a)
	case Log:
		return math.Log(a)
	case Tanh:
		return elementary.Tanh(a)
	case Sin:
		return math.Sin(a)
	case Cos:
		return math.Cos(a)
	case Log10:
		return log10(a)
	case Log2:
		return math.Log2(a)
	case Tan:
		return math.Tan(a)
	case Asin:
		return math.Asin(a)
	case Acos:
		return math.Acos(a)
	case Atan:
		return math.Atan(a)
	case Sinh:
		return elementary.Sinh(a)
	case Cosh:
		return elementary.Cosh(a)
	case Floor:
		return math.Floor(a)
	case Sign:
		if math.Abs(a) > 0 {
			return math.Copysign(1, a)
		}
		return a
	case Step:
		if a == 0 {
			return 0.5
		}
		return max(0, math.Copysign(1, a))
	}
	panic(fmt.Sprintf("expr: operation %d takes no operands", op))
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// modulo returns a - b floor(a/b), rounded once.
func modulo(a, b float64) float64 {
	r := math.Mod(a, b)
	switch {
	case r == 0:
		return 0 // and not -0
	case (r < 0) != (b < 0):
		return r + b
	}
	return r
}

// log10 is exact at powers of ten, where math.Log10 can fall short and so mislead floor.
func log10(x float64) float64 {
	y := math.Log10(x)
	if whole := math.Round(y); x > 0 && !math.IsInf(x, 1) && math.Pow10(int(whole)) == x {
		return whole
	}
	return y
}
