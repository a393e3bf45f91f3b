package engine

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/turingsweep/turingsweep/engine/internal/expr"
	"github.com/turingsweep/turingsweep/engine/internal/kernel"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

const maxSpecies = 64

// Equations is the text of a model. Its maps hold formulas.
type Equations struct {
	Species    []string
	Parameters []string
	// Define names terms that other formulas may use, in any order.
	Define map[string]string
	// Rates holds the local terms of each species' d/dt.
	Rates map[string]string
	// Diffusion is in the parameters. A species left out does not move.
	Diffusion map[string]string
	// Guess is in the parameters, near the steady state wanted. It may be empty.
	Guess map[string]string
}

// ModelError says which part of the Equations is wrong.
type ModelError struct {
	// Section is the key in a model file: species, parameters, define, equations, diffusion or guess.
	Section string
	// Name is the entry within the section, if the fault lies in one.
	Name string
	Err  error
}

func (e *ModelError) Error() string {
	return strings.TrimSuffix(e.Section+"."+e.Name, ".") + ": " + e.Err.Error()
}

func (e *ModelError) Unwrap() error { return e.Err }

// Model is parsed equations with their derivatives. It is safe for concurrent use.
type Model struct {
	species, parameters   []string
	system, checkedSystem *kernel.System

	// The tapes' variables are the species, the parameters, and then any directions.
	rates, jacobian, diffusion *expr.Tape
	guess                      *expr.Tape // nil if there is none
	higher                     func() [2]*expr.Tape

	// reactive lists the parameters that the steady state depends on.
	reactive []int
	recent   *steadyCache
	// anchor is the steady state whose branch is followed, if any.
	anchor *steadyState
}

// NewModel parses and differentiates equations. Its errors are [*ModelError].
func NewModel(e Equations) (*Model, error) {
	s, err := newScope(e)
	if err != nil {
		return nil, err
	}
	rates, err := s.section("equations", e.Rates, "")
	if err != nil {
		return nil, err
	}
	diffusion, err := s.section("diffusion", e.Diffusion, "0")
	if err != nil {
		return nil, err
	}
	guess, err := s.section("guess", e.Guess, "1")
	if err != nil {
		return nil, err
	}
	g, n := s.graph, len(e.Species)
	m := &Model{
		species: slices.Clone(e.Species), parameters: slices.Clone(e.Parameters), recent: &steadyCache{},
		system: kernel.NewSystem(g, rates, diffusion), rates: g.Tape(rates...), diffusion: g.Tape(diffusion...),
	}
	m.checkedSystem = m.system.Checked()
	if len(e.Guess) > 0 {
		m.guess = g.Tape(guess...)
	}
	for _, id := range g.Reachable(slices.Concat(rates, guess)...) {
		if node := g.Node(id); node.Op == expr.Var && node.Var >= n {
			m.reactive = append(m.reactive, node.Var-n)
		}
	}
	jacobian := make([]expr.ID, n*n)
	for j := range n {
		for i, d := range g.Derive(rates, map[int]expr.ID{j: g.Const(1)}) {
			jacobian[i*n+j] = d
		}
	}
	m.jacobian = g.Tape(jacobian...)
	m.higher = sync.OnceValue(func() [2]*expr.Tape { return higherDerivatives(g, rates, n+len(m.parameters)) })
	return m, nil
}

// higherDerivatives returns the second and third derivatives along directions
// that are further variables. As whole tensors they could have 64⁴ entries.
func higherDerivatives(g *expr.Graph, rates []expr.ID, firstFree int) [2]*expr.Tape {
	along := func(roots []expr.ID, k int) []expr.ID {
		direction := map[int]expr.ID{}
		for s := range rates {
			direction[s] = g.Var(firstFree + k*len(rates) + s)
		}
		return g.Derive(roots, direction)
	}
	second := along(along(rates, 0), 1)
	return [2]*expr.Tape{g.Tape(second...), g.Tape(along(second, 2)...)}
}

// Number evaluates a formula without names, such as 1e-3, 1/6 or 2^-9.
func Number(formula string) (float64, error) {
	var g expr.Graph
	id, err := g.Parse(formula, func(string) (expr.ID, error) { return 0, errors.New("it holds a name") })
	if err != nil {
		return 0, fmt.Errorf("%q is not a number: %w", formula, err)
	}
	if v := g.Node(id).Value(); numeric.Finite(v) {
		return v, nil
	}
	return 0, fmt.Errorf("%q is not a finite number", formula)
}
