// Package solve checks the state that a run ends on: a fixed point by Newton's
// method and its leading eigenvalue, a cycle by shooting and its Floquet
// multipliers, and anything else by Lyapunov exponents.
//
// It needs the Jacobian only as products with vectors, which the tangent system
// gives for one direction in each lane. Small systems use dense matrices instead.
// What it finds depends neither on the kernel nor on the number of lanes.
package solve

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/engine/internal/system/conserve"
	"github.com/turingsweep/turingsweep/engine/internal/system/field"
	"github.com/turingsweep/turingsweep/engine/internal/system/forcing"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Problem is a run at one moment. Nothing in it is changed.
type Problem struct {
	// Field is the system at the run's time. Patch and Parameters are those of its average patch.
	Field *field.Field
	Patch *model.System
	// Forcing is nil unless the equations repeat themselves in time. Time is the run's.
	Forcing    *forcing.Schedule
	Time       float64
	Method     ode.Method
	Backend    kernel.Backend
	Network    *graph.Network
	Parameters []float64
	Diffusion  []float64
	Laws       []model.Law
	Totals     conserve.Totals
	Densities  []bool

	// State is laid out as [node][species]. Absent marks its values that have been zero
	// from the start, and are to stay so. It is nil if there are none.
	State  []float64
	Absent []bool
	// Scales holds the largest size that each species has had, and Extinct marks those that are as good as gone.
	Scales  []float64
	Extinct []bool
	Choice  ode.Choice
	// Uneven is set if the motion needs steps of very different lengths. Step is then their mean.
	Uneven bool
	// Step is a time step of that choice which suits the motion, and Tolerance the relative error allowed in the amplitude.
	Step, Tolerance float64
	// Pause is called every millisecond or so. If it returns false, the work is dropped.
	Pause func() bool
}

const (
	// reach is how far a solution may lie from the run, as a share of each value's scale and of a cycle's size.
	reach = 0.2
	// resolved is the share of a value's scale to which a state is solved.
	resolved = 1e-10
	// marginalRate is the share of the local rates below which an exponent takes millions of time scales to show.
	marginalRate = 1e-6
	// largestDense is the number of values up to which dense matrices are quicker than Krylov spaces.
	largestDense = 300
)

// solver is a Problem being worked on.
type solver struct {
	*Problem
	species int
	local   model.Local
	// x is State, with the extinct species at exactly zero.
	x []float64
	// rate bounds those of the local dynamics, or else of dispersal.
	rate float64
	// Displacements are in units of scales, which is by value and zero for an absent one. So each species counts alike.
	scales    []float64
	conserved conserve.Directions
	rng       *rand.Rand

	plain, tangent *machine
	cost           float64
	dropped        bool
	unpaused       int // steps since the last pause
	// now is the time at which a flow starts, under a forcing.
	now float64
	// span is the time from the state that follow showed before to the one that it shows.
	span float64
	// beside is as in a Finding.
	beside float64
}

// unresolvedDecay is a rate times the step. Stiff steps damp what decays faster, but do not tell how fast it does.
const unresolvedDecay = -0.25

// Examine answers a question. The error is that of compiling a kernel.
func Examine(p *Problem, q attractor.Question) (found attractor.Finding, err error) {
	s := newSolver(p)
	defer s.close()
	// The run may be on a state that surrounds an unstable one.
	open := func() bool {
		return found.Kind == attractor.Unknown || !found.Arrived && (found.Unstable || found.Marginal)
	}
	if s.Forcing != nil {
		if (q.Rest || q.Period > 0) && s.Forcing.Period > 0 {
			found = s.entrained()
		}
		q.Uniform, q.Rest, q.Period = false, false, 0
	}
	if q.Uniform && s.Field.System.Plain {
		found = s.uniformRest()
	}
	if q.Rest && open() {
		found = either(s.rest(q.Drifting), found)
	}
	if q.Period > 0 && open() && s.crossesJump(q.Period) {
		return attractor.Finding{Jumps: true, Cost: s.cost}, s.tangent.failure()
	}
	if q.Period > 0 && open() {
		found = either(s.cycle(q.Period), found)
	}
	if q.Trace > 0 && open() && !found.Jumps {
		found = s.trace(q)
	}
	if s.Choice.Kind != ode.RK4 && found.Kind > attractor.FixedPoint {
		if found.ExponentError += s.Choice.GrowthError([]complex128{complex(found.Exponent, 0)}, s.Step); found.Exponent*s.Step < unresolvedDecay {
			found.Exponent, found.ExponentError = math.NaN(), math.NaN()
		}
	}
	found.Cost, found.Beside = s.cost, s.beside
	return found, cmp.Or(s.plain.failure(), s.tangent.failure())
}

func either(first, second attractor.Finding) attractor.Finding {
	if first.Kind != attractor.Unknown {
		return first
	}
	return second
}

func newSolver(p *Problem) *solver {
	s := &solver{Problem: p, species: len(p.Diffusion), now: p.Time, local: p.Patch.At(p.Parameters), rng: numeric.Random(1)}
	s.x = s.withoutExtinct()
	s.scales, s.rate = Scales(p)
	s.conserved = p.Totals.Directions(s.scales)
	return s
}

