// Package simulate drives one run in one lane: it takes the steps, adapts their
// length, feeds the stopping rule and the probes, and does what the rule asks.
package simulate

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/analysis/whole"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/run/probe"
	"github.com/turingsweep/turingsweep/engine/internal/run/settle"
	"github.com/turingsweep/turingsweep/engine/internal/run/start"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/engine/internal/system/conserve"
	"github.com/turingsweep/turingsweep/engine/internal/system/field"
	"github.com/turingsweep/turingsweep/engine/internal/system/forcing"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/engine/internal/system/scales"
	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// Run is one simulation; see engine.Run.
type Run struct {
	// Whole has the model. Method steps it without any noise.
	Whole  *whole.Analyser
	Method ode.Method
	// Compressions is the model's.
	Compressions *Compressions
	// Branch is set by NewSetup, which also extends Parameters to those of the average patch.
	Branch      *linear.Branch
	Network     *graph.Network
	Parameters  []float64
	Seed        uint64
	Start       spec.Start
	Integration spec.Integration
	Measures    spec.Measures
	Request
}

// Setup is all that is decided about a run before its first step. It never changes.
type Setup struct {
	run    Run
	system *model.System
	field  *field.Field
	// point is nil for a plain system that needs no base state.
	point *whole.Point
	// leading is the stability of the base state, if there are no modes. It may be nil.
	leading *whole.Stability
	forcing *forcing.Schedule
	noisy   bool
	// compressed is set if the field and the method are those of inLogarithms.
	compressed bool
	densities  func() []bool
	// vanishing and dipsApart are what findVanishing and findDipsApart return.
	vanishing func() model.Vanishing
	dipsApart func() []bool
	species   int
	linear    linear.Linearization
	diffusion []float64
	totals    conserve.Totals
	start     []float64
	startKind *start.Kind
	// bounds is the field's.
	bounds [][2]float64
	// demands and limits are those of the step, if it is automatic.
	demands    ode.Demands
	limits     ode.Limits
	firstRates usualRates
	rule       settle.Setup
}

// NewSetup checks a run, and shares no memory with it but for the model and network. It reuses the linear analysis of
// an earlier setup of the same model, if that is not nil and has the same network and parameters.
func NewSetup(r Run, earlier *Setup) (s *Setup, err error) {
	system := r.Whole.System
	r.Branch, r.Integration.Tolerance = r.Whole.Branch, cmp.Or(r.Integration.Tolerance, spec.DefaultTolerance)
	if err := cmp.Or(r.check(), r.checkRequest()); err != nil {
		return nil, err
	}
	s = &Setup{system: system, species: len(system.Species)}
	if s.field, err = field.New(system, r.Network, r.Parameters, r.Seed); err != nil {
		return nil, err
	}
	if r.Start.Kind == spec.GivenStart && system.HasStart() && (r.Start.Values == nil || len(r.Start.Values) == s.species*r.Network.Nodes()) {
		r.Start.Values = s.field.Started(r.Start.Values)
	}
	s.bounds = s.field.Bounds()
	own := r.Parameters
	r.Parameters = s.field.Parameters
	if s.diffusion, err = system.Patch.DiffusionAt(r.Parameters); err != nil {
		return nil, err
	}
	r.Branch = r.branchOfStart()
	s.run, s.noisy = r.detached(), s.field.Noisy()
	if err := s.analyse(own, earlier); err != nil {
		return nil, err
	}
	s.start, s.startKind, err = start.State(s.startRun(r.Start))
	if err != nil {
		return nil, err
	}
	s.vanishing, s.dipsApart = sync.OnceValue(s.findVanishing), sync.OnceValue(s.findDipsApart)
	if err := cmp.Or(s.checkStart(), s.schedule()); err != nil {
		return nil, err
	}
	if s.noisy || s.forcing != nil {
		s.firstRates.radius, s.firstRates.gain = s.noiseRates(s.start, state.Sizes(s.start, s.species), 0)
	}
	if s.adaptive() {
		s.demands = s.stepDemands()
		s.limits = r.Method.Limits(s.demands)
	} else if err := s.checkStep(); err != nil {
		return nil, err
	}
	s.rule = s.ruleSetup()
	return s, nil
}

