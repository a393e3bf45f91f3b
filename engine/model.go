package engine

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/analysis/whole"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/run/simulate"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Equations is the text of a model. Its maps hold formulas.
type Equations struct {
	Species    []string
	Parameters []string
	// Define names terms that other formulas may use, in any order.
	Define map[string]string
	// Rates holds each species' d/dt, apart from its Diffusion.
	Rates map[string]string
	// Diffusion is in the parameters. A species left out does not move.
	Diffusion map[string]string
	// Guess is in the parameters, near the steady state wanted. It may be empty.
	Guess map[string]string

	// Noise names white noises that Rates may use, each "local" or "shared".
	Noise map[string]string
	// PerNode gives some parameters a value on each node. In its formulas, a parameter is its network-wide value.
	PerNode map[string]string
	// Start holds formulas for a start of the kind Values. They fill in the values that are NaN, or all if there are none.
	Start map[string]string
	// Observe lists what each run measures, for [Result.Observed].
	Observe []Formula
	// Layers and Data name those that the formulas may use; see [Network.With].
	Layers, Data []string
	// Uneven asks for [Result.BaseDistance] even if the patches are identical, as suits a network whose flows do not balance.
	Uneven bool
}

// Formula is a named one.
type Formula struct{ Name, Text string }

// ModelError says which part of the Equations is wrong.
type ModelError struct {
	// Section is the key in a model file: species, parameters, define, equations, diffusion, guess or noise,
	// or in a sweep file: per_node, start or observe.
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
	whole *whole.Analyser
	// method steps the model without its noise, and noisy with.
	method, noisy ode.Method
	compressions  *simulate.Compressions
}

// NewModel parses and differentiates equations, and keeps no part of them. Its errors are [*ModelError].
func NewModel(e Equations) (*Model, error) {
	text := model.Equations{
		Species: e.Species, Parameters: e.Parameters, Define: e.Define, Rates: e.Rates, Diffusion: e.Diffusion, Guess: e.Guess,
		Noise: e.Noise, PerNode: e.PerNode, Start: e.Start, Layers: e.Layers, Data: e.Data, Uneven: e.Uneven,
	}
	for _, o := range e.Observe {
		text.Observe = append(text.Observe, model.Formula(o))
	}
	system, err := model.New(text)
	if fault, ok := errors.AsType[*model.Error](err); ok {
		return nil, (*ModelError)(fault)
	}
	m := &Model{whole: whole.New(system, linear.NewBranch(system.Patch), nil), method: ode.NewRK4(system), compressions: &simulate.Compressions{}}
	if m.noisy = m.method; system.Noise != nil {
		m.noisy = ode.NewRK4(system.Driven())
	}
	return m, nil
}

// alike reports whether the patches are identical, so that parameters alone decide their steady state.
func (m *Model) alike() bool { return len(m.whole.System.Averaged) == 0 && !m.whole.System.Timed }

func (m *Model) with(b *linear.Branch, start []float64) *Model {
	return &Model{whole.New(m.whole.System, b, start), m.method, m.noisy, m.compressions}
}

// Traits says what a model needs of a sweep, and adds to its results.
type Traits struct {
	// Data lists the node data that its formulas use.
	Data []string
	// Draws is set if it draws values for the nodes of each network.
	Draws bool
	// Plain is set for identical patches that are coupled by diffusion alone, and do not depend on the time.
	Plain bool
	// Alike is set if the parameters alone decide the steady state of a patch.
	Alike bool
	Timed bool
	// Phases lists the species that are angles, and may grow for ever.
	Phases []string
	// PerNode tells, for each observable, whether it has a value on each node.
	PerNode []bool
	// BaseDistance is set if its results have that.
	BaseDistance bool
}

