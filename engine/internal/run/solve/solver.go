package solve

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/flow"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/orbit"
	"github.com/turingsweep/turingsweep/engine/internal/system/scales"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// solver is a Problem being worked on.
type solver struct {
	*Problem
	species, nodes int
	// x is State, with the extinct species at exactly zero.
	x []float64
	// rate bounds those of the local dynamics, or else of dispersal.
	rate float64
	// All displacements are in the units of metric, which are zero for an absent value.
	// It is linear until the motion has been surveyed for troughs, which it has for so long.
	metric, linear scales.Metric
	surveyed       float64
	rhythm         rhythm
	flow           *flow.Flow
	rng            *rand.Rand
	// cost is that of the work outside the flow, and beside is as in a Finding.
	cost, beside float64
}

func newSolver(p *Problem) *solver {
	s := &solver{Problem: p, species: len(p.Densities), nodes: p.Field.Network().Nodes(), rng: numeric.Random(1)}
	s.flow = flow.New(flow.Setup{Method: p.Method, Backend: p.Backend, Forcing: p.Forcing, Time: p.Time, Pause: p.Pause})
	s.begin(p)
	return s
}

// begin takes the state and its units from a problem.
func (s *solver) begin(p *Problem) {
	s.Problem, s.surveyed = p, 0
	s.x = s.withoutExtinct()
	s.linear.Periods = p.Field.Periods
	s.linear.Units, s.rate = Units(p)
	s.rhythm = s.holdClocks()
	s.metric = s.linear.Conserving(p.Totals)
}

// Units returns the size against which each value of the state is judged, and a bound on the local rates.
func Units(p *Problem) (units []float64, rate float64) {
	rate, _ = p.Scales.RateAt(p.State)
	if rate == 0 {
		rate = cmp.Or(p.Field.Radius(p.State, 0), p.Scales.Rate(), 1)
	}
	// A species of either sign keeps the largest size that it has had. A density that is gone keeps what can be
	// resolved of that.
	least, present := slices.Clone(p.Largest), state.Sizes(p.State, len(p.Densities))
	for i, density := range p.Densities {
		if density && (p.Extinct[i] || present[i] == 0) {
			least[i] *= resolved
		} else if density {
			least[i] = 0
		}
	}
	at := scales.Situation{Densities: p.Densities, Periods: p.Field.Periods, Least: least, Rate: rate}
	units = slices.Repeat(p.Scales.Around(p.State, at), p.Field.Network().Nodes())
	for i, absent := range p.Absent {
		if absent {
			units[i] = 0
		}
	}
	return units, rate
}

// over returns the map of so many steps of some length, from the run's time.
func (s *solver) over(dt float64, count int) orbit.Map {
	const atOwnStep = 1e-6 // the error of a step, which leaves a period good to a thousandth
	steps := flow.Steps{Field: s.Field, Choice: s.Choice, Start: s.Time, Length: dt, Count: count}
	if s.Uneven {
		steps.Control = &flow.Control{Error: atOwnStep, Length: s.Step, Floors: s.floors()}
	}
	return orbit.Map{Flow: s.flow, Steps: steps, Metric: s.metric}
}

// withoutExtinct sets to zero those extinct species that would stay there.
func (s *solver) withoutExtinct() []float64 {
	gone := slices.Clone(s.Extinct)
	for {
		x, changed := slices.Clone(s.State), false
		for i := range x {
			if gone[i%s.species] {
				x[i] = 0
			}
		}
		if !slices.Contains(gone, true) {
			return x
		}
		for i, rate := range s.Field.Rates(x) {
			if gone[i%s.species] && rate != 0 {
				gone[i%s.species], changed = false, true
			}
		}
		if !changed {
			s.Totals.Restore(x, s.State)
			return x
		}
	}
}

// velocity returns dx/dt in the solver's units.
func (s *solver) velocity(x []float64) []float64 { return s.metric.At(x).Scaled(s.Field.Rates(x)) }

var errNegative = errors.New("the one that was reached has a negative density")

// tidy removes what rounding has left of zeros in a solved state, and refuses one whose densities are no longer
// densities.
func (s *solver) tidy(x []float64) error {
	for i, v := range x {
		negative, unit := v < 0 && s.x[i] >= 0 && s.Densities[i%s.species], s.linear.Units[i]
		if negative && -v > near*unit {
			return errNegative
		}
		if negative || s.x[i] == 0 && math.Abs(v) <= resolved*unit {
			x[i] = 0
		}
	}
	return nil
}

// spread returns the largest distance of a value from its species' mean, in the solver's units.
func (s *solver) spread(x []float64) float64 {
	centre := state.Means(x, s.species)
	for species, period := range s.linear.Periods {
		if period > 0 { // angles have no mean
			centre[species] = x[species]
		}
	}
	return dense.Largest(s.linear.Gap(x, slices.Repeat(centre, s.nodes)))
}

// spend counts work on dense matrices, by its floating-point operations.
func (s *solver) spend(operations float64) {
	const perValue = 2 // what Go does in the time of one value's step in a full batch
	s.cost += operations / perValue / float64(len(s.x))
	s.flow.Pause()
}

// spendCubes is spend for so many times the cube of a matrix's size.
func (s *solver) spendCubes(times float64, size int) { s.spend(times * float64(size*size*size)) }

// The operations of dense methods, in cubes.
const (
	eliminationCost = 1
	eigenvaluesCost = 10
)

// reseeds reports whether the run has a trace of a species that a solution lacks, from which that could grow again by
// itself.
func (s *solver) reseeds(x []float64) bool {
	solved, own := state.Sizes(x, s.species), state.Sizes(s.State, s.species)
	for species, size := range solved {
		if size == 0 && own[species] > 0 && s.Densities[species] {
			return true
		}
	}
	return false
}

// exponent is the leading one of a solution, with its error.
type exponent struct{ value, error float64 }

func (e exponent) grows() bool { return e.value > e.error }

// withMarginal widens the error of a growth too slow to wait for, such as a pattern's creep over a fine grid, so that
// it covers zero.
func (s *solver) withMarginal(e exponent) exponent {
	if e.value > 0 && e.value <= marginalRate*s.rate {
		e.error = max(e.error, e.value)
	}
	return e
}

// judged adds the leading exponent to a solved state.
func (s *solver) judged(found attractor.Finding, e exponent) attractor.Finding {
	if s.metric.Dimension() == 0 {
		e = exponent{math.NaN(), math.NaN()}
	}
	found.Exponent, found.ExponentError = e.value, e.error
	found.Unstable, found.Marginal = e.grows(), math.Abs(e.value) <= e.error
	if found.Marginal && found.Kind == attractor.FixedPoint {
		s.addErrorOfTheWay(found.Solution)
	}
	return found
}
