// Package expr parses, differentiates and evaluates the formulas of a model.
//
// Formulas live in a Graph, where equal subexpressions are one node and every
// node comes after its operands.
package expr

import (
	"maps"
	"math"
	"slices"
)

// Op is the operation of a node.
type Op uint8

// The operations. Those from Add on take two operands.
const (
	Const Op = iota
	Var
	Time
	Index  // the node's position
	Degree // in the layer Node.Var
	Input  // the Node.Var-th of some values that each node has
	Noise  // the Node.Var-th white noise
	Neg
	Sqrt
	Abs
	Exp
	Log
	Tanh
	Sin
	Cos
	Log10
	Log2
	Tan
	Asin
	Acos
	Atan
	Sinh
	Cosh
	Sign
	Floor
	Step // 0, 1/2 or 1 by the operand's sign; arises only in derivatives
	// The operations that reach beyond a node. The first three are on the layer Node.Var.
	Laplacian
	Inflow  // the weighted sum over the nodes with an edge to this one
	EdgeSum // the same, of a formula in this node's values and Others
	Other   // within an EdgeSum, the value on that neighbour
	Sum     // over all nodes
	Largest
	Add
	Sub
	Mul
	Div
	Pow
	Min
	Max
	Mod // has the sign of B
	Less
	LessEqual
	Equal
	// The two halves of if(A, ..., ...). Unlike a product with zero, they drop a B that is not finite.
	When   // B if A is not zero, else 0
	Unless // B if A is zero, else 0
)

// gates reports whether op is a half of an if.
func (op Op) gates() bool { return op == When || op == Unless }

// opens reports whether a half of an if is the one that the test takes.
func (op Op) opens(test float64) bool { return (test != 0) == (op == When) }

// compares reports whether op gives 1 or 0.
func (op Op) compares() bool { return op == Less || op == LessEqual || op == Equal }

// ID names a node of a Graph.
type ID int32

// Node is one operation and its operands.
type Node struct {
	Op   Op
	A, B ID
	Var  int    // which variable, layer, input or noise
	bits uint64 // the value of a Const; as bits, so that NaN equals itself
}

// Value returns the number that a Const stands for.
func (n Node) Value() float64 { return math.Float64frombits(n.bits) }

// Operands returns the nodes that n reads.
func (n Node) Operands() []ID {
	switch {
	case n.Op >= Add:
		return []ID{n.A, n.B}
	case n.Op >= Neg:
		return []ID{n.A}
	}
	return nil
}

// Graph holds formulas. Its zero value is empty. Once nothing more is added,
// it may be read from many goroutines.
type Graph struct {
	nodes []Node
	index map[Node]ID
}

// Node returns the node that id names.
func (g *Graph) Node(id ID) Node { return g.nodes[id] }

// Const returns the node for a number.
func (g *Graph) Const(v float64) ID { return g.intern(Node{Op: Const, bits: math.Float64bits(v)}) }

// Var returns the node for variable i.
func (g *Graph) Var(i int) ID { return g.intern(Node{Op: Var, Var: i}) }

// Is reports whether id is the constant v.
func (g *Graph) Is(id ID, v float64) bool {
	return g.nodes[id].Op == Const && g.nodes[id].Value() == v
}

// Unary returns op(a).
func (g *Graph) Unary(op Op, a ID) ID {
	switch n := g.nodes[a]; {
	case n.Op == Const:
		return g.Const(Apply(op, n.Value(), 0))
	case op == Neg && n.Op == Neg:
		return n.A
	}
	return g.intern(Node{Op: op, A: a})
}

// Binary returns op(a, b), without the zeros and ones that differentiation leaves behind.
func (g *Graph) Binary(op Op, a, b ID) ID {
	switch {
	case g.nodes[a].Op == Const && g.nodes[b].Op == Const:
		return g.Const(Apply(op, g.nodes[a].Value(), g.nodes[b].Value()))
	case op.gates() && g.nodes[a].Op == Const && op.opens(g.nodes[a].Value()):
		return b
	case op.gates() && (g.nodes[a].Op == Const || g.Is(b, 0)):
		return g.Const(0)
	case (op == Add || op == Sub) && g.Is(b, 0),
		(op == Mul || op == Div || op == Pow) && g.Is(b, 1),
		(op == Mul || op == Div) && g.Is(a, 0):
		return a
	case op == Add && g.Is(a, 0), op == Mul && (g.Is(a, 1) || g.Is(b, 0)):
		return b
	case op == Sub && g.Is(a, 0):
		return g.Unary(Neg, b)
	case op == Pow && g.Is(b, 0):
		return g.Const(1)
	case (op == Add || op == Mul || op == Equal) && a > b:
		a, b = b, a
	}
	return g.intern(Node{Op: op, A: a, B: b})
}

// Reachable returns the nodes that the roots depend on, operands first.
func (g *Graph) Reachable(roots ...ID) []ID {
	last := ID(-1)
	for _, root := range roots {
		last = max(last, root)
	}
	needed := make([]bool, last+1)
	for _, root := range roots {
		needed[root] = true
	}
	for id := last; id >= 0; id-- {
		if needed[id] {
			for _, operand := range g.nodes[id].Operands() {
				needed[operand] = true
			}
		}
	}
	var ids []ID
	for id, need := range needed {
		if need {
			ids = append(ids, ID(id))
		}
	}
	return ids
}

func (g *Graph) intern(n Node) ID {
	if id, ok := g.index[n]; ok {
		return id
	}
	if g.index == nil {
		g.index = map[Node]ID{}
	}
	id := ID(len(g.nodes))
	g.nodes = append(g.nodes, n)
	g.index[n] = id
	return id
}

// Clone returns a graph with the same nodes and IDs, to which more can be added.
func (g *Graph) Clone() *Graph { return &Graph{slices.Clone(g.nodes), maps.Clone(g.index)} }

// Import copies formulas from another graph, with their variables renumbered.
func (g *Graph) Import(from *Graph, roots []ID, renumber func(variable int) int) []ID {
	copies := map[ID]ID{}
	for _, id := range from.Reachable(roots...) {
		n := from.nodes[id]
		if n.Op == Var {
			n.Var = renumber(n.Var)
		}
		if n.Op >= Neg {
			n.A = copies[n.A]
		}
		if n.Op >= Add {
			n.B = copies[n.B]
		}
		copies[id] = g.intern(n)
	}
	imported := make([]ID, len(roots))
	for i, root := range roots {
		imported[i] = copies[root]
	}
	return imported
}
