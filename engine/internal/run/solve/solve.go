// Package solve checks the state that a run ends on: a fixed point by Newton's
// method and its leading eigenvalue, a cycle by shooting and its Floquet
// multipliers, and anything else by Lyapunov exponents.
//
// It holds the policy: what to try, and when a solution is the run's own. The methods are those of the packages
// nonlinear, krylov, flow and orbit. What it finds depends neither on the kernel nor on the number of lanes.
package solve

import (
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/engine/internal/system/conserve"
	"github.com/turingsweep/turingsweep/engine/internal/system/field"
	"github.com/turingsweep/turingsweep/engine/internal/system/forcing"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/engine/internal/system/scales"
)

// Problem is a run at one moment. Nothing in it is changed.
type Problem struct {
	// Field is the system at the run's time. Scales and Laws are those of its average patch.
	Field  *field.Field
	Scales scales.Scales
	Laws   []model.Law
	// Forcing is nil unless the equations repeat themselves in time. Time is the run's, and Age for how long that has
	// gone on.
	Forcing   *forcing.Schedule
	Time, Age float64
	Method    ode.Method
	Backend   kernel.Backend
	Totals    conserve.Totals
	// Densities marks the species that cannot be negative, and Vanishing those of them that can die out.
	Densities, Vanishing []bool

	// State is laid out as [node][species]. Absent marks its values that have been zero
	// from the start, and are to stay so. It is nil if there are none.
	State  []float64
	Absent []bool
	// Largest holds the largest size that each species has had, and Extinct marks those that are as good as gone.
	Largest []float64
	Extinct []bool
	Choice  ode.Choice
	// Uneven is set if the motion needs steps of very different lengths. Step is then their mean.
	Uneven bool
	// Step is a time step of that choice which suits the motion, and Tolerance the relative error allowed in the
	// amplitude.
	Step, Tolerance float64
	// Pause is called every millisecond or so. If it returns false, the work is dropped.
	Pause func() bool
}

const (
	// reach is how far a solution may lie from the run, as a share of each value's scale and of a cycle's size.
	reach = 0.2
	// resolved is the share of a value's scale to which a state is solved.
	resolved = 1e-10
	// near is a distance whose square is that, so that all is linear within it.
	near = 1e-5
	// marginalRate is the share of the local rates below which an exponent takes millions of time scales to show.
	marginalRate = 1e-6
	// largestDense is the number of values up to which dense matrices are quicker than Krylov spaces.
	largestDense = 300
	// surveyedCrests is for how many a motion is followed to see its troughs. Two would do, if they were evenly spaced.
	surveyedCrests = 3
	// unresolvedDecay is a rate times the step. Stiff steps damp what decays faster, but do not tell how fast it does.
	unresolvedDecay = -0.25
)

// examination gathers what the attempts at a question find.
type examination struct {
	found  attractor.Finding
	reason string
}

// open reports whether to try on. The run may be on a state that surrounds an unstable one.
func (e *examination) open() bool {
	f := &e.found
	return f.Kind == attractor.Unknown || !f.Arrived && (f.Unstable || f.Marginal)
}

// note keeps what an attempt has found, or why it has not found what it looked for.
func (e *examination) note(failure string, found attractor.Finding, err error) {
	if err != nil {
		e.reason = failure + ": " + err.Error()
	} else {
		e.found = found
	}
}

const (
	noRest  = "no steady state could be solved for"
	noCycle = "no cycle could be solved for"
)

// Examine answers a question. The error is that of compiling a kernel.
func Examine(p *Problem, q attractor.Question) (attractor.Finding, error) {
	s := newSolver(p)
	defer s.flow.Close()
	found := s.examine(q)
	if s.Choice.Kind.Stiff() && found.Kind > attractor.FixedPoint {
		found.ExponentError += s.Choice.GrowthError([]complex128{complex(found.Exponent, 0)}, s.Step)
		if found.Exponent*s.Step < unresolvedDecay {
			found.Exponent, found.ExponentError = math.NaN(), math.NaN()
		}
	}
	found.Cost, found.Beside = s.cost+s.flow.Cost(), s.beside
	return found, s.flow.Err()
}

func (s *solver) examine(q attractor.Question) attractor.Finding {
	var e examination
	if s.rhythm.drives() {
		s.useLogarithms(surveyedCrests * max(s.rhythm.longest, q.Period))
		if (q.Rest || q.Period > 0) && s.rhythm.period > 0 {
			found, err := s.entrained()
			e.note(noCycle, found, err)
		}
		q.Uniform, q.Rest, q.Period = false, false, 0
	}
	if q.Uniform && s.Field.System.Plain {
		e.found, _ = s.uniformRest() // it is a short cut, and rest says why there is none
	}
	if q.Rest && e.open() {
		found, err := s.rest(q.Drifting)
		e.note(noRest, found, err)
	}
	if q.Period > 0 && e.open() {
		if s.Uneven {
			s.leaveSpike(q.Period)
		}
		s.useLogarithms(surveyedCrests * q.Period)
		if s.crossesJump(q.Period) {
			return attractor.Finding{Jumps: true}
		}
		found, err := s.cycle(q.Period)
		e.note(noCycle, found, err)
	}
	if q.Trace > 0 && e.open() && !e.found.Jumps {
		s.useLogarithms(q.Trace / (skippedBatches + firstBatches))
		found, err := s.lyapunov(q)
		e.found = attractor.Finding{}
		e.note("its Lyapunov exponents could not be measured", found, err)
	}
	if e.found.Solution == nil {
		e.found.Reason = e.reason
	}
	return e.found
}
