package ode

import (
	"math"
	"math/cmplx"
)

// Kind is a way to take a step. The lanes of a batch may differ in it.
type Kind int

// The kinds. The last two are for stiff systems.
const (
	RK4 Kind = iota
	// Chebyshev is explicit, with as many stages as make it stable. It suits hubs and fine grids.
	Chebyshev
	// Rosenbrock is implicit in each node's own terms. It suits fast chemistry.
	Rosenbrock
	Kinds
)

func (k Kind) String() string { return [Kinds]string{"rk4", "chebyshev", "rosenbrock"}[k] }

// Needs is what a scheme can do besides plain RK4 steps.
type Needs int

// Checked makes RK4 keep Stepper.Error, as the other kinds always do.
const Checked Needs = 1 << RK4

// Needs returns what steps of a kind do.
func (k Kind) Needs() Needs { return 1 << k &^ Checked }

// Choice is a kind, and what it must know of the system.
type Choice struct {
	Kind Kind
	// Radius bounds all rates, and Transport those between nodes.
	Radius, Transport float64
}

// Work returns the cost of a step, in steps of RK4.
func (c Choice) Work(dt float64, species int) float64 {
	const chebyshevStage, rosenbrockStages, speciesOfStep = 0.28, 1.5, 3 // elimination costs a step for every so many species
	switch c.Kind {
	case Chebyshev:
		return chebyshevStage * float64(stagesFor(dt*c.Radius)+1)
	case Rosenbrock:
		return rosenbrockStages + float64(species)/speciesOfStep
	}
	return 1
}

// GrowthError returns the most that a step falsifies the real part of any of some rates. It matters near a threshold,
// where even a slight damping of an oscillation rivals the true rate. No kind moves the zero of a real one.
func (c Choice) GrowthError(rates []complex128, dt float64) (worst float64) {
	for _, rate := range rates {
		z := rate * complex(dt, 0)
		size := cmplx.Abs(z)
		switch c.Kind {
		case Chebyshev: // these bound the first two terms of the error, for any number of stages
			worst = max(worst, (0.1*math.Abs(real(z*z*z))+0.1*size*size*size*size)/dt)
		case Rosenbrock: // the terms between nodes are outside its matrix, and may all but cancel those within
			all := size + c.Transport*dt
			worst = max(worst, size*(0.4*all*all*all-0.35*size*size*size)/dt)
		default:
			a := amplification(z)
			worst = max(worst, math.Abs(math.Log1p(2*real(a)+real(a)*real(a)+imag(a)*imag(a))/(2*dt)-real(rate)))
		}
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
func (c Choice) longest() float64 {
	const explicitPart = 1.5
	switch c.Kind {
	case Chebyshev:
		return chebyshevStages(mostStages).reach / c.Radius
	case Rosenbrock:
		return explicitPart / c.Transport
	}
	return stabilityAim / c.Radius
}
