package simulate

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/run/probe"
	"github.com/turingsweep/turingsweep/engine/internal/run/settle"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// Result is how a run ended; see engine.Result.
type Result struct {
	// Err is set, and nothing else, if a kernel could not be compiled.
	Err error
	// Again is set, and nothing else, if another simulation takes this one's place.
	Again      *Simulation
	Step, Time float64
	// Kind is that of the last stiff step, if there was any.
	Kind ode.Kind
	// Divergence says how the solution was lost. If it is not empty, the rest is.
	Divergence string
	// retry is set while that is still to be confirmed with a shorter step.
	retry bool

	// Remark is what the user should know of a run that has no doubt.
	Remark                string
	Verdict               *settle.Verdict
	Overlap               float64
	NodeAmplitudes, Final []float64
	NodeFrequencies       []float64
	Tables                []spec.Table
}

// Result is nil until the simulation is done.
func (s *Simulation) Result() *Result { return s.result }

func (s *Simulation) diverge(why string) {
	s.result = &Result{Step: s.step(), Time: s.clock.time, Kind: s.use.last.Kind, Divergence: fmt.Sprintf("by t = %.6g %s", s.clock.time, why)}
}

// saferHalvings is how often the step is halved to confirm a divergence. That cuts the error of RK4 256-fold.
const saferHalvings = 2

// lose is diverge for a solution that the error of an automatic step may have thrown off a bounded motion.
func (s *Simulation) lose(why string) {
	s.diverge(why)
	s.result.retry = !s.repetition.retried && !s.setup.noisy
}

func (s *Simulation) finish(v *settle.Verdict) {
	s.doubtUnderflow(v, s.state())
	r := &Result{Step: s.step(), Time: s.clock.time, Kind: s.use.last.Kind, Verdict: v, Overlap: math.NaN(), Final: s.state(), Remark: s.remark()}
	switch {
	case v.NodeAmplitudes != nil:
		r.NodeAmplitudes = v.NodeAmplitudes
	case v.Amplitude == 0:
		r.NodeAmplitudes = make([]float64, s.Network().Nodes())
	default:
		r.NodeAmplitudes = s.nodes.since(s.lane, v.From)
	}
	if !v.Uniform {
		r.Overlap = s.setup.linear.Overlap(r.Final)
	}
	if s.probes != nil {
		r.Tables = s.probes.Report(probe.Ending{Time: r.Time, State: r.Final, Uniform: v.Uniform, Oscillating: v.Oscillating, Accuracy: s.accuracy(v)})
	}
	r.NodeFrequencies = s.nodeFrequencies(v, r.Final)
	s.rule.Spare(v, s.signed(v.Extinct, r.Final)) // after the probes, to which only the size matters
	s.result = r
}

func (s *Setup) newProbes(sim *Simulation) *probe.Set {
	const (
		belowBound   = 4   // the bound on the local rates is typically so many times their size
		anglePerStep = 0.1 // gives a rate where there is no analysis
	)
	r := &s.run
	return probe.NewSet(r.Measures, r.Branch.System.Species, func() probe.Setting {
		field := linear.NewField(r.Branch.System, r.Parameters, s.scales().Sizes)
		steady, _ := r.Branch.SteadyState(r.Parameters) // nil if there is none
		setting := probe.Setting{
			Species: s.species, Degrees: r.Network.Outflow, Length: r.Network.Length, Steady: steady, Diffusion: s.diffusion,
			Rate: s.linear.ReactionRate / belowBound, Rates: field.Rates, Jacobian: field.Jacobian, Sizes: s.scales().Units(nil),
			Phases: s.field.Periods, Rotates: s.rotates,
		}
		for _, rate := range s.slowRates() {
			setting.Rate = max(setting.Rate, cmplx.Abs(rate))
		}
		setting.Rate = cmp.Or(setting.Rate, anglePerStep/s.firstStep())
		if setting.Observables, setting.Observed = sim.ofNetwork(); s.system.Phases != nil {
			setting.Amplitude = func(x []float64) float64 { return floats.Norm(s.nodeAmplitudes(x), 2) }
		}
		if r.Integration.Fixed() {
			setting.End = r.Integration.GivenTime()
		}
		return setting
	})
}

// Observables lists those whose values the verdict has.
func (s *Simulation) Observables() []settle.Observable { return s.setup.rule.Observables }
