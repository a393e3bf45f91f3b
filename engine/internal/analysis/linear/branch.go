package linear

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/engine/internal/system/scales"
)

// ErrNoSteadyState reports that there is no uniform steady state to be had.
var ErrNoSteadyState = errors.New("no uniform steady state")

// Branch gives a model's uniform steady state at any parameters. It is safe for concurrent use.
type Branch struct {
	System *model.System
	// start is the mean of the state that runs start from, if that is given.
	start []float64
	// anchor is the steady state whose branch is followed. If it is nil, each set of parameters is solved on its own.
	anchor *anchor
	recent *steadyCache
	// startAt, if not nil, gives the mean of a start that depends on the parameters, or nil.
	startAt func(parameters []float64) []float64
}

type anchor struct {
	parameters, values []float64
	laws               int
	// seeds are steady states from all over the sweep, from which those at any of its points are sought.
	seeds func() [][]float64
}

// NewBranch returns a Branch that solves each set of parameters on its own.
func NewBranch(s *model.System) *Branch { return &Branch{System: s, recent: &steadyCache{}} }

// Near returns a Branch for runs that start from a state with these means, which it
// copies. It takes its conserved totals from them, and follows no branch.
func (b *Branch) Near(means []float64) *Branch {
	return &Branch{System: b.System, start: slices.Clone(means), recent: &steadyCache{}}
}

// From returns a Branch whose Expand takes any conserved totals from a start that depends on the parameters.
func (b *Branch) From(startAt func(parameters []float64) []float64) *Branch {
	from := *b
	from.startAt = startAt
	return &from
}

// Start returns what was given to Near, or nil. Callers must not change it.
func (b *Branch) Start() []float64 { return b.start }

// terms is what the local terms decide at one set of parameters.
type terms struct {
	parameters []float64
	scales     scales.Scales
	laws       []model.Law
	densities  func() []bool
	vanishing  func() model.Vanishing
	// steady is worked out only when it is needed, since the search is long where there is none.
	steady func() *steadyState
}

// turnedNegative reports whether a density is below zero in a state, and was not in the one that it came from.
func (t *terms) turnedNegative(from, x []float64) bool {
	for i, v := range x {
		if v < 0 && from[i] >= 0 && t.densities()[i] {
			return true
		}
	}
	return false
}

// steadyState is a solved one, or the reason why there is none.
type steadyState struct {
	*terms
	values, jacobian []float64
	err              error
}

// steadyCache remembers recent answers. One serves a whole sweep over mobilities.
type steadyCache [64]atomic.Pointer[terms]

func (b *Branch) sameReactions(p, q []float64) bool {
	return !slices.ContainsFunc(b.System.Reactive, func(i int) bool { return p[i] != q[i] })
}

// SteadyState returns the uniform steady state that analyses and starts use.
func (b *Branch) SteadyState(parameters []float64) ([]float64, error) {
	if _, err := b.System.DiffusionAt(parameters); err != nil {
		return nil, err
	}
	s := b.steadyState(parameters)
	return slices.Clone(s.values), s.err
}

// SteadyStates returns all the uniform steady states that a fixed list of starts leads to. There may be more.
func (b *Branch) SteadyStates(parameters []float64) [][]float64 {
	if _, err := b.System.DiffusionAt(parameters); err != nil {
		return nil
	}
	return b.problem(parameters).all()
}

// Laws returns the conservation laws. It needs parameters that suit the model, as do Scales, Densities and Reference.
func (b *Branch) Laws(parameters []float64) []model.Law { return b.terms(parameters).laws }

// Scales returns those of the patch.
func (b *Branch) Scales(parameters []float64) scales.Scales { return b.terms(parameters).scales }

// Densities returns what model.Local.Densities does. Callers must not change it.
func (b *Branch) Densities(parameters []float64) []bool { return b.terms(parameters).densities() }

// Vanishing returns what model.Local.Vanishing does. Callers must not change it.
func (b *Branch) Vanishing(parameters []float64) model.Vanishing {
	return b.terms(parameters).vanishing()
}

// Reference returns the state whose conserved totals are held: the start, or else the guess, or else the first steady
// state found.
func (b *Branch) Reference(parameters []float64) []float64 {
	if x := b.reference(parameters); x != nil {
		return x
	}
	return b.steadyState(parameters).values
}