// Scales returns the size against which each value of the state is judged, and a bound on the local rates.
// A density has its largest present value. A species of either sign may be passing through
// zero, so it has the largest that it has had, or that the others could drive it to.
func Scales(p *Problem) (scales []float64, rate float64) {
	n := len(p.Diffusion)
	sizes := state.Sizes(p.State, n)
	jacobian := p.Patch.At(p.Parameters).Jacobian(state.Means(p.State, n))
	for i, v := range jacobian {
		if !numeric.Finite(v) {
			jacobian[i] = 0
		}
	}
	if rate = linear.RadiusBound(jacobian, n, 0); rate == 0 {
		rate = cmp.Or(p.transportRate(), 1)
	}
	own := make([]float64, n)
	for s := range own {
		if own[s] = p.Field.System.Phase(s) / (2 * math.Pi); own[s] > 0 {
			continue
		}
		if own[s] = sizes[s]; p.Densities[s] && own[s] > 0 && !p.Extinct[s] {
			continue
		}
		if p.Densities[s] {
			own[s] = cmp.Or(max(sizes[s], resolved*p.Scales[s]), 1)
			continue
		}
		for j, size := range sizes {
			own[s] = max(own[s], math.Abs(jacobian[s*n+j])*size/rate)
		}
		own[s] = cmp.Or(max(own[s], p.Scales[s]), 1)
	}
	scales = slices.Repeat(own, p.Network.Nodes())
	for i, absent := range p.Absent {
		if absent {
			scales[i] = 0
		}
	}
	return scales, rate
}

// transportRate bounds the rates that the network adds to the local ones.
func (p *Problem) transportRate() float64 {
	if p.Field.System.Plain {
		return slices.Max(p.Diffusion) * p.Network.Extent()
	}
	return p.Field.Jacobian(p.State).Radius()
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
		for i, rate := range s.rates(x) {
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

// rates returns dx/dt.
func (s *solver) rates(x []float64) []float64 {
	if !s.Field.System.Plain {
		return s.Field.Rates(x)
	}
	rates := make([]float64, 0, len(x))
	for node := range slices.Chunk(x, s.species) {
		rates = append(rates, s.local.Rates(node)...)
	}
	s.addDispersal(rates, x)
	return rates
}

// addDispersal sums differences, so that it adds exactly nothing to a uniform state.
func (s *solver) addDispersal(rates, x []float64) {
	n := s.Network
	for i, list := range n.Neighbours {
		for k, j := range list {
			weight := n.Weight(i, k)
			for species, d := range s.Diffusion {
				to, from := i*s.species+species, int(j)*s.species+species
				if n.Balanced {
					rates[to] += d * weight * (x[from] - x[to])
				} else {
					rates[to], rates[from] = rates[to]+d*weight*x[from], rates[from]-d*weight*x[from]
				}
			}
		}
	}
}

// scaled converts a displacement to the solver's units, in place.
func (s *solver) scaled(v []float64) []float64 {
	for i, scale := range s.scales {
		if scale > 0 {
			v[i] /= scale
		} else {
			v[i] = 0
		}
	}
	return v
}

// gap returns a - b in those units.
func (s *solver) gap(a, b []float64) []float64 {
	return s.scaled(floats.SubTo(make([]float64, len(a)), a, b))
}

// moved returns x plus a displacement in those units.
func (s *solver) moved(x, by []float64) []float64 {
	moved := floats.MulTo(make([]float64, len(x)), by, s.scales)
	floats.Add(moved, x)
	return moved
}

// admit removes from a displacement what no disturbance may change.
func (s *solver) admit(v []float64) {
	for i, scale := range s.scales {
		if scale == 0 {
			v[i] = 0
		}
	}
	s.conserved.Remove(v)
}

// freedom returns the number of directions that admit leaves.
func (s *solver) freedom() int {
	return floats.Count(func(scale float64) bool { return scale > 0 }, s.scales) - s.conserved.Len()
}

func (s *solver) randomDirection() []float64 {
	v := make([]float64, len(s.x))
	for i := range v {
		v[i] = s.rng.NormFloat64()
	}
	return v
}

// tidy removes what rounding has left of zeros in a solved state. It reports whether the densities are still densities.
func (s *solver) tidy(x []float64) bool {
	for i, v := range x {
		if negative := v < 0 && s.x[i] >= 0 && s.Densities[i%s.species]; negative && -v > math.Sqrt(resolved)*s.scales[i] {
			return false
		} else if negative || s.x[i] == 0 && math.Abs(v) <= resolved*s.scales[i] {
			x[i] = 0
		}
	}
	return true
}

// spread returns the largest distance of a value from its species' mean, in the solver's units.
func (s *solver) spread(x []float64) float64 {
	return largest(s.gap(x, slices.Repeat(state.Means(x, s.species), s.Network.Nodes())))
}

func largest(v []float64) float64 { return floats.Norm(v, math.Inf(1)) }
func length(v []float64) float64  { return math.Sqrt(floats.Dot(v, v)) }

// spend counts work on dense matrices, by its floating-point operations.
func (s *solver) spend(operations float64) {
	const perValue = 2 // what Go does in the time of one value's step in a full batch
	s.cost += operations / perValue / float64(len(s.x))
	s.dropped = s.dropped || !s.Pause()
}