// analyse finds out what the model's steady state says of the run.
func (s *Setup) analyse(parameters []float64, earlier *Setup) (err error) {
	r, modal := &s.run, s.run.Whole.Modal(s.run.Network, parameters)
	if s.system.Plain && !s.system.HasDistance() {
		s.totals, s.densities = conserve.New(r.Branch.Laws(r.Parameters), s.diffusion, r.Network), func() []bool { return r.Branch.Densities(r.Parameters) }
	} else if s.point, err = r.Whole.At(parameters, r.Network); err != nil {
		return err
	} else {
		s.totals, s.densities = s.point.Totals, s.point.Densities
	}
	switch {
	case r.SkipAnalysis:
		return nil
	case modal == nil && s.point != nil && s.system.Phases == nil:
		s.leading, _ = s.point.Stability() // a run needs none
	case modal == nil:
	case earlier != nil && !earlier.run.SkipAnalysis && earlier.run.Branch == r.Branch && earlier.run.Network == r.Network && slices.Equal(earlier.run.Parameters, r.Parameters):
		s.linear = earlier.linear
	case s.system.Phases == nil:
		if d, err := r.Branch.Dispersion(r.Parameters, modal); err == nil {
			s.linear = d.Linearization()
		}
	}
	if s.system.HasDistance() {
		if base, err := s.point.Base(); err == nil {
			s.field = s.field.Around(base)
		}
	}
	return nil
}

func (s *Setup) scales() scales.Scales { return s.run.Branch.Scales(s.run.Parameters) }

// findVanishing returns that of the average patch, for the species that are densities on the network too.
func (s *Setup) findVanishing() model.Vanishing {
	ofPatch := s.run.Branch.Vanishing(s.run.Parameters)
	v := model.Vanishing{Together: slices.Clone(ofPatch.Together), Alone: slices.Clone(ofPatch.Alone)}
	for i, density := range s.densities() {
		smooth := density && !s.noisy
		v.Together[i], v.Alone[i] = v.Together[i] && smooth, v.Alone[i] && smooth
	}
	return v
}

func (s *Setup) checkStart() error {
	if !s.system.Plain || !numeric.Finite(s.start...) {
		if fault := s.field.Fault(s.start); fault != "" {
			return fmt.Errorf("at the start, %s, which is not a finite number", fault)
		}
		return nil
	}
	local := s.system.At(s.run.Parameters)
	for node, label := range s.run.Network.Labels {
		if fault := local.Fault(s.start[node*s.species:][:s.species]); fault != "" {
			return fmt.Errorf("at the start, node %s needs %s, which is not a finite number", label, fault)
		}
	}
	return nil
}

// branchOfStart returns the steady states that have the conserved totals of a given start.
func (r *Run) branchOfStart() *linear.Branch {
	species, x := len(r.Branch.System.Species), r.Start.Values
	if r.Start.Kind == spec.ContinuedStart || len(r.Branch.Laws(r.Parameters)) == 0 {
		return r.Branch
	}
	if r.Start.Kind == spec.LogUniformStart && r.Start.High != 0 { // a fault in the start is reported when it is made for good
		x, _, _ = start.State(start.Run{Start: r.Start, Seed: r.Seed, Branch: r.Branch, Network: r.Network, Parameters: r.Parameters})
	}
	if len(x) != species*r.Network.Nodes() {
		return r.Branch
	}
	if means := state.Means(x, species); !slices.Equal(means, r.Branch.Start()) {
		return r.Branch.Near(means)
	}
	return r.Branch
}

func (s *Setup) startRun(from spec.Start) start.Run {
	r := &s.run
	run := start.Run{
		Start: from, Seed: r.Seed, Branch: r.Branch, Network: r.Network, Parameters: r.Parameters, Linear: s.linear, Totals: s.totals,
		Densities: s.densities, Phases: s.field.Periods,
	}
	if !s.system.Plain && r.Whole.Modal(r.Network, r.Parameters[:len(s.system.Parameters)]) == nil {
		run.Base = s.point.Base
	}
	return run
}

// detached returns a copy that the caller cannot change. It lacks the start's values, which are needed only once.
func (r Run) detached() Run {
	r.Parameters, r.Start.Values, r.Integration, r.Measures = slices.Clone(r.Parameters), nil, r.Integration.Clone(), r.Measures.Clone()
	r.Judge = slices.Clone(r.Judge)
	return r
}

