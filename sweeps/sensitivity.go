package sweeps

import (
	"slices"

	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/input/document"
	"github.com/turingsweep/turingsweep/internal/study/tables"
)

var sensitivitySchema = document.AnyOf(document.NameSchema, document.ListOf(document.NameSchema)).
	Described("Numeric columns, for which to estimate Sobol indices over the sample.")

// oneOrList returns the items of a list, or else the node itself.
func (r *reader) oneOrList(n *document.Node) []*document.Node {
	if n.Kind() == document.List || !n.Given() {
		return r.Items(n)
	}
	return []*document.Node{n}
}

func (r *reader) sensitivity(n *document.Node) any {
	const fewestPoints = 8
	for _, item := range r.oneOrList(n) {
		name := r.Text(item, "")
		if slices.Contains(r.s.Sensitivity, name) {
			r.Fail(item, "%s is listed twice", name)
		}
		r.s.Sensitivity = append(r.s.Sensitivity, name)
	}
	switch sample := r.s.Grid.Sample; {
	case r.s.Sensitivity == nil:
		return nil
	case sample == nil:
		r.Fail(n, "this needs a sample, as in sample: {points: 1024, over: {a: {from: 1, to: 2}, b: {from: 0, to: 1}}}")
	case sample.Kind == design.Table:
		r.Fail(n, "the indices need names that are drawn independently from ranges, which a table of points does not give; use kind: sobol")
	case sample.Base < fewestPoints:
		r.Fail(n, "the indices need a sample of at least %d points, and usually hundreds", fewestPoints)
	default:
		sample.Crossed = true
	}
	return r.s.Sensitivity
}

// checkSensitivity needs the model.
func (r *reader) checkSensitivity() {
	for i, item := range r.oneOrList(r.p.root.Get("sensitivity")) {
		if _, _, err := tables.FindQuantity(r.s, r.s.Sensitivity[i]); err != nil {
			r.Fail(item, "%w", err)
		}
	}
}
