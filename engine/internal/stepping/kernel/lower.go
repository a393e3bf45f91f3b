package kernel

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
)

// formulas is what lowering needs to know about a model's graph.
type formulas struct {
	graph                  *expr.Graph
	rates, kicks, observed []expr.ID
	needs                  []expr.Needs
	uses                   map[expr.ID]int
	divisors               map[expr.ID]int // how many divisions may share the reciprocal of this denominator
	// slots and cells hold the terms that are worked out beforehand: for all nodes, and for each.
	slots map[expr.ID]int
	cells map[expr.ID]cell
	// circles holds, for each phase, the radius of the circle that it goes round, and one over that.
	circles map[int][2]expr.ID
}

func newFormulas(s *model.System) *formulas {
	f := &formulas{graph: s.Graph.Clone(), uses: map[expr.ID]int{}, divisors: map[expr.ID]int{}, slots: map[expr.ID]int{}, cells: map[expr.ID]cell{}}
	g, needs := f.graph, s.Needs()
	all := g.Rewrite(slices.Concat(s.Rates, s.Kicks, s.Observed()), func(id expr.ID, again func(expr.ID) expr.ID) (expr.ID, bool) {
		n := g.Node(id)
		if needs[id].Fixed() || n.Op != expr.Laplacian && n.Op != expr.Inflow {
			return id, needs[id].Fixed()
		}
		return overLayer(g, n, again(n.A)), true
	})
	if s.Kicks != nil {
		g.Leaf(expr.Index, 0) // by which a node draws
	}
	f.circles = map[int][2]expr.ID{}
	for species, period := range s.Phases {
		if turn := g.Const(2 * math.Pi); period != model.None {
			f.circles[species] = [2]expr.ID{g.Binary(expr.Div, period, turn), g.Binary(expr.Div, turn, period)}
		}
	}
	n, kicks := len(s.Rates), len(s.Kicks)
	f.rates, f.kicks, f.observed, f.needs = all[:n], all[n:n+kicks], all[n+kicks:], g.Needs(len(s.Species))
	// A product with a reciprocal can put u/K just below 1 at u = K, and so on the wrong side of a switch.
	shareReciprocals := !g.Tape(f.rates...).Switches()
	for _, id := range g.Reachable(all[:n+kicks]...) {
		n := g.Node(id)
		for _, operand := range n.Operands() {
			f.uses[operand]++
		}
		if n.Op == expr.Div && shareReciprocals {
			f.divisors[n.B]++
		}
	}
	for _, id := range all[:n+kicks] {
		f.uses[id]++
	}
	return f
}

// overLayer rewrites a Laplacian or an Inflow. Only the main network is walked, and the others' sums are made edge by edge.
func overLayer(g *expr.Graph, n expr.Node, moved expr.ID) expr.ID {
	degree := g.Leaf(expr.Degree, n.Var)
	if g.Node(moved).Op != expr.Var { // as x/degree, it need not be finite on a node that nothing leaves
		moved = g.Binary(expr.When, degree, moved)
	}
	if n.Var == 0 {
		return g.Across(n.Op, 0, moved)
	}
	inflow := g.Across(expr.EdgeSum, n.Var, g.Across(expr.Other, 0, moved))
	if n.Op == expr.Inflow {
		return inflow
	}
	return g.Binary(expr.Sub, inflow, g.Binary(expr.Mul, degree, moved))
}

// lowering turns formulas into the instructions of one pass.
type lowering struct {
	assembler *Assembler
	formulas  *formulas
	b         *vec.Builder
	array     int // holds the species
	values    map[expr.ID]vec.Value
	// ready holds the terms that earlier passes have put into their slots and cells.
	ready map[expr.ID]bool
}

func (l *lowering) value(id expr.ID) vec.Value {
	v, ok := l.values[id]
	if !ok {
		v = l.lower(id)
		l.values[id] = v
	}
	return v
}

// place returns the cell of a term that is not worked out where it is needed.
func (l *lowering) place(id expr.ID) cell {
	if n := l.formulas.graph.Node(id); n.Op == expr.Var && l.formulas.needs[id] != 0 {
		return cell{l.array, n.Var}
	} else if l.formulas.needs[id].Fixed() {
		return l.assembler.fixedCell(id)
	}
	return l.formulas.cells[id]
}

func (l *lowering) load(id expr.ID) vec.Value {
	c := l.place(id)
	return l.b.Load(c.array, c.column)
}

func (l *lowering) walk(id expr.ID) vec.Value {
	c := l.place(id)
	return l.b.Emit(vec.Instr{Op: vec.Neighbours, Array: c.array, Index: c.column})
}

// stored returns a term that needs no work in this pass.
func (l *lowering) stored(id expr.ID) (vec.Value, bool) {
	switch n, needs := l.formulas.graph.Node(id), l.formulas.needs[id]; {
	case n.Op == expr.Const:
		return l.b.Const(n.Value()), true
	case needs.Fixed() && needs&expr.OnNode == 0:
		return l.b.Slot(l.assembler.fixedSlot(id)), true
	case needs.Fixed() || n.Op == expr.Var:
		return l.load(id), true
	case !l.ready[id]:
		return 0, false
	}
	if slot, ok := l.formulas.slots[id]; ok {
		return l.b.Slot(slot), true
	}
	return l.load(id), true
}

// fixed emits a term that stays the same throughout a run.
func (a *Assembler) fixed(b *vec.Builder, id expr.ID) vec.Value {
	v, _ := (&lowering{assembler: a, formulas: a.formulas, b: b}).stored(id)
	return v
}

// Circle emits the radius of that which a phase goes round, and the angle for each unit of the phase.
func (a *Assembler) Circle(b *vec.Builder, species int) (radius, angle vec.Value) {
	circle := a.formulas.circles[species]
	return a.fixed(b, circle[0]), a.fixed(b, circle[1])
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
	if v, ok := l.stored(id); ok {
		return v
	}
	n := l.formulas.graph.Node(id)
	switch {
	case n.Op == expr.Inflow:
		return l.walk(n.A)
	case n.Op == expr.Laplacian:
		return l.b.Do(vec.NegMulAdd, l.b.Do(vec.Outflow), l.load(n.A), l.walk(n.A))
	case n.Op == expr.Other:
		c := l.place(n.A)
		return l.b.Emit(vec.Instr{Op: vec.Other, Array: c.array, Index: c.column})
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
	return l.formulas.graph.Node(id).Op == expr.Mul && !l.formulas.needs[id].Fixed() && !l.ready[id] && l.formulas.uses[id] == 1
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
