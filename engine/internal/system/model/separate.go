package model

import "github.com/turingsweep/turingsweep/engine/internal/system/expr"

// expand puts each per-node formula in the place of its parameter, and then brings the couplings into their cheapest form.
// It changes the lists in place.
func (s *System) expand(perNode map[expr.ID]expr.ID, lists ...[]expr.ID) {
	g := s.Graph
	rewrite := func(rule func(expr.ID, func(expr.ID) expr.ID) (expr.ID, bool)) {
		for _, list := range lists {
			for i, id := range list {
				if id != None {
					list[i] = g.Rewrite([]expr.ID{id}, rule)[0]
				}
			}
		}
	}
	rewrite(func(id expr.ID, _ func(expr.ID) expr.ID) (expr.ID, bool) {
		formula, ok := perNode[id]
		return formula, ok
	})
	rewrite(func(id expr.ID, again func(expr.ID) expr.ID) (expr.ID, bool) {
		switch n := g.Node(id); n.Op {
		case expr.Laplacian:
			return s.across(n.Op, n.Var, again(n.A)), true
		case expr.EdgeSum:
			return s.sumOverEdges(n.Var, again(n.A)), true
		}
		return 0, false
	})
}

// across takes the factors that are the same on all nodes out of a Laplacian or an Inflow.
func (s *System) across(op expr.Op, layer int, id expr.ID) expr.ID {
	g, needs := s.Graph, s.Needs()
	switch n := g.Node(id); {
	case needs[id]&expr.OnNode == 0:
		return g.Binary(expr.Mul, id, g.Across(op, layer, g.Const(1)))
	case n.Op == expr.Neg:
		return g.Unary(expr.Neg, s.across(op, layer, n.A))
	case n.Op == expr.Mul && needs[n.A]&expr.OnNode == 0:
		return g.Binary(expr.Mul, n.A, s.across(op, layer, n.B))
	case (n.Op == expr.Mul || n.Op == expr.Div) && needs[n.B]&expr.OnNode == 0:
		return g.Binary(n.Op, s.across(op, layer, n.A), n.B)
	}
	return g.Across(op, layer, id)
}

// product is a formula on a node, times one on its neighbour.
type product struct{ own, other expr.ID }

// sumOverEdges needs no work on each edge but a sum, if its formula is a sum of products. So is sin(other(x) - x).
func (s *System) sumOverEdges(layer int, id expr.ID) expr.ID {
	g := s.Graph
	products := separator{g, s.Needs()}.split(id)
	if products == nil {
		return g.Across(expr.EdgeSum, layer, id)
	}
	sum := g.Const(0)
	for _, p := range products {
		sum = g.Binary(expr.Add, sum, g.Binary(expr.Mul, p.own, s.across(expr.Inflow, layer, p.other)))
	}
	return sum
}

type separator struct {
	g     *expr.Graph
	needs []expr.Needs
}

// split returns nil if it cannot. It multiplies out no product of two sums, whose terms could cancel to rounding.
func (s separator) split(id expr.ID) []product {
	const most = 8
	g, n, one := s.g, s.g.Node(id), s.g.Const(1)
	if s.needs[id]&expr.OnEdge == 0 {
		return []product{{id, one}}
	} else if theirs, ok := s.onNeighbour(id); ok {
		return []product{{one, theirs}}
	} else if n.Op == expr.Sin || n.Op == expr.Cos {
		return s.splitWave(n)
	}
	var a, b []product
	if a = s.split(n.A); n.Op >= expr.Add {
		b = s.split(n.B)
	}
	scale := func(list []product, op expr.Op, by product) (scaled []product) {
		for _, p := range list {
			scaled = append(scaled, product{g.Binary(op, p.own, by.own), g.Binary(op, p.other, by.other)})
		}
		return scaled
	}
	negate := func(list []product) []product {
		for i, p := range list {
			list[i].own = g.Unary(expr.Neg, p.own)
		}
		return list
	}
	switch {
	case n.Op == expr.Neg:
		return negate(a)
	case a == nil || b == nil || len(a)+len(b) > most:
	case n.Op == expr.Add:
		return append(a, b...)
	case n.Op == expr.Sub:
		return append(a, negate(b)...)
	case (n.Op == expr.Mul || n.Op == expr.Div) && len(b) == 1:
		return scale(a, n.Op, b[0])
	case n.Op == expr.Mul && len(a) == 1:
		return scale(b, n.Op, a[0])
	}
	return nil
}

// onNeighbour returns a formula as the neighbour has it, if it has nothing of this node's.
func (s separator) onNeighbour(id expr.ID) (expr.ID, bool) {
	pure := true
	theirs := s.g.Rewrite([]expr.ID{id}, func(id expr.ID, _ func(expr.ID) expr.ID) (expr.ID, bool) {
		if n := s.g.Node(id); n.Op == expr.Other {
			return n.A, true
		}
		own := s.needs[id]&expr.OnEdge == 0
		pure = pure && (!own || s.needs[id]&expr.OnNode == 0)
		return id, own
	})
	return theirs[0], pure
}

// splitWave applies the addition theorem to the sine or cosine of a sum.
func (s separator) splitWave(n expr.Node) []product {
	g, terms := s.g, s.split(n.A)
	if terms == nil {
		return nil
	}
	// The argument is other - own, so that sin(other(x) - x) needs the same sine and cosine on both sides.
	own, other := g.Const(0), g.Const(0)
	for _, p := range terms {
		switch {
		case g.Is(p.other, 1):
			own = g.Binary(expr.Sub, own, p.own)
		case int(p.own) < len(s.needs) && s.needs[p.own]&expr.OnNode == 0 || g.Node(p.own).Op == expr.Const:
			other = g.Binary(expr.Add, other, g.Binary(expr.Mul, p.own, p.other))
		default:
			return nil
		}
	}
	sinOwn, cosOwn, sinOther, cosOther := g.Unary(expr.Sin, own), g.Unary(expr.Cos, own), g.Unary(expr.Sin, other), g.Unary(expr.Cos, other)
	if n.Op == expr.Sin {
		return []product{{cosOwn, sinOther}, {g.Unary(expr.Neg, sinOwn), cosOther}}
	}
	return []product{{cosOwn, cosOther}, {sinOwn, sinOther}}
}
