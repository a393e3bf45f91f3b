package field

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/sparse"
	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
)

// gradient holds a term's derivatives by all values of the state, as a row for each node.
type gradient [][]sparse.Entry

// differentiation applies the chain rule.
type differentiation struct {
	*evaluation
	chain *model.Chain
	known map[expr.ID]gradient
	// sums and columns gather one row.
	sums    []float64
	seen    []bool
	columns []int32
}

// Jacobian returns the derivative of Rates.
func (f *Field) Jacobian(x []float64) sparse.Matrix {
	chain, species := f.System.Chain(), len(f.System.Species)
	d := &differentiation{
		evaluation: f.evaluation(chain.Graph, species, x), chain: chain, known: map[expr.ID]gradient{}, sums: make([]float64, len(x)), seen: make([]bool, len(x)),
	}
	m := make(sparse.Matrix, len(x))
	for s, rate := range chain.Rates {
		for node, row := range d.ofFormula(rate, d.ofSpecies(s)) {
			m[node*species+s] = row
		}
	}
	return m
}

// add adds a multiple of a row to the one being gathered.
func (d *differentiation) add(factor float64, row []sparse.Entry) {
	for _, e := range row {
		if !d.seen[e.Column] {
			d.seen[e.Column], d.columns = true, append(d.columns, e.Column)
		}
		if factor != 0 {
			d.sums[e.Column] += factor * e.Value
		}
	}
}

// rows gathers one for each node.
func (d *differentiation) rows(gather func(node int)) gradient {
	g := make(gradient, d.Network().Nodes())
	for node := range g {
		gather(node)
		slices.Sort(d.columns)
		g[node] = make([]sparse.Entry, len(d.columns))
		for k, column := range d.columns {
			g[node][k] = sparse.Entry{Column: column, Value: d.sums[column]}
			d.sums[column], d.seen[column] = 0, false
		}
		d.columns = d.columns[:0]
	}
	return g
}

func (d *differentiation) ofSpecies(s int) gradient {
	entries, g := make([]sparse.Entry, d.Network().Nodes()), make(gradient, d.Network().Nodes())
	for node := range g {
		entries[node], g[node] = sparse.Entry{Column: int32(node*d.species + s), Value: 1}, entries[node:node+1]
	}
	return g
}

// ofFormula returns that of a rate or an operand. It has a place for the entries of another gradient, which may be nil.
func (d *differentiation) ofFormula(root expr.ID, places gradient) gradient {
	var terms []gradient
	var slopes [][]float64
	for _, link := range d.chain.Links[root] {
		terms, slopes = append(terms, d.ofTerm(link.Term)), append(slopes, d.onNodes(link.Slope))
	}
	return d.rows(func(node int) {
		if places != nil {
			d.add(0, places[node])
		}
		for k, term := range terms {
			d.add(On(slopes[k], node), term[node])
		}
	})
}

// ofTerm returns that of a species or of a term that Reaches. That of an Other has the rows of the nodes that it is
// taken on.
func (d *differentiation) ofTerm(id expr.ID) gradient {
	if g, ok := d.known[id]; ok {
		return g
	}
	switch n := d.graph.Node(id); n.Op {
	case expr.Var:
		d.known[id] = d.ofSpecies(n.Var)
	case expr.Other:
		d.known[id] = d.ofFormula(n.A, nil)
	case expr.EdgeSum:
		d.known[id] = d.ofEdgeSum(n)
	default:
		moved, layer := d.ofFormula(n.A, nil), d.Layers[n.Var]
		d.known[id] = d.rows(func(node int) {
			for k, from := range layer.Neighbours[node] {
				d.add(layer.Weight(node, k), moved[from])
			}
			if n.Op == expr.Laplacian {
				d.add(-layer.Outflow[node], moved[node])
			}
		})
	}
	return d.known[id]
}

func (d *differentiation) ofEdgeSum(n expr.Node) gradient {
	layer, links := d.Layers[n.Var], d.chain.Links[n.A]
	var terms []gradient
	var slopes [][]float64
	onEdges, edge := d.onEdges(layer), 0
	for _, link := range links {
		terms, slopes = append(terms, d.ofTerm(link.Term)), append(slopes, onEdges(link.Slope))
	}
	return d.rows(func(node int) {
		for k, from := range layer.Neighbours[node] {
			for i, link := range links {
				if factor := layer.Weight(node, k) * slopes[i][edge]; d.graph.Node(link.Term).Op == expr.Other {
					d.add(factor, terms[i][from])
				} else {
					d.add(factor, terms[i][node])
				}
			}
			edge++
		}
	})
}
