package simulate

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/run/settle"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/system/forcing"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
)

// What time, noise, phases and observables add to a run.

// ErrNeverSettles reports automatic stopping under equations that keep changing.
var ErrNeverSettles = errors.New("the terms in t neither die away nor repeat themselves, so a run has no end state; give transient and average")

// schedule works out the forcing.
func (s *Setup) schedule() error {
	in, end := s.run.Integration, math.Inf(1)
	if in.Fixed() {
		end = in.GivenTime()
	}
	if s.forcing = forcing.New(s.field, end); s.forcing == nil || in.Fixed() {
		return nil
	}
	quiet := s.forcing.Settles + s.forcing.Longest
	if radius := s.spectralRadiusBound(s.start, 0, 0); math.IsInf(quiet, 1) || quiet*radius > mostSteps {
		return ErrNeverSettles
	} else if in.MaxTime > 0 && quiet+*cmp.Or(in.Average, new(0.0)) >= in.MaxTime {
		return fmt.Errorf("max_time is too short: the terms in t have not been through all their changes before t = %.6g", quiet)
	}
	return nil
}

// repeating returns the forcing if that goes on for ever, and otherwise nil.
func (s *Setup) repeating() *forcing.Schedule {
	if s.forcing != nil && s.forcing.Longest > 0 {
		return s.forcing
	}
	return nil
}

func (s *Setup) describeLandscape(rule *settle.Setup) {
	rule.Uneven, rule.Noisy, rule.Phases = !s.system.Plain, s.noisy, s.field.Periods
	rule.Statistical = s.noisy || s.system.Supports(model.SolvedEndStates) != nil
	// Where a common turn changes nothing, a cycle either is that turn, with constant averages, or is one of a family.
	// Nor can one be solved for across a jump.
	rule.PhaseCycles = s.system.Phases != nil && !s.noisy && s.repeating() == nil && !s.rotates() && !s.system.Switches()
	if clocks := s.field.Clocks(); rule.PhaseCycles && slices.Contains(clocks, 0) && slices.Max(clocks) > 0 {
		rule.Clock = forcing.CommonPeriod(slices.DeleteFunc(clocks, func(period float64) bool { return period == 0 }))
	}
	if f := s.forcing; f != nil {
		rule.Rhythm, rule.Statistical, rule.Uneven = f.Longest, rule.Statistical || f.Longest > 0 && f.Period == 0, true
		rule.Beat = f.Beat
		if rule.Characterise = rule.Characterise && f.Settles <= rule.Integration.GivenTime(); !rule.Integration.Fixed() {
			rule.Quiet = f.Settles + f.Longest
		}
	}
	if l := s.leading; l != nil {
		rule.Expected.Growth = l.Growth()
		rule.Expected.Stable = l.Decays() && rule.Statistical // the other rule would take it to speak of a uniform state
	}
	for _, o := range s.system.Observables {
		observable := settle.Observable{Name: o.Name, Values: 1, Free: o.Name == model.Distance}
		if o.PerNode {
			observable.Values = s.run.Network.Nodes()
		}
		rule.Observables = append(rule.Observables, observable)
	}
}

// setClock tells the lane its time, some steps into the stretch.
func (s *Simulation) setClock(taken int) {
	if s.lane.Batch.Clocked() {
		s.lane.Batch.SetClock(s.lane.Index, kernel.Clock{
			Origin: s.clock.time, Step: s.next.Step, Steps: float64(taken), Low: s.piece.Low, High: s.piece.High,
			Drawn: s.drawn + float64(taken), Seed: s.setup.run.Seed,
		})
	}
}

// visible returns a state as its formulas read it. It changes x.
func (s *Setup) visible(x []float64) []float64 {
	for i, bounds := range s.bounds {
		if x[i] < bounds[0] {
			x[i] = bounds[0]
		} else if x[i] > bounds[1] {
			x[i] = bounds[1]
		}
	}
	return x
}

// centred turns each phase into its distance from their circular mean. It changes x.
func (s *Setup) centred(x []float64) []float64 {
	for species, period := range s.field.Periods {
		if period == 0 {
			continue
		}
		var sum complex128
		for i := species; i < len(x); i += s.species {
			sum += cmplx.Rect(1, 2*math.Pi*x[i]/period)
		}
		for i, mean := species, cmplx.Phase(sum)*period/(2*math.Pi); i < len(x); i += s.species {
			x[i] = math.Remainder(x[i]-mean, period)
		}
	}
	return x
}

func (s *Setup) nodeAmplitudes(x []float64) []float64 {
	return state.OnCircles(x, s.species, s.field.Periods)
}

// ofNetwork returns the names of the user's observables that have one value, and a function that appends their latest.
func (s *Simulation) ofNetwork() (names []string, latest func([]float64) []float64) {
	var places []int
	next := 0
	for k, o := range s.setup.rule.Observables {
		if !s.setup.system.Observables[k].PerNode && !o.Free {
			names, places = append(names, o.Name), append(places, next)
		}
		next += o.Values
	}
	return names, func(row []float64) []float64 {
		for _, place := range places {
			row = append(row, s.sample.Observed[place])
		}
		return row
	}
}

// noteSigns remembers a density that noise has taken below zero.
func (s *Simulation) noteSigns(x []float64) {
	densities := s.setup.densities()
	for i, v := range x {
		if species := i % len(densities); v < 0 && densities[species] && s.setup.start[i] >= 0 && s.negative == 0 {
			s.negative = 1 + species
		}
	}
}

// remark says what the user should know of a run, though it casts no doubt on it.
func (s *Simulation) remark() string {
	if s.negative == 0 {
		return ""
	}
	return fmt.Sprintf("the noise does not vanish with %s, and has taken it below zero; the equations were followed as they stand", s.setup.system.Species[s.negative-1])
}

// kinkError estimates what the trapezoid rule loses at switches that keep coming. At each, a slope may jump by the
// fastest rate.
func (s *Simulation) kinkError() float64 {
	if s.switches == 0 || s.setup.repeating() == nil {
		return 0
	}
	return s.step() * s.step() / 12 * s.setup.firstRates.radius * float64(s.switches) / s.clock.time
}
