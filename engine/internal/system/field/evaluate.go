package field

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
)

// evaluation works out each term for all nodes at once, and keeps it.
type evaluation struct {
	*Field
	graph   *expr.Graph
	species int
	needs   []expr.Needs
	x       []float64
	values  [][]float64
}

func (f *Field) evaluation(g *expr.Graph, species int, x []float64) *evaluation {
	needs := g.Needs(species)
	return &evaluation{f, g, species, needs, x, make([][]float64, len(needs))}
}

func (e *evaluation) onNodes(id expr.ID) []float64 {
	if e.values[id] == nil {
		e.values[id] = e.compute(e.graph.Node(id))
	}
	return e.values[id]
}

func (e *evaluation) compute(n expr.Node) []float64 {
	nodes := e.Network().Nodes()
	switch n.Op {
	case expr.Const:
		return []float64{n.Value()}
	case expr.Time:
		return []float64{e.time}
	case expr.Var:
		if n.Var < e.species {
			return column(e.x, n.Var, e.species)
		}
		return e.Parameters[n.Var-e.species:][:1]
	case expr.Index:
		return each(nodes, func(i int) float64 { return float64(i) })
	case expr.Degree:
		return e.Layers[n.Var].Outflow
	case expr.Input:
		return e.inputs[n.Var]
	case expr.Sum, expr.Largest:
		a := e.onNodes(n.A)
		all := each(nodes, func(i int) float64 { return On(a, i) })
		if n.Op == expr.Sum {
			return []float64{floats.Sum(all)}
		}
		return []float64{slices.Max(all)}
	case expr.Laplacian:
		return laplacian(e.Layers[n.Var], e.onNodes(n.A))
	case expr.Inflow:
		a := e.onNodes(n.A)
		return sumOverEdges(e.Layers[n.Var], func(_, _ int, from int32) float64 { return On(a, int(from)) })
	case expr.EdgeSum:
		a := e.onEdges(e.Layers[n.Var])(n.A)
		return sumOverEdges(e.Layers[n.Var], func(edge, _ int, _ int32) float64 { return a[edge] })
	}
	return combine(n, e.onNodes)
}

func each(count int, value func(i int) float64) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = value(i)
	}
	return values
}

// combine applies an operation that stays within a node, or an edge.
func combine(n expr.Node, operand func(expr.ID) []float64) []float64 {
	a, b := operand(n.A), []float64{0}
	if n.Op >= expr.Add {
		b = operand(n.B)
	}
	if len(a) == 0 {
		return a
	}
	values := make([]float64, max(len(a), len(b)))
	for i := range values {
		values[i] = expr.Apply(n.Op, On(a, i), On(b, i))
	}
	return values
}

// onEdges returns a function that gives a formula on each edge of a layer, in the order of its Neighbours.
func (e *evaluation) onEdges(layer *graph.Network) (value func(expr.ID) []float64) {
	known := map[expr.ID][]float64{}
	return func(id expr.ID) []float64 {
		values, ok := known[id]
		switch n := e.graph.Node(id); {
		case ok:
		case n.Op == expr.Other || e.needs[id]&expr.OnEdge == 0:
			source := id
			if n.Op == expr.Other {
				source = n.A
			}
			onNodes := e.onNodes(source)
			for node, list := range layer.Neighbours {
				for _, from := range list {
					if n.Op == expr.Other {
						node = int(from)
					}
					values = append(values, On(onNodes, node))
				}
			}
		default:
			values = combine(n, value)
		}
		known[id] = values
		return values
	}
}

func sumOverEdges(layer *graph.Network, term func(edge, to int, from int32) float64) []float64 {
	sums, edge := make([]float64, layer.Nodes()), 0
	for to, list := range layer.Neighbours {
		for k, from := range list {
			sums[to] += layer.Weight(to, k) * term(edge, to, from)
			edge++
		}
	}
	return sums
}

// laplacian sums differences where it can, so that it gives exactly zero for a uniform value. A node that nothing
// leaves need not have one.
func laplacian(layer *graph.Network, a []float64) []float64 {
	if layer.Balanced {
		return sumOverEdges(layer, func(_, to int, from int32) float64 { return On(a, int(from)) - On(a, to) })
	}
	sums := sumOverEdges(layer, func(_, _ int, from int32) float64 { return On(a, int(from)) })
	for node, outflow := range layer.Outflow {
		if outflow != 0 {
			sums[node] -= outflow * On(a, node)
		}
	}
	return sums
}
