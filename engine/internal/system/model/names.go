package model

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
	"github.com/turingsweep/turingsweep/internal/suggest"
)

// The names and functions that reach beyond one patch, and where each may stand.

// undeclared resolves a name that the model does not have: node data, or else a built-in one.
func (s *scope) undeclared(name string) (expr.ID, error) {
	if slices.Contains(s.text.Data, name) {
		return s.input(Input{Kind: Data, Name: name}), nil
	}
	if op, ok := map[string]expr.Op{"t": expr.Time, "degree": expr.Degree, "index": expr.Index}[name]; ok {
		return s.graph.Leaf(op, 0), nil
	}
	return 0, fmt.Errorf("unknown name %q%s", name, suggest.Symbol(name, slices.Concat(slices.Sorted(maps.Keys(s.sections)), s.text.Data)))
}

func (s *scope) input(in Input) expr.ID {
	if !slices.Contains(s.inputs, in) {
		s.inputs = append(s.inputs, in)
	}
	return s.graph.Leaf(expr.Input, slices.Index(s.inputs, in))
}

// Specials implements [expr.Specials].
func (s *scope) Specials() map[string]expr.Special {
	g := s.graph
	sum := func(x expr.ID) expr.ID { return g.Across(expr.Sum, 0, x) }
	mean := func(x expr.ID) expr.ID { return g.Binary(expr.Div, sum(x), sum(g.Const(1))) }
	return map[string]expr.Special{
		"laplacian": s.coupling(expr.Laplacian), "neighbours": s.coupling(expr.EdgeSum), "neighbors": s.coupling(expr.EdgeSum),
		"normal": s.draw(Normal), "uniform": s.draw(Uniform),
		"other":   s.ofNodes(func(x expr.ID) expr.ID { return g.Across(expr.Other, 0, x) }),
		"largest": s.ofNodes(func(x expr.ID) expr.ID { return g.Across(expr.Largest, 0, x) }),
		"smallest": s.ofNodes(func(x expr.ID) expr.ID {
			return g.Unary(expr.Neg, g.Across(expr.Largest, 0, g.Unary(expr.Neg, x)))
		}),
		"sum": s.ofNodes(sum), "mean": s.ofNodes(mean),
		"variance": s.ofNodes(func(x expr.ID) expr.ID {
			gap := g.Binary(expr.Sub, x, mean(x))
			return mean(g.Binary(expr.Mul, gap, gap))
		}),
	}
}

var errStrayOther = errors.New("other(...) must stand directly within neighbours(...)")

func (s *scope) needs(id expr.ID) expr.Needs { return s.graph.Needs(len(s.text.Species))[id] }

func (s *scope) ofNodes(build func(expr.ID) expr.ID) expr.Special {
	return expr.Special{Argument: true, Build: func(x expr.ID, _ string) (expr.ID, error) {
		if s.needs(x)&expr.OnEdge != 0 {
			return 0, errStrayOther
		}
		return build(x), nil
	}}
}

func (s *scope) coupling(op expr.Op) expr.Special {
	return expr.Special{Argument: true, Layered: true, Build: func(x expr.ID, name string) (expr.ID, error) {
		layer := slices.Index(s.text.Layers, name) + 1
		if layer == 0 && name != "" && name != "network" {
			if len(s.text.Layers) == 0 {
				return 0, fmt.Errorf("there is no layer %q; give it under layers in the sweep file", name)
			}
			return 0, fmt.Errorf("there is no layer %q%s", name, suggest.Hint(name, s.text.Layers))
		} else if op == expr.Laplacian && s.needs(x)&expr.OnEdge != 0 {
			return 0, errStrayOther
		}
		return s.graph.Across(op, layer, x), nil
	}}
}

func (s *scope) draw(kind InputKind) expr.Special {
	return expr.Special{Build: func(expr.ID, string) (expr.ID, error) {
		if s.drawing == nil {
			return 0, errors.New("values are drawn only under per_node and start; for chance in time, declare a noise")
		}
		s.drawing.Kind, s.drawing.Which = kind, s.drawing.Which+1
		return s.input(*s.drawing), nil
	}}
}

// suits reports what a formula has that its section may not.
func (s *scope) suits(section string, id expr.ID) error {
	g, all := s.graph, s.graph.Needs(len(s.text.Species))
	if section == "define" {
		return nil
	}
	for _, part := range g.Reachable(id) {
		switch n := g.Node(part); {
		case n.Op == expr.Var && n.Var < len(s.text.Species) && section != "equations" && section != "observe":
			return fmt.Errorf("only parameters may appear here, and %s is a species", s.text.Species[n.Var])
		case n.Op == expr.Noise && section != "equations":
			return errors.New("noise may appear only in equations")
		case n.Op == expr.Time && section != "equations" && section != "diffusion" && section != "observe":
			return errors.New("t may not appear here")
		case (n.Op == expr.Sum || n.Op == expr.Largest) && !all[part].Fixed() && section != "observe":
			return errors.New("a sum over all nodes may appear only under observe; to couple all nodes, use neighbours on a complete layer")
		}
	}
	if all[id]&expr.OnEdge != 0 {
		return errStrayOther
	}
	return nil
}

// starts parses the formulas of the first state.
func (s *scope) starts() ([]expr.ID, error) {
	ids, err := s.section("start", s.text.Start, "0")
	for i := range ids {
		if _, given := s.text.Start[s.text.Species[i]]; !given {
			ids[i] = None
		}
	}
	s.drawing = nil
	return ids, err
}

// observables may each use those before it.
func (s *scope) observables() (ids []expr.ID, err error) {
	for _, o := range s.text.Observe {
		if !expr.IsName(o.Name) {
			return nil, &Error{"observe", o.Name, errors.New("a name starts with a letter and holds only letters, digits and _")}
		}
		id, err := s.parse("observe", o.Name, o.Text)
		if err != nil {
			return nil, err
		}
		if ids = append(ids, id); !s.Declares(o.Name) && !slices.Contains(s.text.Data, o.Name) {
			s.values[o.Name] = id
			defer delete(s.values, o.Name)
		}
	}
	return ids, nil
}

// perNode returns the formula that takes the place of each such parameter.
func (s *scope) perNode() (map[expr.ID]expr.ID, error) {
	formulas := map[expr.ID]expr.ID{}
	for _, key := range slices.Sorted(maps.Keys(s.text.PerNode)) {
		name, text := suggest.Spelling(key, s.text.Parameters), s.text.PerNode[key]
		if !slices.Contains(s.text.Parameters, name) {
			return nil, &Error{"per_node", key, fmt.Errorf("the model has no parameter %q%s", key, suggest.Symbol(key, s.text.Parameters))}
		}
		s.drawing = &Input{Name: name}
		id, err := s.parse("per_node", key, text)
		if err != nil {
			return nil, err
		}
		if id == s.values[name] && slices.Contains(s.text.Data, name) { // "K: K" can only mean the data
			id = s.input(Input{Kind: Data, Name: name})
		}
		formulas[s.values[name]] = id
	}
	return formulas, nil
}
