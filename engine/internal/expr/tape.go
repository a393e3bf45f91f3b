package expr

import (
	"fmt"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Tape evaluates a fixed list of formulas. It may be used from many goroutines.
type Tape struct {
	steps []Node // operands are positions in steps
	roots []ID
}

// Tape prepares the roots for evaluation.
func (g *Graph) Tape(roots ...ID) *Tape {
	t := &Tape{}
	position := map[ID]ID{}
	for i, id := range g.Reachable(roots...) {
		n := g.nodes[id]
		n.A, n.B = position[n.A], position[n.B]
		position[id] = ID(i)
		t.steps = append(t.steps, n)
	}
	for _, root := range roots {
		t.roots = append(t.roots, position[root])
	}
	return t
}

// Eval returns the value of each formula for the given variables.
func (t *Tape) Eval(vars []float64) []float64 {
	return t.Append(make([]float64, 0, len(t.roots)), vars)
}

// Append appends what Eval returns.
func (t *Tape) Append(out, vars []float64) []float64 {
	var small [128]float64
	values := t.run(vars, small[:0])
	for _, root := range t.roots {
		out = append(out, values[root])
	}
	return out
}

// Fault names the first operation whose result is not finite, with its
// operands, as in "sqrt(-1)". It is empty when there is none.
func (t *Tape) Fault(vars []float64) string {
	values := t.run(vars, nil)
	for i, n := range t.steps {
		if numeric.Finite(values[i]) {
			continue
		}
		a, b := values[n.A], values[n.B]
		switch name := opNames[n.Op]; {
		case n.Op < Neg:
			return fmt.Sprint(values[i])
		case n.Op < Add:
			return fmt.Sprintf("%s(%g)", name, a)
		default:
			return fmt.Sprintf("(%g)%s(%g)", a, name, b)
		}
	}
	return ""
}

var opNames = map[Op]string{
	Add: "+", Sub: "-", Mul: "*", Div: "/", Pow: "^", Min: "min", Max: "max",
	Sqrt: "sqrt", Abs: "abs", Exp: "exp", Log: "log", Tanh: "tanh", Sin: "sin", Cos: "cos",
}

func (t *Tape) run(vars, values []float64) []float64 {
	values = slices.Grow(values, len(t.steps))[:len(t.steps)]
	for i := range t.steps {
		switch n := &t.steps[i]; n.Op {
		case Const:
			values[i] = n.Value()
		case Var:
			values[i] = vars[n.Var]
		default:
			values[i] = apply(n.Op, values[n.A], values[n.B])
		}
	}
	return values
}

func apply(op Op, a, b float64) float64 {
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
		return math.Pow(a, b)
	case Min:
		return min(a, b)
	case Max:
		return max(a, b)
	case Neg:
		return -a
	case Sqrt:
		return math.Sqrt(a)
	case Abs:
		return math.Abs(a)
	case Exp:
		return math.Exp(a)
	case Log:
		return math.Log(a)
	case Tanh:
		return math.Tanh(a)
	case Sin:
		return math.Sin(a)
	case Cos:
		return math.Cos(a)
	case Step:
		if a == 0 {
			return 0.5
		}
		return max(0, math.Copysign(1, a))
	}
	panic(fmt.Sprintf("expr: operation %d takes no operands", op))
}
