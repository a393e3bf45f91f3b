package model

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/suggest"
)

// maxSpecies keeps the dense local Jacobian, and the code of a pass, small.
const maxSpecies = 64

// scope resolves the names in a model's formulas.
type scope struct {
	text     Equations
	graph    *expr.Graph
	sections map[string]string // where each name is declared
	values   map[string]expr.ID
	open     []string // the definitions being parsed, to find cycles
	shared   []bool   // by noise
	inputs   []Input
	// drawing is the entry of per_node or start that is being parsed, for its draws.
	drawing *Input
}

func newScope(e Equations) (*scope, error) {
	if n := len(e.Species); n == 0 || n > maxSpecies {
		return nil, &Error{"species", "", fmt.Errorf("a model has 1 to %d species, not %d", maxSpecies, n)}
	}
	s := &scope{text: e, graph: &expr.Graph{}, sections: map[string]string{}, values: map[string]expr.ID{}}
	defined, noises := slices.Sorted(maps.Keys(e.Define)), slices.Sorted(maps.Keys(e.Noise))
	err := errors.Join(s.declare("species", e.Species), s.declare("parameters", e.Parameters), s.declare("define", defined), s.declare("noise", noises))
	if first := (*Error)(nil); errors.As(err, &first) {
		return nil, first
	}
	for i, name := range slices.Concat(e.Species, e.Parameters) {
		s.values[name] = s.graph.Var(i)
	}
	for k, name := range noises {
		if kind := e.Noise[name]; kind != "local" && kind != "shared" {
			return nil, &Error{"noise", name, fmt.Errorf("a noise is local or shared, not %q", kind)}
		}
		s.values[name], s.shared = s.graph.Leaf(expr.Noise, k), append(s.shared, e.Noise[name] == "shared")
	}
	for _, name := range defined {
		if _, err := s.Resolve(name); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *scope) declare(section string, names []string) error {
	for _, name := range names {
		if !expr.IsName(name) {
			return &Error{section, name, errors.New("a name starts with a letter and holds only letters, digits and _")}
		}
		if other, taken := s.sections[name]; taken {
			return &Error{section, name, fmt.Errorf("the name is already used under %s", other)}
		}
		s.sections[name] = section
	}
	return nil
}

// Declares reports whether the model has a species, parameter or definition of that name.
func (s *scope) Declares(name string) bool { return s.sections[name] != "" }

// Resolve returns what a name stands for, and parses its definition when it is first used.
func (s *scope) Resolve(name string) (expr.ID, error) {
	const deepestDefinition = 200 // as deep as a formula may nest
	if !s.Declares(name) {
		name = suggest.Spelling(name, slices.Sorted(maps.Keys(s.sections)))
	}
	if id, ok := s.values[name]; ok {
		return id, nil
	}
	formula, ok := s.text.Define[name]
	switch at := slices.Index(s.open, name); {
	case !ok:
		return s.undeclared(name)
	case at >= 0:
		return 0, fmt.Errorf("%s is defined through itself: %s", name, strings.Join(append(s.open[at:], name), " → "))
	case len(s.open) == deepestDefinition:
		return 0, fmt.Errorf("definitions are nested more than %d deep", deepestDefinition)
	}
	s.open = append(s.open, name)
	id, err := s.parse("define", name, formula)
	s.open = s.open[:len(s.open)-1]
	s.values[name] = id
	return id, err
}

func (s *scope) parse(section, name, formula string) (expr.ID, error) {
	id, err := s.graph.Parse(formula, s)
	if inner := (*Error)(nil); errors.As(err, &inner) {
		return 0, inner
	} else if err != nil {
		return 0, &Error{section, name, err}
	}
	for _, part := range s.graph.Reachable(id) {
		if n := s.graph.Node(part); n.Op == expr.Const && !numeric.Finite(n.Value()) {
			return 0, &Error{section, name, fmt.Errorf("a constant term comes to %v", n.Value())}
		}
	}
	if err := s.suits(section, id); err != nil {
		return 0, &Error{section, name, err}
	}
	return id, nil
}

// section parses one formula for each species. Without a fallback, each is required.
func (s *scope) section(section string, formulas map[string]string, fallback string) ([]expr.ID, error) {
	keys := map[string]string{} // how the section spells each species
	for _, key := range slices.Sorted(maps.Keys(formulas)) {
		name := suggest.Spelling(key, slices.Sorted(maps.Keys(s.sections)))
		if !slices.Contains(s.text.Species, name) {
			return nil, &Error{section, key, fmt.Errorf("%q is not a species%s", key, suggest.Symbol(key, s.text.Species))}
		}
		if _, twice := keys[name]; twice {
			return nil, &Error{section, key, fmt.Errorf("species %s is given twice, in two forms of the same letter", name)}
		}
		keys[name] = key
	}
	ids := make([]expr.ID, len(s.text.Species))
	for i, name := range s.text.Species {
		formula, given := formulas[keys[name]]
		if !given {
			if formula = fallback; fallback == "" {
				return nil, &Error{section, "", fmt.Errorf("species %s has no equation", name)}
			}
		}
		if s.drawing = nil; section == "start" {
			s.drawing = &Input{Name: name, ForStart: true}
		}
		var err error
		if ids[i], err = s.parse(section, cmp.Or(keys[name], name), formula); err != nil {
			return nil, err
		}
	}
	return ids, nil
}
