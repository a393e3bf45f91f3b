package expr

import "slices"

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

func (t *Tape) run(vars, values []float64) []float64 {
	values = slices.Grow(values, len(t.steps))[:len(t.steps)]
	for i := range t.steps {
		switch n := &t.steps[i]; n.Op {
		case Const:
			values[i] = n.Value()
		case Var:
			values[i] = vars[n.Var]
		default:
			values[i] = Apply(n.Op, values[n.A], values[n.B])
		}
	}
	return values
}