func (r *Run) check() error {
	in := &r.Integration
	for _, v := range []*float64{&r.Start.Size, &in.Tolerance, &in.Step, &in.MaxTime, in.Transient, in.Average} {
		if v != nil && (*v < 0 || !numeric.Finite(*v)) {
			return fmt.Errorf("sizes, tolerances and times are finite and not negative, unlike %g", *v)
		}
	}
	switch {
	case r.Network == nil:
		return errors.New("the run has no network")
	case in.MaxTime > 0 && in.GivenTime() > in.MaxTime:
		return fmt.Errorf("transient and average come to %g, which is more than max_time", in.GivenTime())
	}
	if err := in.CheckMethod(); err != nil {
		return err
	}
	if r.Measures.MeanField {
		if err := r.Whole.System.Supports(model.MeanField); err != nil {
			return err
		}
	}
	if in.Method == spec.StiffMethod {
		if err := r.Whole.System.Supports(model.StiffSteps); err != nil {
			return err
		}
	}
	return probe.Check(r.Measures, len(r.Branch.System.Species))
}

// Bounds on a run whose max_time is not given, in steps: some seconds and some minutes on fifty nodes.
const (
	usualSteps = 1e7
	mostSteps  = 4e8
)

func (s *Setup) ruleSetup() settle.Setup {
	const (
		growthTimes = 100 // what a run is allowed; from noise it needs about nine
		feasible    = 10  // if fewer growth times fit into mostSteps, more than usualSteps would not help
	)
	in, l := s.run.Integration, s.linear
	rule := settle.Setup{
		Integration: in, Species: s.species, Deadline: math.Inf(1), Budget: math.Inf(1), Characterise: s.run.Measures.Has(probe.Lyapunov),
		Expected: settle.Expectation{
			Steady: l.Steady, Growth: l.Growth, Unstable: l.Unstable, Stable: l.Stable, Bound: l.Bound, ReactionRate: l.ReactionRate, Rivals: l.Rivals,
			FromNoise: s.startKind.NearSteady && !s.startKind.SeedsRivals && s.system.Plain,
		},
	}
	for _, k := range l.Watched {
		rule.Expected.Modes = append(rule.Expected.Modes, settle.WatchedMode{Number: l.Dispersion.Spectrum.Spaces[k].First + 1, Growth: l.Dispersion.Growth(k)})
	}
	s.describeLandscape(&rule)
	s.describeJudged(&rule)
	switch perGrowthTime := 1 / (math.Abs(rule.Expected.Growth) * s.firstStep()); {
	case in.MaxTime > 0 && in.Average != nil:
		rule.Deadline = in.MaxTime - *in.Average
	case in.MaxTime > 0:
		rule.Deadline = in.MaxTime
	case rule.Statistical:
		rule.Budget = mostSteps / feasible
	case perGrowthTime < mostSteps/feasible:
		rule.Budget = max(usualSteps, min(mostSteps, growthTimes*perGrowthTime))
	default:
		rule.Budget = usualSteps
	}
	return rule
}

// Forecast returns the first step, and about how many steps the run will take.
func (s *Setup) Forecast() (dt, steps float64) {
	// Typical of the presets: the steps of a quick run and of averaging over beats, and
	// the growth times that noise needs to saturate and rival modes to be decided.
	const quick, beats, fromNoise, rivalry, ofNoise = 2e4, 3e5, 14, 6, 200
	in, dt, settling := s.run.Integration, s.firstStep(), quick
	if s.linear.Unstable && s.startKind.NearSteady && !s.startKind.SeedsRivals {
		settling += fromNoise / (s.linear.Growth * dt)
	}
	if s.linear.Rivals {
		settling += rivalry/(s.linear.Growth*dt) + beats
	}
	if s.noisy { // the error falls as the root of the time, and a step is a fixed share of the fastest time scale
		settling = max(settling, ofNoise/(in.Tolerance*in.Tolerance*math.Sqrt(float64(s.run.Network.Nodes()))))
	}
	if settling += s.rule.Quiet / dt; in.Fixed() {
		settling = 0
	}
	return dt, in.GivenTime()/dt + min(settling, s.rule.Budget, s.rule.Deadline/dt)
}
