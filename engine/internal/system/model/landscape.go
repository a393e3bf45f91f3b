package model

import (
	"slices"
	"sync"

	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
)

// Landscape is how a system depends on its network, and on time.
type Landscape struct {
	// Layers names the networks besides the main one, which is layer 0.
	Layers []string
	Inputs []Input
	// Plain is set for identical patches that are coupled only by diffusion on the main network, and do not depend on time.
	Plain bool
	// Timed is set if the rates depend on time.
	Timed bool
	// ModeLayer is the layer whose Laplacian modes evolve apart near a uniform state, or -1.
	ModeLayer int
	// Patch is a plain system for the average patch, among neighbours like itself, at time 0. That of a
	// plain system is the system itself. Its parameters are followed by the means over the nodes of Averaged.
	Patch    *System
	Averaged []expr.ID
	// Guessed holds the guess by species, or is nil. Mobilities holds the diffusion coefficients as they were given.
	Guessed, Mobilities []expr.ID
	// Phases holds, for each species, the period after which its values mean the same, or None. It is nil if there are
	// none. periods holds the same, ready to be evaluated.
	Phases  []expr.ID
	periods []*expr.Tape
	// Chain is how to assemble the Jacobian.
	Chain func() *Chain
}

// InputKind is where a value of each node comes from.
type InputKind int

// The kinds of input.
const (
	Data InputKind = iota
	Normal
	Uniform
	Base // the base state of the species Which
)

// Input is a value that each node has.
type Input struct {
	Kind InputKind
	// Name is that of the data, or of what is drawn for. Which tells draws for one name apart.
	Name  string
	Which int
	// ForStart is set for a draw that belongs to the run, and not to the network.
	ForStart bool
}

// arrange decides which kind of system this is, and makes its Patch.
func (s *System) arrange() {
	g := s.Graph
	s.Mobilities, s.Chain = s.Diffusion, sync.OnceValue(s.newChain)
	s.Timed = g.Has(slices.Concat(s.Rates, s.Diffusion, slices.Concat(s.Noise...)), expr.Time)
	s.extractDiffusion()
	needs := s.Needs()
	s.Plain = !slices.ContainsFunc(slices.Concat(s.Rates, s.Diffusion, s.Guessed), func(id expr.ID) bool {
		return needs[id]&(expr.OnTime|expr.OnLandscape) != 0
	}) && !s.Timed
	if s.Plain {
		s.Patch = s
		s.prepare(s.Guessed)
		return
	}
	s.Rates, s.Diffusion = s.wholeRates(), slices.Repeat([]expr.ID{g.Const(0)}, len(s.Species))
	s.makePatch()
	s.findModes()
}

// wholeRates returns the rates with the diffusion written into them.
func (s *System) wholeRates() []expr.ID {
	g, rates := s.Graph, slices.Clone(s.Rates)
	for i, d := range s.Diffusion {
		rates[i] = g.Binary(expr.Add, rates[i], g.Binary(expr.Mul, d, g.Across(expr.Laplacian, 0, g.Var(i))))
	}
	return rates
}

// couplings returns the outermost terms that bring in other nodes' states.
func (s *System) couplings(roots ...expr.ID) []expr.ID {
	needs := s.Needs()
	return s.Graph.Find(roots, func(id expr.ID) bool { return s.Graph.Node(id).Op.Reaches() && needs[id]&expr.OnState != 0 })
}

// extractDiffusion turns each c*laplacian(u) in the rate of u into a diffusion coefficient, if there is no other coupling.
func (s *System) extractDiffusion() {
	g, diffusion := s.Graph, slices.Clone(s.Diffusion)
	if s.couplings(s.Rates...) == nil {
		return
	}
	for i, rate := range s.Rates {
		for _, coupling := range s.couplings(rate) {
			coefficient := g.Partial([]expr.ID{rate}, coupling)[0]
			if coupling != g.Across(expr.Laplacian, 0, g.Var(i)) || s.Needs()[coefficient] != 0 || s.jumpsWith(rate, coupling) {
				return
			}
			diffusion[i] = g.Binary(expr.Add, diffusion[i], coefficient)
		}
	}
	if g.Has(slices.Concat(s.Rates, diffusion), expr.Time, expr.Index, expr.Degree, expr.Input, expr.Inflow, expr.EdgeSum, expr.Sum, expr.Largest) {
		return
	}
	s.Rates, s.Diffusion = g.Replace(s.Rates, expr.Laplacian, g.Const(0)), diffusion
}

// jumpsWith reports whether a formula has a switch that one of its terms works, which its derivative does not show.
func (s *System) jumpsWith(root, term expr.ID) bool {
	g := s.Graph
	return slices.ContainsFunc(g.Reachable(root), func(id expr.ID) bool {
		n := g.Node(id)
		if n.Op == expr.When || n.Op == expr.Unless {
			id = n.A
		}
		return n.Op.Jumps() && slices.Contains(g.Reachable(id), term)
	})
}