func (b *Branch) reference(parameters []float64) []float64 {
	if b.start != nil {
		return b.start
	}
	if guess := b.System.Guess(parameters); guess != nil || b.anchor == nil {
		return guess
	}
	return b.anchor.values
}

func (b *Branch) steadyState(parameters []float64) *steadyState { return b.terms(parameters).steady() }

func (b *Branch) terms(parameters []float64) *terms {
	hash := uint64(0)
	for _, i := range b.System.Reactive {
		hash = (hash ^ math.Float64bits(parameters[i])) * 0x9e3779b97f4a7c15
		hash ^= hash >> 32
	}
	slot := &b.recent[hash%uint64(len(b.recent))]
	if s := slot.Load(); s != nil && b.sameReactions(s.parameters, parameters) {
		return s
	}
	s := &terms{parameters: slices.Clone(parameters)}
	p := b.problem(s.parameters)
	s.scales, s.laws = p.scales, p.laws
	s.densities = sync.OnceValue(func() []bool { return b.System.At(s.parameters).Densities(s.scales.Sizes) })
	s.vanishing = sync.OnceValue(func() model.Vanishing {
		return b.System.At(s.parameters).Vanishing(s.densities(), s.scales.Sizes)
	})
	s.steady = sync.OnceValue(func() *steadyState {
		x := b.solve(p, s)
		if x == nil {
			reason := p.reason(b.System.Guess(s.parameters))
			err := fmt.Errorf("%w was found%s; add a guess to the model, or start from given values", ErrNoSteadyState, reason)
			return &steadyState{terms: s, err: err}
		}
		return &steadyState{terms: s, values: x, jacobian: p.free.Jacobian(x)}
	})
	slot.Store(s)
	return s
}

// solve returns the steady state to use, or nil.
func (b *Branch) solve(p *problem, s *terms) []float64 {
	if b.System.At(s.parameters).Ticks() {
		return nil
	}
	if b.start != nil {
		if x := p.nearestOfFamily(b.start); x != nil {
			return x
		}
	}
	guess := b.System.Guess(s.parameters)
	if b.anchor == nil {
		if x := p.newton(guess); x != nil && !s.turnedNegative(guess, x) {
			return x
		}
		return p.first(guess == nil && b.start == nil)
	}
	x := b.follow(p, s.parameters, guess)
	if x != nil && !s.turnedNegative(b.anchor.values, x) && (guess != nil || p.rank(x).ideal(len(x))) {
		return x
	}
	return p.successor(x, b.anchor.seeds())
}

// follow returns the state on the anchor's branch, or nil if that ends on the way.
func (b *Branch) follow(p *problem, parameters, guess []float64) []float64 {
	from := b.anchor
	if b.sameReactions(from.parameters, parameters) {
		return from.values
	}
	// A guess that changes with the parameters is the user's own description of the branch.
	// Where a law comes or goes, so does an equation, and there is no branch between.
	if !slices.Equal(guess, b.System.Guess(from.parameters)) || from.laws != len(p.laws) {
		if x := p.newton(guess); x != nil {
			return x
		}
	}
	return Follow(func(s float64) Field {
		between := slices.Clone(parameters)
		for i, v := range from.parameters {
			if s < 1 {
				between[i] = v + s*(parameters[i]-v)
			}
		}
		if len(p.laws) == 0 {
			return NewField(b.System, between, p.scales.Sizes)
		}
		return b.problemIn(p.scales, between).held
	}, from.values)
}

// Following returns a Branch that keeps to one branch of steady states, as long as that lasts; see
// engine.Model.Following.
func (b *Branch) Following(candidates ...[]float64) *Branch {
	free, following := b.Near(b.start), b.Near(b.start)
	candidates = slices.DeleteFunc(b.withBetween(candidates), func(parameters []float64) bool {
		_, err := free.SteadyState(parameters)
		return err != nil
	})
	best := math.Inf(1)
	for _, parameters := range candidates {
		s := free.steadyState(parameters)
		if score := free.anchorScore(parameters, s.values); score < best {
			best, following.anchor = score, &anchor{parameters: parameters, values: s.values, laws: len(s.laws)}
		}
	}
	if following.anchor != nil {
		following.anchor.seeds = sync.OnceValue(func() [][]float64 { return following.seeds(candidates) })
	}
	return following
}

