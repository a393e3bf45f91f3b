package expr

import "slices"

// Formulas over a whole network. A Tape cannot evaluate them.

// Reaches reports whether op needs more than its operand's value on the same node.
func (op Op) Reaches() bool { return op >= Laplacian && op <= Largest }

// Jumps reports whether op is not continuous.
func (op Op) Jumps() bool {
	return op.compares() || op.gates() || op == Sign || op == Floor || op == Mod
}

// Leaf returns a node without operands, other than a Const.
func (g *Graph) Leaf(op Op, which int) ID { return g.intern(Node{Op: op, Var: which}) }

// Across returns op(a) for an operation that Reaches.
func (g *Graph) Across(op Op, layer int, a ID) ID {
	if g.Is(a, 0) {
		return a
	}
	return g.intern(Node{Op: op, A: a, Var: layer})
}

// Needs is a set of the things that a formula varies with. One in the parameters alone has none.
type Needs uint8

// The members of Needs.
const (
	OnState Needs = 1 << iota
	OnTime
	OnNoise
	// OnLandscape is set if it differs between nodes or networks even where the state is uniform, or has to look at the network.
	OnLandscape
	// OnEdge is set if it has an Other outside any EdgeSum.
	OnEdge
	// OnNode is set if it has a value for each node, and not one for all.
	OnNode
)

// Fixed reports whether a formula stays the same throughout a run.
func (n Needs) Fixed() bool { return n&(OnState|OnTime|OnNoise|OnEdge) == 0 }

// Needs returns those of each node so far. The first variables are so many species.
func (g *Graph) Needs(species int) []Needs {
	needs := make([]Needs, len(g.nodes))
	for id, n := range g.nodes {
		var own Needs
		for _, operand := range n.Operands() {
			own |= needs[operand]
		}
		switch n.Op {
		case Var:
			if n.Var < species {
				own = OnState | OnNode
			}
		case Time:
			own = OnTime
		case Noise:
			own = OnNoise | OnNode
		case Index, Degree, Input, Laplacian, Inflow, EdgeSum:
			own = own&^OnEdge | OnLandscape | OnNode
		case Other:
			own |= OnEdge
		case Sum, Largest:
			own = own&^OnNode | OnLandscape
		}
		needs[id] = own
	}
	return needs
}

// Rewrite returns the roots with some of their terms replaced. It asks rule about each term, outermost first. If that
// has no replacement, the term's operands are rewritten. A rule may call again, to have another term rewritten.
func (g *Graph) Rewrite(roots []ID, rule func(id ID, again func(ID) ID) (replacement ID, ok bool)) []ID {
	done := map[ID]ID{}
	var again func(ID) ID
	again = func(id ID) ID {
		result, ok := done[id]
		if ok {
			return result
		}
		result, ok = rule(id, again)
		switch n := g.nodes[id]; {
		case ok:
		case n.Op < Neg:
			result = id
		case n.Op.Reaches():
			result = g.Across(n.Op, n.Var, again(n.A))
		case n.Op < Add:
			result = g.Unary(n.Op, again(n.A))
		default:
			result = g.Binary(n.Op, again(n.A), again(n.B))
		}
		done[id] = result
		return result
	}
	rewritten := make([]ID, len(roots))
	for i, root := range roots {
		rewritten[i] = again(root)
	}
	return rewritten
}

// Replace is Rewrite with a fixed replacement for every term of an operation.
func (g *Graph) Replace(roots []ID, op Op, by ID) []ID {
	return g.Rewrite(roots, func(id ID, _ func(ID) ID) (ID, bool) { return by, g.nodes[id].Op == op })
}

// Find returns the terms of the roots that are chosen, without looking inside those.
func (g *Graph) Find(roots []ID, chosen func(ID) bool) (found []ID) {
	seen := map[ID]bool{}
	var visit func(ID)
	visit = func(id ID) {
		if seen[id] {
			return
		}
		if seen[id] = true; chosen(id) {
			found = append(found, id)
			return
		}
		for _, operand := range g.nodes[id].Operands() {
			visit(operand)
		}
	}
	for _, root := range roots {
		visit(root)
	}
	return found
}

// Has reports whether the roots have a term of any of these operations.
func (g *Graph) Has(roots []ID, ops ...Op) bool {
	return g.Find(roots, func(id ID) bool { return slices.Contains(ops, g.nodes[id].Op) }) != nil
}