func (s *System) makePatch() {
	g, n := s.Graph, len(s.Species)
	needs := s.Needs()
	alike := g.Rewrite(slices.Concat(s.Rates, s.Mobilities, s.Guessed), func(id expr.ID, again func(expr.ID) expr.ID) (expr.ID, bool) {
		switch node := g.Node(id); {
		case needs[id].Fixed():
			return id, true
		case node.Op == expr.Time || node.Op == expr.Laplacian:
			return g.Const(0), true
		case node.Op == expr.Inflow || node.Op == expr.EdgeSum:
			return g.Binary(expr.Mul, g.Across(expr.Inflow, node.Var, g.Const(1)), again(node.A)), true
		case node.Op == expr.Other:
			return again(node.A), true
		}
		return 0, false
	})
	needs = s.Needs()
	p := &System{Species: s.Species, Parameters: slices.Clone(s.Parameters), Graph: g}
	alike = g.Rewrite(alike, func(id expr.ID, _ func(expr.ID) expr.ID) (expr.ID, bool) {
		if !needs[id].Fixed() || needs[id] == 0 {
			return 0, false
		}
		s.Averaged, p.Parameters = append(s.Averaged, id), append(p.Parameters, "")
		return g.Var(n + len(p.Parameters) - 1), true
	})
	p.Rates, p.Diffusion, p.Plain, p.Patch, s.Patch = alike[:n], alike[n:2*n], true, p, p
	p.Phases, p.periods = s.Phases, s.periods
	if s.Guessed == nil {
		p.prepare(nil)
	} else {
		p.prepare(alike[2*n:])
	}
}

// findModes looks for rates of the form f(x, L F1(x), L F2(x), ...) on one layer. The mode of an eigenvalue Λ then
// has the matrix J + ΛC. If the rates are f(x) + L H(x), the higher derivatives are those of f + ΛH too.
func (s *System) findModes() {
	g, n, couplings := s.Graph, len(s.Species), s.couplings(s.Rates...)
	s.ModeLayer = -1
	needs := s.Needs()
	unlike := g.Find(s.Rates, func(id expr.ID) bool { return needs[id].Fixed() && needs[id] != 0 }) != nil
	if s.Timed || unlike || len(s.Averaged) > 0 || slices.ContainsFunc(couplings, func(id expr.ID) bool {
		node := g.Node(id)
		return node.Op != expr.Laplacian || node.Var != g.Node(couplings[0]).Var || needs[node.A]&expr.OnLandscape != 0
	}) {
		return
	}
	cross, flux, linear := slices.Repeat([]expr.ID{g.Const(0)}, n*n), slices.Repeat([]expr.ID{g.Const(0)}, n), true
	for _, coupling := range couplings {
		moved := g.Node(coupling).A
		for i, coefficient := range g.Partial(s.Rates, coupling) {
			linear = linear && s.Needs()[coefficient] == 0
			coefficient = g.Replace([]expr.ID{coefficient}, expr.Laplacian, g.Const(0))[0]
			flux[i] = g.Binary(expr.Add, flux[i], g.Binary(expr.Mul, coefficient, moved))
			for j := range n {
				cross[i*n+j] = g.Binary(expr.Add, cross[i*n+j], g.Binary(expr.Mul, coefficient, g.Partial([]expr.ID{moved}, g.Var(j))[0]))
			}
		}
	}
	if s.ModeLayer, s.Patch.cross = 0, g.Tape(cross...); couplings != nil {
		s.ModeLayer = g.Node(couplings[0]).Var
	}
	if linear {
		s.Patch.flux = s.Patch.higherDerivatives(flux)
	}
}

// Chain holds the partial derivatives from which the chain rule gives the Jacobian of a whole network.
type Chain struct {
	// Graph extends the system's, and Rates has the diffusion written into it.
	Graph *expr.Graph
	Rates []expr.ID
	// Links holds, for each rate and each operand of a term that Reaches, the species and such terms that it depends on.
	Links map[expr.ID][]Link
}

// Link is a term of a formula, and the formula's derivative by it.
type Link struct{ Term, Slope expr.ID }

func (s *System) newChain() *Chain {
	whole := &System{Species: s.Species, Graph: s.Graph.Clone(), Rates: s.Rates, Diffusion: s.Diffusion}
	c := &Chain{Graph: whole.Graph, Rates: whole.wholeRates(), Links: map[expr.ID][]Link{}}
	g, needs := c.Graph, whole.Needs()
	var link func(root expr.ID)
	link = func(root expr.ID) {
		if c.Links[root] != nil {
			return
		}
		for _, term := range g.Find([]expr.ID{root}, func(id expr.ID) bool { return g.Node(id).Op == expr.Var || g.Node(id).Op.Reaches() }) {
			if needs[term]&expr.OnState == 0 {
				continue
			}
			slope := g.Partial([]expr.ID{root}, term)[0]
			if c.Links[root] = append(c.Links[root], Link{term, slope}); g.Node(term).Op != expr.Var {
				link(g.Node(term).A)
			}
		}
	}
	for _, rate := range c.Rates {
		link(rate)
	}
	return c
}
