package kernel

import (
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/expr"
	"github.com/turingsweep/turingsweep/engine/internal/vec"
)

// formulas is what lowering needs to know about a model's graph.
type formulas struct {
	graph    *expr.Graph
	varying  map[expr.ID]bool // depends on a species
	uses     map[expr.ID]int
	divisors map[expr.ID]int // how many divisions have this denominator
	// hoisted lists the terms in the parameters alone. They are worked out once for each run.
	hoisted []expr.ID
	slots   map[expr.ID]int
}

func newFormulas(g *expr.Graph, rates []expr.ID) *formulas {
	f := &formulas{
		graph: g, varying: map[expr.ID]bool{}, uses: map[expr.ID]int{},
		divisors: map[expr.ID]int{}, slots: map[expr.ID]int{},
	}
	for _, id := range g.Reachable(rates...) {
		n := g.Node(id)
		f.varying[id] = n.Op == expr.Var && n.Var < len(rates)
		for _, operand := range n.Operands() {
			f.varying[id] = f.varying[id] || f.varying[operand]
			f.uses[operand]++
		}
		if n.Op == expr.Div {
			f.divisors[n.B]++
		}
	}
	for _, id := range rates {
		f.uses[id]++
	}
	return f
}

// lowering turns formulas into the instructions of one pass.
type lowering struct {
	*formulas
	*vec.Builder
	array     int // holds the species
	firstSlot int // of the hoisted terms
	values    map[expr.ID]vec.Value
}

func (l *lowering) value(id expr.ID) vec.Value {
	v, ok := l.values[id]
	if !ok {
		v = l.lower(id)
		l.values[id] = v
	}
	return v
}

var unaryOps = map[expr.Op]func(*vec.Builder, vec.Value) vec.Value{
	expr.Neg: (*vec.Builder).Neg, expr.Abs: (*vec.Builder).Abs, expr.Exp: (*vec.Builder).Exp,
	expr.Log: (*vec.Builder).Log, expr.Tanh: (*vec.Builder).Tanh,
	expr.Sin: (*vec.Builder).Sin, expr.Cos: (*vec.Builder).Cos,
	expr.Sqrt: func(b *vec.Builder, x vec.Value) vec.Value { return b.Do(vec.Sqrt, x) },
}

var binaryOps = map[expr.Op]vec.Op{
	expr.Add: vec.Add, expr.Sub: vec.Sub, expr.Mul: vec.Mul, expr.Div: vec.Div, expr.Min: vec.Min, expr.Max: vec.Max,
}

func (l *lowering) lower(id expr.ID) vec.Value {
	n := l.graph.Node(id)
	switch {
	case n.Op == expr.Const:
		return l.Const(n.Value())
	case !l.varying[id]:
		if _, ok := l.slots[id]; !ok {
			l.slots[id] = len(l.hoisted)
			l.hoisted = append(l.hoisted, id)
		}
		return l.Slot(l.firstSlot + l.slots[id])
	case n.Op == expr.Var:
		return l.Load(l.array, n.Var)
	case n.Op < expr.Add:
		return unaryOps[n.Op](l.Builder, l.value(n.A))
	case n.Op == expr.Pow:
		return l.power(n)
	case n.Op == expr.Div && l.divisors[n.B] > 1:
		// Division is the slowest operation, so quotients share a reciprocal.
		return l.Do(vec.Mul, l.value(n.A), l.Do(vec.Div, l.Const(1), l.value(n.B)))
	case n.Op == expr.Add && l.fusable(n.B):
		return l.fuse(vec.MulAdd, n.B, n.A)
	case n.Op == expr.Add && l.fusable(n.A):
		return l.fuse(vec.MulAdd, n.A, n.B)
	case n.Op == expr.Sub && l.fusable(n.B):
		return l.fuse(vec.NegMulAdd, n.B, n.A)
	case n.Op == expr.Sub && l.fusable(n.A):
		return l.fuse(vec.MulSub, n.A, n.B)
	}
	return l.Do(binaryOps[n.Op], l.value(n.A), l.value(n.B))
}

// fusable reports whether id is a product that only one sum needs.
func (l *lowering) fusable(id expr.ID) bool {
	return l.graph.Node(id).Op == expr.Mul && l.varying[id] && l.uses[id] == 1
}

func (l *lowering) fuse(op vec.Op, product, addend expr.ID) vec.Value {
	n, c := l.graph.Node(product), l.value(addend)
	return l.Do(op, l.value(n.A), l.value(n.B), c)
}

// power multiplies out small whole and half-whole exponents.
func (l *lowering) power(n expr.Node) vec.Value {
	const mostHalves = 128
	base, exponent := l.value(n.A), l.graph.Node(n.B)
	halves := math.Abs(2 * exponent.Value())
	if exponent.Op != expr.Const || halves != math.Trunc(halves) || halves > mostHalves {
		return l.Pow(base, l.value(n.B))
	}
	var factors []vec.Value
	if int(halves)%2 == 1 {
		factors = append(factors, l.Do(vec.Sqrt, base))
	}
	for k := int(halves) / 2; k > 0; k /= 2 {
		if k%2 == 1 {
			factors = append(factors, base)
		}
		if k > 1 {
			base = l.Do(vec.Mul, base, base)
		}
	}
	product := factors[0]
	for _, factor := range factors[1:] {
		product = l.Do(vec.Mul, product, factor)
	}
	if exponent.Value() < 0 {
		return l.Do(vec.Div, l.Const(1), product)
	}
	return product
}
