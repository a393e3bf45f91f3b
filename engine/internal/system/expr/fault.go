package expr

import (
	"fmt"
	"slices"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Fault names the first operation whose result is not finite, with its operands, as in "sqrt(-1)".
// It is empty when there is none. The branch that an if does not take does not count.
func (t *Tape) Fault(vars []float64) string {
	return t.FixedFault(vars, func(int) bool { return false })
}

// FixedFault is Fault for the terms that are needed, and the same, whatever values the free variables have.
func (t *Tape) FixedFault(vars []float64, free func(variable int) bool) string {
	values, varying := t.run(vars, nil), t.varying(free)
	needed := make([]bool, len(t.steps))
	for _, root := range t.roots {
		needed[root] = true
	}
	for i, n := range slices.Backward(t.steps) {
		if !needed[i] {
			continue
		}
		operands := n.Operands()
		if n.Op.gates() && (varying[n.A] || !n.Op.opens(values[n.A])) {
			operands = operands[:1]
		}
		for _, operand := range operands {
			needed[operand] = true
		}
	}
	for i, n := range t.steps {
		if !needed[i] || varying[i] || numeric.Finite(values[i]) {
			continue
		}
		a, b := values[n.A], values[n.B]
		switch name := opNames[n.Op]; {
		case n.Op < Neg:
			return fmt.Sprint(values[i])
		case n.Op < Add:
			return fmt.Sprintf("%s(%g)", name, a)
		case n.Op == Mod:
			return fmt.Sprintf("mod(%g, %g)", a, b)
		default:
			return fmt.Sprintf("(%g)%s(%g)", a, name, b)
		}
	}
	return ""
}

// opNames spells the operations that can turn finite operands into a result that is not.
var opNames = map[Op]string{
	Add: "+", Sub: "-", Mul: "*", Div: "/", Pow: "^", Sqrt: "sqrt", Exp: "exp", Log: "log", Log10: "log10", Log2: "log2",
	Asin: "asin", Acos: "acos", Sinh: "sinh", Cosh: "cosh",
}

// varying reports, for each step, whether it depends on a free variable.
func (t *Tape) varying(free func(variable int) bool) []bool {
	varying := make([]bool, len(t.steps))
	for i, n := range t.steps {
		varying[i] = n.Op == Var && free(n.Var) || n.Op >= Neg && varying[n.A] || n.Op >= Add && varying[n.B]
	}
	return varying
}