// Traits returns the model's. It is low-level: the reader of sweep files uses it.
func (m *Model) Traits() Traits {
	s := m.whole.System
	t := Traits{Plain: s.Plain, Alike: m.alike(), Timed: s.Timed, BaseDistance: s.HasDistance()}
	for _, in := range s.Inputs {
		if in.Kind == model.Data {
			t.Data = append(t.Data, in.Name)
		}
		t.Draws = t.Draws || (in.Kind == model.Normal || in.Kind == model.Uniform) && !in.ForStart
	}
	for i, name := range s.Species {
		if s.IsPhase(i) {
			t.Phases = append(t.Phases, name)
		}
	}
	for _, o := range s.Observables {
		if o.Name != model.Distance {
			t.PerNode = append(t.PerNode, o.PerNode)
		}
	}
	return t
}

// Supports returns nil if the model suits an analysis, and otherwise an error that names the cause. The analyses are
// "linear", "continuation", "synchrony", "mean-field", and "stiff" for that method of integration. Each makes this check
// itself, so it is for programs that want to know beforehand. A network or some parameters may still be refused.
func (m *Model) Supports(analysis string) error {
	return m.whole.System.Supports(model.Analysis(analysis))
}

// ErrNoSteadyState reports that there is no uniform steady state to be had.
var ErrNoSteadyState = linear.ErrNoSteadyState

// SteadyState returns the uniform steady state that analyses and starts use.
func (m *Model) SteadyState(parameters []float64) ([]float64, error) {
	if !m.alike() {
		return nil, fmt.Errorf("%w follows from the parameters alone, as the equations depend on the network or the time", ErrNoSteadyState)
	}
	return m.whole.Branch.SteadyState(parameters)
}

// SteadyStates returns all the uniform steady states that a fixed list of starts leads to. There may be more.
func (m *Model) SteadyStates(parameters []float64) [][]float64 {
	if !m.alike() {
		return nil
	}
	return m.whole.Branch.SteadyStates(parameters)
}

// Following returns a model whose steady state keeps to one branch, so that it does not depend on the order in
// which parameters are asked for. The branch is that of one of these parameter sets, which it copies: the set at which
// the steady state is nearest to the guess or, without a guess, has the most species present and is stable.
//
// Where the branch ends, or a density on it turns negative, the state that takes over is used. Without a guess,
// a state is preferred if it is not negative, then if it is locally stable, and then if it has more species.
func (m *Model) Following(candidates ...[]float64) *Model {
	if !m.alike() {
		return m
	}
	return m.with(m.whole.Branch.Following(candidates...), m.whole.Start())
}

// StartingFrom returns a model for runs from a given state, which is laid out as [node][species] and is not kept.
// Its steady states have that state's conserved totals, and of a family of them it takes the nearest.
// It follows no branch, so call it before [Model.Following]. A state of the wrong length changes nothing.
func (m *Model) StartingFrom(x []float64) *Model {
	species := len(m.whole.System.Species)
	if len(x) == 0 || len(x)%species != 0 {
		return m
	}
	if !numeric.Finite(x...) { // formulas give the rest
		return m.with(m.whole.Branch, slices.Clone(x))
	}
	return m.with(m.whole.Branch.Near(state.Means(x, species)), slices.Clone(x))
}

// Remarks says in sentences which totals the model conserves, and whether its steady state is one of a family.
func (m *Model) Remarks(parameters []float64) []string { return m.RemarksOnGrid(parameters) }

// RemarksOnGrid is [Model.Remarks] for a grid, given the parameters at its first point and at some others, which end
// with its last. It is low-level: a plan makes its notes with it.
func (m *Model) RemarksOnGrid(first []float64, others ...[]float64) []string {
	if !m.alike() || m.whole.System.HasStart() || !m.whole.System.Patch.HasNormalForm() {
		return nil
	}
	return m.whole.Branch.Remarks(first, others...)
}

// Mentions reports whether a formula has a name in it. It is low-level, as is Number.
func Mentions(formula, name string) bool { return expr.Mentions(formula, name) }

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
