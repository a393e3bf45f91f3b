package expr

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Switches reports whether the formulas have an operation that jumps: a comparison, if, sign, floor or mod.
func (t *Tape) Switches() bool {
	return slices.ContainsFunc(t.steps, func(n Node) bool { return n.Op.Jumps() })
}

// Relaxed is Eval with each switch that depends on a free variable cut loose from its operands. In their
// place, draw gives it a weight from 0 (off) to 1 (on), which is the same wherever the same test is made.
//
// A branch may so be taken outside its domain. A term that is then not finite is drawn too.
func (t *Tape) Relaxed(vars []float64, free func(variable int) bool, draw func() float64) []float64 {
	r := relaxation{steps: t.steps, values: t.run(vars, nil), varying: t.varying(free), draw: draw, weights: map[Node]float64{}}
	for i, n := range t.steps {
		if r.varying[i] && n.Op != Var {
			if r.values[i] = r.value(n); !numeric.Finite(r.values[i]) {
				r.values[i] = draw()
			}
		}
	}
	out := make([]float64, len(t.roots))
	for i, root := range t.roots {
		out[i] = r.values[root]
	}
	return out
}

// relaxation is the state of one call of Relaxed.
type relaxation struct {
	steps   []Node
	values  []float64
	varying []bool
	draw    func() float64
	weights map[Node]float64
}

func (r *relaxation) value(n Node) float64 {
	a, b := r.values[n.A], r.values[n.B]
	switch {
	case n.Op == Less || n.Op == Equal:
		return r.weight(n)
	case n.Op == LessEqual:
		return 1 - r.weight(Node{Op: Less, A: n.B, B: n.A})
	case n.Op == Sign:
		return 2*r.weight(n) - 1
	case n.Op == Floor:
		return math.Floor(a) + r.weight(n)
	case n.Op == Mod:
		return b * r.weight(n)
	case n.Op.gates() && r.varying[n.A]:
		on := a
		if !r.steps[n.A].Op.compares() {
			on = r.weight(Node{Op: When, A: n.A})
		}
		if n.Op == Unless {
			return (1 - on) * b
		}
		return on * b
	}
	return Apply(n.Op, a, b)
}

func (r *relaxation) weight(test Node) float64 {
	if _, ok := r.weights[test]; !ok {
		r.weights[test] = r.draw()
	}
	return r.weights[test]
}
