package ode

import (
	"math"
	"math/cmplx"

	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
)

// Kind is a way to take a step. The lanes of a batch may differ in it.
// All that sets one apart is its row of the table below, so no other package need name any.
type Kind int

// The kinds. The first is the usual one, and the others are for stiff systems.
const (
	RK4 Kind = iota
	// Chebyshev is explicit, with as many stages as make it stable. It suits hubs and fine grids.
	Chebyshev
	// Rosenbrock is implicit in each node's own terms. It suits fast chemistry.
	Rosenbrock
	Kinds
)

// properties is what is known of a kind.
type properties struct {
	name string
	// forTransport is set if it is for fast rates between nodes, and implicit if it solves for those within a node.
	forTransport, implicit bool
	// stricter divides the error that a stiff step may have.
	stricter float64
	// work is the cost of a step, in steps of RK4.
	work func(c Choice, dt float64, species int) float64
	// growthError is how far a step falsifies the real part of a rate.
	growthError func(c Choice, rate complex128, dt float64) float64
	// longest is the longest step that is stable.
	longest func(c Choice) float64
	// rounding is how many times that of one addition a step leaves, or 0 if that is as usual.
	rounding func(c Choice, dt float64) float64
	// assemble adds its routines to a scheme, and step runs them. The first is nil for the kind that every scheme has.
	assemble func(s *scheme, a *kernel.Assembler)
	step     func(s *stepper, steps int)
}

var kinds = [Kinds]properties{
	RK4: {
		name:        "rk4",
		work:        func(Choice, float64, int) float64 { return 1 },
		growthError: rk4GrowthError,
		longest:     func(c Choice) float64 { return stabilityAim / c.Radius },
		rounding:    usualRounding,
		step:        func(s *stepper, steps int) { s.batch.Step(steps) },
	},
	Chebyshev: {
		name:         "chebyshev",
		forTransport: true,
		stricter:     10, // it is of lower order, and which of many patterns a run reaches can hang on that
		work: func(c Choice, dt float64, _ int) float64 {
			const stage = 0.28 // a little over one of RK4's four
			return stage * float64(stagesFor(dt*c.Radius)+1)
		},
		growthError: chebyshevGrowthError,
		longest:     func(c Choice) float64 { return chebyshevStages(mostStages).reach / c.Radius },
		rounding:    func(c Choice, dt float64) float64 { return dt * c.Radius }, // as the square of the stages
		assemble:    (*scheme).assembleChebyshev,
		step: func(s *stepper, steps int) {
			for range steps {
				s.chebyshevStep()
			}
		},
	},
	Rosenbrock: {
		name:     "rosenbrock",
		implicit: true,
		stricter: 1,
		work: func(_ Choice, _ float64, species int) float64 {
			const (
				stages        = 1.5 // four, each with a substitution
				speciesOfStep = 3   // elimination costs a step for every so many species
			)
			return stages + float64(species)/speciesOfStep
		},
		growthError: rosenbrockGrowthError,
		longest: func(c Choice) float64 {
			const explicitPart = 1.5 // the terms between nodes are stable up to this rate times the step
			return explicitPart / c.Transport
		},
		rounding: usualRounding,
		assemble: (*scheme).assembleRosenbrock,
		step: func(s *stepper, steps int) {
			for range steps {
				s.batch.Run(s.at.rosenbrock)
			}
		},
	},
}

func usualRounding(Choice, float64) float64 { return 0 }

// rk4GrowthError is exact: log |R(z)| / dt less the true rate.
func rk4GrowthError(_ Choice, rate complex128, dt float64) float64 {
	a := amplification(rate * complex(dt, 0))
	return math.Abs(math.Log1p(2*real(a)+real(a)*real(a)+imag(a)*imag(a))/(2*dt) - real(rate))
}

func chebyshevGrowthError(_ Choice, rate complex128, dt float64) float64 {
	const coefficient = 0.1 // bounds those of z³ and z⁴ in the error, for any number of stages
	z := rate * complex(dt, 0)
	size := cmplx.Abs(z)
	return (coefficient*math.Abs(real(z*z*z)) + coefficient*size*size*size*size) / dt
}

func rosenbrockGrowthError(c Choice, rate complex128, dt float64) float64 {
	// The terms between nodes are outside its matrix, and may all but cancel those within. Without them the error is z⁴/20.
	const (
		outside = 0.4
		inside  = 0.35
	)
	size := cmplx.Abs(rate * complex(dt, 0))
	all := size + c.Transport*dt
	return size * (outside*all*all*all - inside*size*size*size) / dt
}

func (k Kind) String() string { return kinds[k].name }

// Stiff reports whether its steps may be long beside the fastest rates, which they then damp and do not follow.
func (k Kind) Stiff() bool { return k != RK4 }

// ForTransport reports whether it is chosen where the rates between nodes are far faster than those within.
func (k Kind) ForTransport() bool { return kinds[k].forTransport }

// Needs is what a scheme can do besides plain RK4 steps.
type Needs int

// Checked makes RK4 keep Stepper.Error, as the other kinds always do.
const Checked Needs = 1 << RK4

// Needs returns what steps of a kind do.
func (k Kind) Needs() Needs { return 1 << k &^ Checked }

// Choice is a kind, and what it must know of the system. Its zero value is RK4.
type Choice struct {
	Kind Kind
	// Radius bounds all rates, and Transport those between nodes.
	Radius, Transport float64
}

// Work returns the cost of a step, in steps of RK4.
func (c Choice) Work(dt float64, species int) float64 { return kinds[c.Kind].work(c, dt, species) }

// Rounding returns how many times the rounding of one addition a step leaves, or 0 if that is a few, as usual.
func (c Choice) Rounding(dt float64) float64 { return kinds[c.Kind].rounding(c, dt) }

// GrowthError returns the most that a step falsifies the real part of any of some rates. It matters near a threshold,
// where even a slight damping of an oscillation rivals the true rate. No kind moves the zero of a real one.
func (c Choice) GrowthError(rates []complex128, dt float64) (worst float64) {
	for _, rate := range rates {
		worst = max(worst, kinds[c.Kind].growthError(c, rate, dt))
	}
	return worst
}

// OrRK4 returns RK4 if that is stable at a step, as it is then the more exact.
func (c Choice) OrRK4(dt float64) Choice {
	if dt*c.Radius <= stabilityAim {
		return Choice{}
	}
	return c
}

// longest returns the longest step that is stable.
func (c Choice) longest() float64 { return kinds[c.Kind].longest(c) }
