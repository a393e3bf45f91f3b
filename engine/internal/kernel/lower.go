package kernel

import (
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/expr"
	"github.com/turingsweep/turingsweep/engine/internal/model"
	"github.com/turingsweep/turingsweep/engine/internal/vec"
)

// formulas is what lowering needs to know about a model's graph.
type formulas struct {
	graph    *expr.Graph
	varying  map[expr.ID]bool // depends on a species
	uses     map[expr.ID]int
	divisors map[expr.ID]int // how many divisions may share the reciprocal of this denominator
	// hoisted lists the terms in the parameters alone. They are worked out once for each run.
	hoisted []expr.ID
	slots   map[expr.ID]int
}

func newFormulas(s *model.System) *formulas {
	f := &formulas{graph: s.Graph, varying: s.Varying(), uses: map[expr.ID]int{}, divisors: map[expr.ID]int{}, slots: map[expr.ID]int{}}
	// A product with a reciprocal can put u/K just below 1 at u = K, and so on the wrong side of a switch.
	shareReciprocals := !s.Graph.Tape(s.Rates...).Switches()
	for _, id := range s.Graph.Reachable(s.Rates...) {
		n := s.Graph.Node(id)
		for _, operand := range n.Operands() {
			f.uses[operand]++
		}
		if n.Op == expr.Div && shareReciprocals {
			f.divisors[n.B]++
		}
	}
	for _, id := range s.Rates {
		f.uses[id]++
	}
	return f
}

// lowering turns formulas into the instructions of one pass.
type lowering struct {
	assembler *Assembler
	formulas  *formulas
	b         *vec.Builder
	array     int // holds the species
	values    map[expr.ID]vec.Value
}

// hoistedSlot returns the slot of a term in the parameters alone.
func (a *Assembler) hoistedSlot(id expr.ID) int {
	f := a.formulas
	if _, ok := f.slots[id]; !ok {
		f.slots[id] = a.Slots(1)
		f.hoisted, a.program.hoistedSlots = append(f.hoisted, id), append(a.program.hoistedSlots, f.slots[id])
	}
	return f.slots[id]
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
	expr.Sin: (*vec.Builder).Sin, expr.Cos: (*vec.Builder).Cos, expr.Step: (*vec.Builder).Step,
	expr.Log10: (*vec.Builder).Log10, expr.Log2: (*vec.Builder).Log2, expr.Tan: (*vec.Builder).Tan,
	expr.Asin: (*vec.Builder).Asin, expr.Acos: (*vec.Builder).Acos, expr.Atan: (*vec.Builder).Atan,
	expr.Sinh: (*vec.Builder).Sinh, expr.Cosh: (*vec.Builder).Cosh,
	expr.Sign: (*vec.Builder).Sign, expr.Floor: (*vec.Builder).Floor,
	expr.Sqrt: func(b *vec.Builder, x vec.Value) vec.Value { return b.Do(vec.Sqrt, x) },
}

var binaryOps = map[expr.Op]vec.Op{
	expr.Add: vec.Add, expr.Sub: vec.Sub, expr.Mul: vec.Mul, expr.Div: vec.Div, expr.Min: vec.Min, expr.Max: vec.Max,
}

// switchOps holds the operations of two operands that jump. Each takes several instructions.
var switchOps = map[expr.Op]func(b *vec.Builder, x, y vec.Value) vec.Value{
	expr.Mod: (*vec.Builder).Mod, expr.When: (*vec.Builder).When, expr.Unless: (*vec.Builder).Unless,
	expr.Less: (*vec.Builder).IsLess, expr.LessEqual: (*vec.Builder).IsLessEqual, expr.Equal: (*vec.Builder).IsEqual,
}

func (l *lowering) lower(id expr.ID) vec.Value {
	n := l.formulas.graph.Node(id)
	switch {
	case n.Op == expr.Const:
		return l.b.Const(n.Value())
	case !l.formulas.varying[id]:
		return l.b.Slot(l.assembler.hoistedSlot(id))
	case n.Op == expr.Var:
		return l.b.Load(l.array, n.Var)
	case n.Op < expr.Add:
		return unaryOps[n.Op](l.b, l.value(n.A))
	case switchOps[n.Op] != nil:
		return switchOps[n.Op](l.b, l.value(n.A), l.value(n.B))
	case n.Op == expr.Pow:
		return l.power(n)
	case n.Op == expr.Div && l.formulas.divisors[n.B] > 1:
		// Division is the slowest operation, so quotients share a reciprocal.
		return l.b.Do(vec.Mul, l.value(n.A), l.b.Do(vec.Div, l.b.Const(1), l.value(n.B)))
	case n.Op == expr.Add && l.fusable(n.B):
		return l.fuse(vec.MulAdd, n.B, n.A)
	case n.Op == expr.Add && l.fusable(n.A):
		return l.fuse(vec.MulAdd, n.A, n.B)
	case n.Op == expr.Sub && l.fusable(n.B):
		return l.fuse(vec.NegMulAdd, n.B, n.A)
	case n.Op == expr.Sub && l.fusable(n.A):
		return l.fuse(vec.MulSub, n.A, n.B)
	}
	return l.b.Do(binaryOps[n.Op], l.value(n.A), l.value(n.B))
}

// fusable reports whether id is a product that only one sum needs.
func (l *lowering) fusable(id expr.ID) bool {
	return l.formulas.graph.Node(id).Op == expr.Mul && l.formulas.varying[id] && l.formulas.uses[id] == 1
}

func (l *lowering) fuse(op vec.Op, product, addend expr.ID) vec.Value {
	n, c := l.formulas.graph.Node(product), l.value(addend)
	return l.b.Do(op, l.value(n.A), l.value(n.B), c)
}

// power multiplies out small whole and half-whole exponents.
func (l *lowering) power(n expr.Node) vec.Value {
	const mostHalves = 128 // beyond it, exp and log are as quick
	base, exponent := l.value(n.A), l.formulas.graph.Node(n.B)
	halves := math.Abs(2 * exponent.Value())
	if exponent.Op != expr.Const || halves != math.Trunc(halves) || halves > mostHalves {
		return l.b.Pow(base, l.value(n.B))
	}
	var factors []vec.Value
	if int(halves)%2 == 1 {
		factors = append(factors, l.b.Do(vec.Sqrt, base))
	}
	for k := int(halves) / 2; k > 0; k /= 2 {
		if k%2 == 1 {
			factors = append(factors, base)
		}
		if k > 1 {
			base = l.b.Do(vec.Mul, base, base)
		}
	}
	product := factors[0]
	for _, factor := range factors[1:] {
		product = l.b.Do(vec.Mul, product, factor)
	}
	if exponent.Value() < 0 {
		return l.b.Do(vec.Div, l.b.Const(1), product)
	}
	return product
}