// withBetween returns copies of the sets that differ in their local terms. Without a guess it adds
// some between the first and the last, so that the choice of a branch does not hang on a grid's corners.
func (b *Branch) withBetween(candidates [][]float64) (all [][]float64) {
	const parts = 4
	add := func(parameters []float64) {
		known := slices.ContainsFunc(all, func(q []float64) bool { return b.sameReactions(parameters, q) })
		if _, err := b.System.DiffusionAt(parameters); err == nil && !known {
			all = append(all, slices.Clone(parameters))
		}
	}
	for _, parameters := range candidates {
		add(parameters)
	}
	if len(all) < 2 || b.System.Guess(all[0]) != nil {
		return all
	}
	first, last := all[0], all[len(all)-1]
	for k := 1.0; k < parts; k++ {
		across := floats.SubTo(make([]float64, len(first)), last, first)
		add(floats.AddScaledTo(across, first, k/parts, across))
	}
	return all
}

// anchorScore is lowest for the state that is nearest to the guess or, without one, has the most species and is stable.
func (b *Branch) anchorScore(parameters, x []float64) float64 {
	// Where branches meet, a species may be present only by rounding. Such a state ranks behind a regular one with a
	// species fewer.
	const degenerate, unstable = 1.5, 0.25
	if guess := b.System.Guess(parameters); guess != nil {
		return distance(x, guess, b.Scales(parameters).Sizes)
	}
	p := b.problem(parameters)
	rank := p.rank(x)
	score := -float64(rank.presence)
	if p.degenerate(x) {
		score += degenerate
	}
	if !rank.stable {
		score += unstable
	}
	return score
}

// seeds returns the most preferred steady states at each of some parameter sets.
func (b *Branch) seeds(candidates [][]float64) (seeds [][]float64) {
	const mostOfEach = 3 // each costs a solution at every grid point that needs them
	for _, parameters := range candidates {
		p := b.problem(parameters)
		found := p.all()
		slices.SortStableFunc(found, func(x, y []float64) int { return p.rank(y).compare(p.rank(x)) })
		for _, x := range found[:min(len(found), mostOfEach)] {
			seeds = p.appendDistinct(seeds, x)
		}
	}
	return seeds
}

// Expand returns the model's expansion about its uniform steady state.
func (b *Branch) Expand(parameters []float64) (*Local, error) {
	if _, err := b.System.DiffusionAt(parameters); err != nil {
		return nil, err
	}
	steady := b.withTotals(parameters).steadyState(parameters)
	if steady.err != nil {
		return nil, steady.err
	}
	return b.expand(steady, parameters)
}

// withTotals returns the Branch that has the conserved totals of the start at some parameters.
func (b *Branch) withTotals(parameters []float64) *Branch {
	if b.startAt != nil && len(b.terms(parameters).laws) > 0 {
		if means := b.startAt(parameters); means != nil {
			return b.Near(means)
		}
	}
	return b
}

var errNegative = errors.New("a density has turned negative")

// solveFrom returns the steady state that Newton's method reaches from one at nearby parameters, whether or not that is
// preferred.
func (b *Branch) solveFrom(x, parameters []float64) ([]float64, error) {
	if _, err := b.System.DiffusionAt(parameters); err != nil {
		return nil, err
	}
	b = b.withTotals(parameters)
	at := b.terms(parameters)
	field := NewField(b.System, parameters, at.scales.Sizes)
	if len(at.laws) > 0 {
		field = field.Holding(at.laws, b.Reference(parameters))
	}
	solved, err := field.Equations().Newton(x)
	if at.turnedNegative(x, solved) {
		return nil, errNegative
	}
	return solved, err
}

// expandAt is Expand for such a state.
func (b *Branch) expandAt(x, parameters []float64) (*Local, error) {
	steady := &steadyState{terms: b.withTotals(parameters).terms(parameters), values: x, jacobian: b.System.At(parameters).Jacobian(x)}
	return b.expand(steady, parameters)
}

func (b *Branch) expand(steady *steadyState, parameters []float64) (*Local, error) {
	local, err := About(b.System, parameters, steady.values, steady.jacobian, steady.laws, steady.scales.Units(steady.values))
	if err != nil {
		return nil, err
	}
	local.densities = steady.densities
	if b.System.HasNormalForm() {
		parameters = slices.Clone(parameters)
		local.derivatives = func(eigenvalue float64, directions ...[]float64) []float64 {
			return b.System.At(parameters).Derivative(steady.values, eigenvalue, directions...)
		}
	}
	return local, nil
}
