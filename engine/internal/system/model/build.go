package model

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
)

// None stands for a formula that was not given.
const None expr.ID = -1

// Observable is something to measure, of the whole network or on each node.
type Observable struct {
	Name    string
	Formula expr.ID
	PerNode bool
}

// Distance is the name of the last observable, where patches differ: the distance from the base state.
const Distance = "base distance"

// New parses and differentiates equations. Its errors are [*Error].
func New(e Equations) (*System, error) {
	sc, err := newScope(e)
	if err != nil {
		return nil, err
	}
	s := &System{Species: slices.Clone(e.Species), Parameters: slices.Clone(e.Parameters), Graph: sc.graph}
	s.Layers, s.Shared = slices.Clone(e.Layers), sc.shared
	if s.Rates, err = sc.section("equations", e.Rates, ""); err != nil {
		return nil, err
	}
	if s.Diffusion, err = sc.section("diffusion", e.Diffusion, "0"); err != nil {
		return nil, err
	}
	if s.Guessed, err = sc.section("guess", e.Guess, "1"); err != nil {
		return nil, err
	}
	if len(e.Guess) == 0 {
		s.Guessed = nil
	}
	if s.Start, err = sc.starts(); err != nil {
		return nil, err
	}
	observed, err := sc.observables()
	if err != nil {
		return nil, err
	}
	perNode, err := sc.perNode()
	if err != nil {
		return nil, err
	}
	s.Inputs = sc.inputs
	// The first release knew no phases, and its models keep their meaning. But a clock could only ever diverge there.
	newer := s.Graph.Has(s.Rates, expr.Time, expr.Noise, expr.Index, expr.Degree, expr.Input, expr.Laplacian, expr.EdgeSum)
	s.expand(perNode, s.Rates, s.Diffusion, s.Guessed, s.Start, observed)
	if newer || len(observed)+len(perNode) > 0 || s.Clock() >= 0 {
		s.findPhases(observed)
	}
	if err := s.splitNoise(); err != nil {
		return nil, err
	}
	s.arrange()
	for i, id := range observed {
		s.Observables = append(s.Observables, Observable{e.Observe[i].Name, id, s.Needs()[id]&expr.OnNode != 0})
	}
	if s.Phases == nil && !s.Timed && (e.Uneven || !s.Plain && s.ModeLayer < 0) {
		s.observeDistance()
	}
	return s, nil
}

// Needs returns what each term of the graph varies with.
func (s *System) Needs() []expr.Needs { return s.Graph.Needs(len(s.Species)) }

// Observed returns the formulas of the observables.
func (s *System) Observed() (ids []expr.ID) {
	for _, o := range s.Observables {
		ids = append(ids, o.Formula)
	}
	return ids
}

// HasStart reports whether any species starts from a formula.
func (s *System) HasStart() bool {
	return slices.ContainsFunc(s.Start, func(id expr.ID) bool { return id != None })
}

// HasDistance reports whether the last observable is Distance.
func (s *System) HasDistance() bool {
	return len(s.Observables) > 0 && s.Observables[len(s.Observables)-1].Name == Distance
}

func (s *System) observeDistance() {
	g, sum := s.Graph, s.Graph.Const(0)
	for species := range s.Species {
		s.Inputs = append(s.Inputs, Input{Kind: Base, Which: species})
		gap := g.Binary(expr.Sub, g.Var(species), g.Leaf(expr.Input, len(s.Inputs)-1))
		sum = g.Binary(expr.Add, sum, g.Binary(expr.Mul, gap, gap))
	}
	s.Observables = append(s.Observables, Observable{Name: Distance, Formula: g.Unary(expr.Sqrt, g.Across(expr.Sum, 0, sum))})
}
