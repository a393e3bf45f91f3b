package scales

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/internal/elementary"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Making a model dimensionless, as by hand. Terms that are added should be of one size, the argument of
// a function such as exp should be of order one, and each species should change at one common rate. In the
// logarithms of the sizes these wishes are linear, and they are met as nearly as can be by least squares.
// A change of units only shifts that solution.

// magnitude is the logarithm of a term's size, as a linear function of the unknowns: its last entry is the
// constant. It is nil for a term that is zero.
type magnitude []float64

// balancer gathers the normal equations.
type balancer struct {
	normal dense.Matrix
	right  []float64
}

// balance fills in the sizes that are zero. One that the equations leave open is 1.
func balance(patch *model.System, parameters, sizes []float64) {
	const widest = 300 // e-foldings, so that the square of a size is still finite
	n := len(sizes)
	b := &balancer{normal: dense.New(n + 1), right: make([]float64, n+1)} // the last unknown is the rate
	ofSpecies := make([]magnitude, n)
	for i, size := range sizes {
		ofSpecies[i] = b.constant(size)
		if size == 0 {
			ofSpecies[i] = b.unknown(i)
		}
	}
	for i, rate := range b.ofRates(patch, parameters, ofSpecies) {
		b.equate(rate, sum(ofSpecies[i], 1, b.unknown(n)))
	}
	logs := b.normal.LeastSquares().Shortest(b.right)
	for i, size := range sizes {
		if size == 0 {
			sizes[i] = elementary.Exp(max(-widest, min(widest, logs[i])))
		}
	}
}

func (b *balancer) unknown(i int) magnitude {
	m := make(magnitude, len(b.right)+1)
	m[i] = 1
	return m
}

func (b *balancer) constant(value float64) magnitude {
	if value == 0 || !numeric.Finite(value) {
		return nil
	}
	m := make(magnitude, len(b.right)+1)
	m[len(b.right)] = math.Log(math.Abs(value))
	return m
}

// sum returns the magnitude of a times c to some power.
func sum(a magnitude, power float64, c magnitude) magnitude {
	if a == nil || c == nil {
		return nil
	}
	return floats.AddScaledTo(make(magnitude, len(a)), a, power, c)
}

// equate asks for two terms to be of one size, and returns their geometric mean.
func (b *balancer) equate(x, y magnitude) magnitude {
	if x == nil {
		return y
	}
	if y == nil {
		return x
	}
	gap, unknowns := sum(x, -1, y), len(b.right)
	for i, weight := range gap[:unknowns] {
		if weight != 0 {
			floats.AddScaled(b.normal[i], weight, gap[:unknowns])
			b.right[i] -= weight * gap[unknowns]
		}
	}
	return sum(y, 0.5, gap)
}

// term is a node of the formulas. One that is fixed by the parameters has a value.
type term struct {
	magnitude magnitude
	fixed     bool
	value     float64
}

func (b *balancer) fixed(value float64) term { return term{b.constant(value), true, value} }

// ofRates notes what the formulas ask for, and returns the magnitude of each rate.
func (b *balancer) ofRates(patch *model.System, parameters []float64, ofSpecies []magnitude) (rates []magnitude) {
	g := patch.Graph
	terms := make([]term, slices.Max(patch.Rates)+1)
	for _, id := range g.Reachable(patch.Rates...) {
		switch node := g.Node(id); {
		case node.Op == expr.Const:
			terms[id] = b.fixed(node.Value())
		case node.Op == expr.Var && node.Var < len(ofSpecies):
			terms[id] = term{magnitude: ofSpecies[node.Var]}
		case node.Op == expr.Var:
			terms[id] = b.fixed(parameters[node.Var-len(ofSpecies)])
		case node.Op >= expr.Add:
			terms[id] = b.combine(node.Op, terms[node.A], terms[node.B])
		default:
			terms[id] = b.combine(node.Op, terms[node.A], term{fixed: true})
		}
	}
	for _, id := range patch.Rates {
		rates = append(rates, terms[id].magnitude)
	}
	return rates
}

func (b *balancer) combine(op expr.Op, x, y term) term {
	if x.fixed && y.fixed {
		return b.fixed(expr.Apply(op, x.value, y.value))
	}
	one := b.constant(1)
	switch op {
	case expr.Neg, expr.Abs:
		return term{magnitude: x.magnitude}
	case expr.When, expr.Unless:
		return term{magnitude: y.magnitude}
	case expr.Mul:
		return term{magnitude: sum(x.magnitude, 1, y.magnitude)}
	case expr.Div:
		return term{magnitude: sum(x.magnitude, -1, y.magnitude)}
	case expr.Sqrt:
		return term{magnitude: sum(one, 0.5, x.magnitude)}
	case expr.Add, expr.Sub, expr.Min, expr.Max, expr.Mod:
		return term{magnitude: b.equate(x.magnitude, y.magnitude)}
	case expr.Less, expr.LessEqual, expr.Equal:
		b.equate(x.magnitude, y.magnitude)
	case expr.Sign, expr.Step:
	case expr.Pow:
		if y.fixed && numeric.Finite(y.value) {
			return term{magnitude: sum(one, y.value, x.magnitude)}
		}
		b.equate(x.magnitude, one)
		b.equate(y.magnitude, one)
	default: // a function of a pure number
		b.equate(x.magnitude, one)
	}
	return term{magnitude: one}
}
