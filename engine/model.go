package engine

import (
	"errors"
	"fmt"
	"strings"

	"github.com/turingsweep/turingsweep/engine/internal/expr"
	"github.com/turingsweep/turingsweep/engine/internal/linear"
	"github.com/turingsweep/turingsweep/engine/internal/model"
	"github.com/turingsweep/turingsweep/engine/internal/ode"
	"github.com/turingsweep/turingsweep/engine/internal/state"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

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

// Model is parsed equations with their derivatives. It never changes, and is safe for concurrent use.
//
// Wherever parameters are passed with a model, they are in the order of [Equations.Parameters].
type Model struct {
	branch *linear.Branch
	method ode.Method
}

// NewModel parses and differentiates equations, and keeps no part of them. Its errors are [*ModelError].
func NewModel(e Equations) (*Model, error) {
	system, err := model.New(model.Equations(e))
	if fault, ok := errors.AsType[*model.Error](err); ok {
		return nil, (*ModelError)(fault)
	}
	return &Model{linear.NewBranch(system), ode.NewRK4(system)}, nil
}

// ErrNoSteadyState reports that there is no uniform steady state to be had.
var ErrNoSteadyState = linear.ErrNoSteadyState

// SteadyState returns the uniform steady state that analyses and starts use.
func (m *Model) SteadyState(parameters []float64) ([]float64, error) {
	return m.branch.SteadyState(parameters)
}

// SteadyStates returns all the uniform steady states that a fixed list of starts leads to. There may be more.
func (m *Model) SteadyStates(parameters []float64) [][]float64 {
	return m.branch.SteadyStates(parameters)
}

// Following returns a model whose steady state keeps to one branch, so that it does not depend on the order in
// which parameters are asked for. The branch is that of one of these parameter sets, which it copies: the set at which
// the steady state is nearest to the guess or, without a guess, has the most species present and is stable.
//
// Where the branch ends, or a density on it turns negative, the state that takes over is used. Without a guess,
// a state is preferred if it is not negative, then if it is locally stable, and then if it has more species.
func (m *Model) Following(candidates ...[]float64) *Model {
	return &Model{m.branch.Following(candidates...), m.method}
}

// StartingFrom returns a model for runs from a given state, which is laid out as [node][species] and is not kept.
// Its steady states have that state's conserved totals, and of a family of them it takes the nearest.
// It follows no branch, so call it before [Model.Following]. A state of the wrong length changes nothing.
func (m *Model) StartingFrom(x []float64) *Model {
	species := len(m.branch.System.Species)
	if len(x) == 0 || len(x)%species != 0 {
		return m
	}
	return &Model{m.branch.Near(state.Means(x, species)), m.method}
}

// Remarks says in sentences which totals the model conserves, and whether its steady state is one of a family.
func (m *Model) Remarks(parameters []float64) []string { return m.branch.Remarks(parameters) }

// Number evaluates a formula without variables, such as 1e-3, 1/6, 2^-9 or 2*pi.
//
// It is low-level: the reader of sweep files uses it, and most programs do not need it.
func Number(formula string) (float64, error) {
	var g expr.Graph
	id, err := g.Parse(formula, noNames{})
	if err != nil {
		return 0, fmt.Errorf("%q is not a number: %w", formula, err)
	}
	if v := g.Node(id).Value(); numeric.Finite(v) {
		return v, nil
	}
	return 0, fmt.Errorf("%q is not a finite number", formula)
}

// noNames is the scope of a formula that stands for a number.
type noNames struct{}

func (noNames) Declares(string) bool { return false }

func (noNames) Resolve(string) (expr.ID, error) { return 0, errors.New("it holds a name") }
