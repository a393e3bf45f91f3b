package simulate

import (
	"math"
	"slices"
	"time"

	"github.com/turingsweep/turingsweep/engine/internal/run/probe"
	"github.com/turingsweep/turingsweep/engine/internal/run/settle"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/lanes"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/engine/internal/system/forcing"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Simulation is a run as a task for a lane. All its decisions follow from its own samples.
type Simulation struct {
	// ID is the caller's.
	ID     int64
	setup  *Setup
	resume []byte
	lane   lanes.Lane

	rule    *settle.Rule
	control ode.Controller // nil if the step is given
	// switcher is the control, if the run may take stiff steps.
	switcher *ode.Switcher
	use      stiffUse
	clock    clock
	// piece is the part of the forcing that the time lies in. drawn counts the steps before the stretch, for the noise.
	piece forcing.Piece
	drawn float64
	// switches counts the pieces so far.
	switches int
	// negative is one more than a density that noise has taken below zero, or 0.
	negative int
	usual    usualRates
	// next is the steps to the run's next sample, and part those of them that the lane is taking.
	next   lanes.Stretch
	part   part
	stride int
	// sample is the latest. Its Scales last for the whole run.
	sample   settle.Sample
	nodes    nodeAverages
	timer    nodeTimer
	rollback rollback
	latest   []float64 // room for the next rollback's state
	shortest recentSteps
	// troughs holds the level of each species that has been in one, or 0; see followTroughs.
	troughs  []float64
	progress ode.Progress

	examination *examination // nil unless one is under way
	attempts    int          // how often it has been begun
	repetition  repetition

	probes *probe.Set // nil if there are none
	shown  []float64  // the state last shown to them
	result *Result

	stopwatch stopwatch
}

// rollback is a state to go back to if a step proves too long.
type rollback struct {
	state []float64
	time  float64
	age   int // in steps
}

// New returns a simulation that goes on from a snapshot, if that is of this same run, and otherwise starts afresh.
func New(id int64, s *Setup, snapshot []byte) *Simulation {
	s, snapshot = s.resuming(snapshot)
	return &Simulation{ID: id, setup: s, resume: slices.Clone(snapshot)}
}

// Network implements [lanes.Task], as do the methods down to Proceed.
func (s *Simulation) Network() *graph.Network { return s.setup.run.Network.Wiring() }

// Needs returns a checked scheme if the step is automatic, and the stiff kinds that the run has come to.
func (s *Simulation) Needs() ode.Needs {
	if s.setup.adaptive() {
		return ode.Checked | s.use.needs
	}
	return 0
}

// Watched returns the vectors of the modes that grow or are close to growing.
func (s *Simulation) Watched() [][][]float64 { return s.setup.linear.WatchedVectors() }

// Stretch returns the steps until the run or a probe next looks at the state.
func (s *Simulation) Stretch() *lanes.Stretch { return &s.part.steps }

// Enter starts the run in a lane, or carries it over to one.
func (s *Simulation) Enter(l lanes.Lane) {
	if s.rule != nil {
		data := s.unload()
		s.lane = l
		s.load(data)
		return
	}
	resume := s.resume
	s.begin(l)
	if resume != nil && !s.restore(resume) {
		s.repetition = repetition{}
		s.begin(l)
	}
	s.stopwatch.steps, _ = s.rule.Outlook(s.reach(), 0)
}

func (s *Simulation) begin(l lanes.Lane) {
	setup := s.setup
	*s = Simulation{
		ID: s.ID, setup: setup, lane: l, repetition: s.repetition, rule: settle.NewRule(&setup.rule), stride: usualStride, probes: setup.newProbes(s),
		rollback: rollback{state: slices.Clone(setup.start)}, stopwatch: stopwatch{began: time.Now()},
		troughs: make([]float64, setup.species),
		sample: settle.Sample{
			Channels: make([]float64, settle.FirstMean+setup.species+len(setup.linear.Watched)),
			Node:     make([]float64, setup.species), Scales: make([]float64, setup.species),
		},
	}
	if setup.switches() {
		s.switcher = setup.newSwitcher(s.repetition.halvings)
		s.control = s.switcher
	} else if setup.adaptive() {
		s.control = setup.controller(s.repetition.halvings)
	}
	s.piece, s.usual = setup.forcing.From(0), setup.firstRates
	s.widenScales(setup.start)
	s.load(laneData{state: setup.start})
	s.noteRecord()
	s.reconsider()
	s.beginRecord()
}

// laneData is the part of a run that lives in its batch.
type laneData struct {
	state, nodeSums []float64
	stepError       float64
}

func (s *Simulation) state() []float64 { return s.setup.visible(s.lane.Batch.State(s.lane.Index, nil)) }

func (s *Simulation) unload() laneData {
	return laneData{s.lane.Batch.State(s.lane.Index, nil), s.lane.Batch.NodeSums(s.lane.Index), s.lane.Stepper.Error(s.lane.Index)}
}

// load puts the run's network, parameters and data into its lane.
func (s *Simulation) load(data laneData) {
	batch, i := s.lane.Batch, s.lane.Index
	batch.SetGraph(i, &s.Network().Adjacency)
	batch.Load(i, s.setup.field)
	s.setClock(s.part.before + s.part.steps.Steps - s.part.steps.Left)
	batch.SetState(i, data.state)
	batch.SetNodeSums(i, data.nodeSums)
	s.lane.Stepper.SetError(i, data.stepError)
	s.setFloors()
}

func (s *Simulation) widenScales(x []float64) {
	scales := s.sample.Scales
	for i, v := range x {
		scales[i%len(scales)] = max(scales[i%len(scales)], math.Abs(v))
	}
	for species, period := range s.setup.field.Periods {
		if period > 0 {
			scales[species] = period / (2 * math.Pi)
		}
	}
	s.setFloors()
}

func (s *Simulation) step() float64 {
	if s.control != nil {
		return s.control.Step()
	}
	return math.Ldexp(s.setup.run.Integration.Step, -s.repetition.halvings)
}

// beginRecord starts with a step of length zero, which takes the first sample. The rollback must be at the present
// state.
func (s *Simulation) beginRecord() {
	s.noteRecord()
	s.beginTiming()
	s.setNext(0, 1)
	s.probes.Restart()
	clear(s.sample.Channels)
	if s.rule.Recording() {
		s.nodes = newNodeAverages(s.lane, s.setup.nodeAmplitudes(s.rollback.state))
	}
}

// Observe takes the sample after a stretch, and plans the next.
func (s *Simulation) Observe() (energies []float64, weighed bool) {
	if s.part.before+s.part.steps.Steps < s.next.Steps {
		s.glimpse()
		return nil, false
	}
	batch, i, taken, sample := s.lane.Batch, s.lane.Index, s.next, &s.sample
	s.clock.advance(taken, s.end())
	s.drawn += float64(taken.Steps)
	amplitude := batch.Amplitude(i)
	speed, jerk, finite := s.lane.Stepper.Motion(i, taken.Step)
	sample.Rejected, sample.Span = !s.accept(taken, finite && numeric.Finite(amplitude)), 0
	sample.Time, sample.Steps = s.clock.time, s.work(taken)
	s.plan()
	if sample.Rejected {
		s.forgetFalseStart()
		return nil, false
	}
	for species := range sample.Node {
		sample.Channels[settle.FirstMean+species] = batch.Mean(i, species)
	}
	sample.Observed = batch.Observed(i, sample.Observed[:0])
	if s.probes != nil {
		s.probes.Offer(s.clock.time, s.show)
	}
	s.timeNodes(s.clock.time)
	if !s.weigh(taken) {
		return nil, false
	}
	sample.Channels[settle.Amplitude] = amplitude
	const shortened = 8 // within a last step that is shorter still, the stages differ by little more than rounding
	if taken.Step > s.step()/shortened {
		sample.Channels[settle.SquaredSpeed], sample.Channels[settle.SquaredJerk] = speed, jerk
	}
	for species := range sample.Node {
		sample.Node[species] = batch.Value(i, s.nodes.timed, species)
	}
	return sample.Channels[settle.FirstMean+len(sample.Node):], true
}

// forgetFalseStart begins the record again if the run has gone back to its start, from a first step that
// was far too long. That step has set the width of the record's bins, which can only grow.
func (s *Simulation) forgetFalseStart() {
	const far = 256 // steps of the present length: more than lie between two saved states
	if s.result != nil || !s.rule.Recording() || s.nodes.span < far*s.step() {
		return
	}
	if start, _ := s.rule.Recorded(); s.clock.time == start && s.rule.ClearRecord() {
		s.beginRecord()
	}
}

func (s *Simulation) show() []float64 {
	s.shown = s.setup.visible(s.lane.Batch.State(s.lane.Index, s.shown[:0]))
	s.setup.hideTroughs(s.shown)
	s.sample.Observed = s.lane.Batch.Observed(s.lane.Index, s.sample.Observed[:0])
	return s.shown
}

// weigh gives the sample its weight in the trapezoid rule, if it is to be recorded.
func (s *Simulation) weigh(taken lanes.Stretch) bool {
	if !s.rule.Recording() {
		return false
	}
	if start, length := s.rule.Recorded(); s.nodes.span > 0 && (s.clock.time-start < length || s.clock.time-start == length && taken.Step > 0) {
		return false // covered before a step was taken back
	}
	span := (taken.Step*float64(taken.Steps) + s.next.Step*float64(s.next.Steps)) / 2
	if span == 0 {
		span = s.step() // the only sample of a phase with no length
	} else {
		span = s.correctedSpan(span)
	}
	s.sample.Span, s.nodes.span = span, s.nodes.span+span
	s.lane.Batch.Weigh(s.lane.Index, span)
	return true
}

// correctedSpan makes the weights add up to the time. A sample is weighed before the next steps are taken, and if
// those are taken back it has had too much. That happens in the same fast phase of each cycle, which would bias the
// averages.
func (s *Simulation) correctedSpan(span float64) float64 {
	const (
		rounding = 1e-3  // of a span: what the sum of 1e8 of them may be off by
		least    = 0.125 // of it is kept, so that a large excess is spread over some samples
	)
	start, _ := s.rule.Recorded()
	due := s.clock.time - start + s.next.Step*float64(s.next.Steps)/2 - s.nodes.span
	if math.Abs(due-span) <= rounding*span {
		return span
	}
	return max(due, least*span)
}

// Proceed hands the sample to the rule, and does what that asks.
func (s *Simulation) Proceed() (done bool) {
	switch {
	case s.result != nil && s.result.retry:
		s.repetition = repetition{halvings: s.repetition.halvings + saferHalvings, retried: true}
		s.begin(s.lane)
	case s.result != nil || s.part.before > 0:
	case s.next.Steps == 0:
		if action, answered := s.examine(); answered {
			s.plan()
			s.act(action)
		}
	default:
		s.act(s.rule.Take(&s.sample))
	}
	return s.result != nil
}

func (s *Simulation) act(action settle.Action) {
	const nudge = 1e-3 // as large as the noise of a start, so that it soon shows
	switch action.Kind {
	case settle.Review, settle.Conclude, settle.Nudge:
		x := s.state()
		willBeTakenBack := action.Kind == settle.Review && s.control != nil && s.overshot(x)
		if willBeTakenBack || s.beginsInLogarithms(x, action.Kind != settle.Review) {
			return
		}
	}
	switch action.Kind {
	case settle.Continue:
		return
	case settle.Review:
		s.act(s.review())
		return
	case settle.Conclude:
		s.act(s.rule.Conclude(s.describe(s.look())))
		return
	case settle.Examine:
		s.setNext(0, 0)
		return
	case settle.Finish:
		if !s.setup.repeats() || !s.repeat(action.Verdict) {
			s.finish(action.Verdict)
		}
		return
	case settle.Escape:
		s.escape()
		return
	case settle.Nudge:
		if s.nudge(nudge * action.Size); s.stiff() {
			s.switcher.TightenTolerance()
		}
	case settle.Adopt:
		s.lane.Batch.SetState(s.lane.Index, action.State)
	case settle.Refine:
		s.control.Refine(action.Size)
	}
	s.save()
	s.beginRecord()
}

// look fetches the state, and lets the scales cover it.
func (s *Simulation) look() []float64 {
	x := s.state()
	if s.widenScales(x); s.setup.noisy {
		s.noteSigns(x)
	}
	return x
}

func (s *Simulation) describe(x []float64) *settle.State {
	method, dt := s.setup.run.Method, s.step()
	var densities []bool
	if !s.setup.run.Integration.Fixed() || s.setup.rule.Statistical {
		densities = s.setup.densities()
	}
	values, bias := x, s.kinkError()
	if s.setup.system.Phases != nil {
		values = s.setup.centred(slices.Clone(x))
	}
	if s.setup.noisy {
		bias += ode.NoiseBias(dt, s.usual.radius, s.usual.gain, s.setup.system.Smooth)
	}
	described := &settle.State{
		Bias: bias, NodeAmplitudes: func() []float64 { return s.setup.nodeAmplitudes(x) },
		Densities: densities, Extent: slices.Max(s.setup.extents(values)), UsualExtent: s.setup.usualExtent,
		Values: values, Scales: s.sample.Scales, Brief: s.recordIsBrief(),
		Step: dt, GrowthError: ode.Choice{}.GrowthError(s.setup.slowRates(), dt), OrbitError: method.OrbitError,
	}
	s.describeStiff(described)
	return described
}

// review also does the upkeep that needs the whole state.
func (s *Simulation) review() settle.Action {
	x := s.look()
	if s.setup.noisy {
		s.usual.note(s.setup.noiseRates(x, s.sample.Scales, s.clock.time))
	}
	if s.control != nil {
		s.control.Restabilise(func(floor float64) float64 {
			if s.setup.noisy {
				return ode.NoiseRate(s.usual.radius, s.usual.gain, s.setup.system.Smooth, s.setup.run.Integration.Tolerance)
			}
			return s.setup.spectralRadiusBound(x, min(s.piece.High, max(s.piece.Low, s.clock.time)), floor)
		})
	}
	state := s.describe(x)
	if s.rule.Recording() {
		_, length := s.rule.Recorded()
		state.NodeChanged = s.nodes.mark(s.lane, length, slices.Max(s.sample.Scales))
	}
	action := s.rule.Review(state)
	s.planTiming(x, action.Verdict)
	if action.Verdict != nil {
		s.chooseStride(action.Verdict.Pace)
	}
	s.plan()
	return action
}
