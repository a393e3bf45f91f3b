package expr

import "math"

// Derive returns the derivative of each root along a direction, which gives
// the rate of change of each variable; variables left out are held fixed. At
// the kink of abs, min or max it is the mean of the two one-sided derivatives.
// A jump adds nothing, and an if has the derivative of the branch that it takes.
func (g *Graph) Derive(roots []ID, direction map[int]ID) []ID {
	return g.derive(roots, func(id ID) (ID, bool) {
		rate, ok := direction[g.nodes[id].Var]
		return rate, ok && g.nodes[id].Op == Var
	})
}

// Partial returns the derivative of each root by one of its terms: a leaf, or one that Reaches. All others of those are held fixed.
func (g *Graph) Partial(roots []ID, by ID) []ID {
	return g.derive(roots, func(id ID) (ID, bool) {
		if id == by {
			return g.Const(1), true
		}
		return g.Const(0), g.nodes[id].Op.Reaches()
	})
}

func (g *Graph) derive(roots []ID, given func(ID) (rate ID, ok bool)) []ID {
	zero := g.Const(0)
	d := map[ID]ID{}
	for _, id := range g.Reachable(roots...) {
		n := g.nodes[id]
		d[id] = zero
		switch rate, ok := given(id); {
		case ok:
			d[id] = rate
		case n.Op.Reaches(): // in equations, these are linear
			d[id] = g.Across(n.Op, n.Var, d[n.A])
		case n.Op >= Add:
			if d[n.A] != zero || d[n.B] != zero {
				d[id] = g.deriveBinary(id, d[n.A], d[n.B])
			}
		case n.Op >= Neg && d[n.A] != zero:
			d[id] = g.Binary(Mul, g.slope(id), d[n.A])
		}
	}
	out := make([]ID, len(roots))
	for i, root := range roots {
		out[i] = d[root]
	}
	return out
}

// slope returns the derivative of a function of one operand by that operand.
func (g *Graph) slope(id ID) ID {
	n, one := g.nodes[id], g.Const(1)
	switch n.Op {
	case Neg:
		return g.Const(-1)
	case Sqrt:
		return g.Binary(Div, g.Const(0.5), id)
	case Abs:
		return g.Binary(Sub, g.Binary(Mul, g.Const(2), g.Unary(Step, n.A)), one)
	case Exp:
		return id
	case Log:
		return g.Binary(Div, one, n.A)
	case Tanh:
		return g.Binary(Sub, one, g.Binary(Mul, id, id))
	case Sin:
		return g.Unary(Cos, n.A)
	case Cos:
		return g.Unary(Neg, g.Unary(Sin, n.A))
	case Log10:
		return g.Binary(Div, g.Const(math.Log10E), n.A)
	case Log2:
		return g.Binary(Div, g.Const(math.Log2E), n.A)
	case Tan:
		return g.Binary(Add, one, g.Binary(Mul, id, id))
	case Asin, Acos:
		// (1-x)(1+x) keeps the digits that 1-x² loses near ±1.
		slope := g.Binary(Div, one, g.Unary(Sqrt, g.Binary(Mul, g.Binary(Sub, one, n.A), g.Binary(Add, one, n.A))))
		if n.Op == Acos {
			return g.Unary(Neg, slope)
		}
		return slope
	case Atan:
		return g.Binary(Div, one, g.Binary(Add, one, g.Binary(Mul, n.A, n.A)))
	case Sinh:
		return g.Unary(Cosh, n.A)
	case Cosh:
		return g.Unary(Sinh, n.A)
	default: // Sign, Floor, Step
		return g.Const(0)
	}
}

func (g *Graph) deriveBinary(id, da, db ID) ID {
	n := g.nodes[id]
	mul := func(a, b ID) ID { return g.Binary(Mul, a, b) }
	switch n.Op {
	case Mul:
		return g.Binary(Add, mul(da, n.B), mul(n.A, db))
	case Div:
		return g.Binary(Div, g.Binary(Sub, da, mul(id, db)), n.B)
	case Pow:
		byBase := mul(n.B, g.Binary(Pow, n.A, g.Binary(Sub, n.B, g.Const(1))))
		if g.Is(db, 0) {
			return mul(byBase, da)
		}
		return g.Binary(Add, mul(byBase, da), mul(mul(id, g.Unary(Log, n.A)), db))
	case Min, Max:
		if n.Op == Min {
			da, db = db, da
		}
		above, below := g.Unary(Step, g.Binary(Sub, n.A, n.B)), g.Unary(Step, g.Binary(Sub, n.B, n.A))
		return g.Binary(Add, mul(above, da), mul(below, db))
	case Mod:
		// floor(A/B) would be one too many where the quotient rounds up to a whole number.
		quotient := g.Unary(Floor, g.Binary(Add, g.Binary(Div, g.Binary(Sub, n.A, id), n.B), g.Const(0.5)))
		return g.Binary(Sub, da, mul(quotient, db))
	case Less, LessEqual, Equal:
		return g.Const(0)
	case When, Unless:
		return g.Binary(n.Op, n.A, db)
	default: // Add, Sub
		return g.Binary(n.Op, da, db)
	}
}
