package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/measure"
	"github.com/turingsweep/turingsweep/engine/internal/probe"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// phase is a part of a run. Which ones it has depends on the durations given.
type phase int

const (
	discarding phase = iota // for the given transient
	settling                // until the evidence suffices
	averaging               // for the given time
	finished
)

// stretch is the steps that a lane takes before it next looks at its state.
type stretch struct {
	dt    float64
	steps int
}

// Numbers of steps between samples.
const (
	usualStride   = 4
	quietStride   = 16 // when only the step is being adapted
	longestStride = 64
	blindStride   = 256 // when only a divergence could be seen
)

// simulation drives one run through its phases, in one lane of a batch. All
// its decisions follow from its own samples, never from the other lanes.
type simulation struct {
	*setup
	batch *kernel.Batch
	lane  int

	phase    phase
	phaseEnd float64
	time     float64
	steps    float64 // taken since the phase began
	// The time is counted in steps from the last change of step, so that rounding does not build up.
	origin, originStep, sinceOrigin float64

	next   stretch
	stride int
	// probed is set if a probe follows the whole run.
	probed bool

	saved       []float64 // a state to go back to if a step proves too long
	savedTime   float64
	sinceSaved  int
	samples     int // since the record began
	reviewAfter int

	*recording
	probes   *probe.Set // nil if there are none
	shown    []float64  // the state last shown to them
	presence []presence
	scales   []float64
	nudged   bool
	nudgedAt float64
	result   Result
}

// begin loads the run into a lane.
func (s *setup) begin(batch *kernel.Batch, lane int) *simulation {
	sim := &simulation{
		setup: s, batch: batch, lane: lane, stride: usualStride, saved: s.start,
		scales: make([]float64, len(s.model.species)), nudged: s.Start.Kind == CriticalMode,
	}
	sim.probes, sim.presence = probe.NewSet(s.Measures, s.model.species, s.probeSetting), make([]presence, len(sim.scales))
	sim.probed = sim.probes.Watches()
	sim.widenScales(s.Steady)
	sim.widenScales(s.start)
	sim.load(laneData{state: s.start})
	if transient := s.Integration.Transient; transient != nil {
		sim.enter(discarding, *transient)
	} else {
		sim.enter(settling, s.deadline)
	}
	return sim
}

// laneData is the part of a run that lives in its batch.
type laneData struct {
	state, nodeSums []float64
	worstDefect     float64
}

func (s *simulation) unload() laneData {
	return laneData{s.batch.State(s.lane, nil), s.batch.NodeSums(s.lane), s.batch.WorstDefect(s.lane)}
}

// load puts the run's network, parameters and data into its lane.
func (s *simulation) load(data laneData) {
	s.batch.SetGraph(s.lane, &s.Network.graph.Adjacency)
	s.batch.SetParameters(s.lane, s.Parameters)
	s.batch.SetState(s.lane, data.state)
	s.batch.SetNodeSums(s.lane, data.nodeSums)
	s.batch.SetWorstDefect(s.lane, data.worstDefect)
	s.setFloors()
}

// setFloors keeps the step control from chasing values that are far below anything in the run.
func (s *simulation) setFloors() {
	floors := make([]float64, len(s.scales))
	for i, scale := range s.scales {
		floors[i] = 1e-12 * cmp.Or(scale, slices.Max(s.scales), 1)
	}
	s.batch.SetFloors(s.lane, floors)
}

func (s *simulation) widenScales(x []float64) {
	for i, v := range x {
		s.scales[i%len(s.scales)] = max(s.scales[i%len(s.scales)], math.Abs(v))
	}
	s.setFloors()
}

// moveTo carries the run over to another batch.
func (s *simulation) moveTo(batch *kernel.Batch, lane int) {
	data := s.unload()
	s.batch, s.lane = batch, lane
	s.load(data)
}

// enter starts a phase with a step of length zero, which takes its first sample.
func (s *simulation) enter(p phase, end float64) {
	s.phase, s.phaseEnd, s.steps, s.next = p, end, 0, stretch{0, 1}
	s.samples, s.reviewAfter, s.recording = 0, 0, nil
	// With no time to average over, the transient is all the evidence there is.
	if in := s.Integration; p != discarding || in.Average != nil && *in.Average == 0 {
		s.recording = s.newRecording()
	}
}

// absorb takes the observation after a stretch, and plans the next. It returns
// whether the sample is to be recorded, for which the batch has more to do first.
func (s *simulation) absorb() (record bool) {
	o, taken := s.batch.Observation(s.lane), s.next
	s.steps += float64(taken.steps)
	s.advanceClock(taken)
	finite := numeric.Finite(o.Amplitude + o.Motion + o.Defect)
	if s.adapts() && taken.dt > 0 {
		defect := s.batch.WorstDefect(s.lane)
		s.batch.SetWorstDefect(s.lane, 0)
		if !finite {
			defect = math.NaN()
		}
		if !s.controlStep(defect) {
			return false
		}
	} else if !finite {
		s.diverge("the state is no longer finite")
		return false
	}
	s.samples++
	for i := range s.presence {
		s.presence[i].note(s.time, math.Abs(s.batch.Mean(s.lane, i)) > measure.ExtinctBelow*s.scales[i])
	}
	if s.probes != nil {
		s.probes.Offer(s.time, s.show)
	}
	s.plan()
	return s.recording != nil && s.weigh(o, taken)
}

func (s *simulation) show() []float64 {
	s.shown = s.batch.State(s.lane, s.shown[:0])
	return s.shown
}

func (s *simulation) advanceClock(taken stretch) {
	if taken.dt != s.originStep {
		s.origin, s.originStep, s.sinceOrigin = s.time, taken.dt, 0
	}
	s.sinceOrigin += float64(taken.steps)
	s.time = s.origin + s.sinceOrigin*taken.dt
	if s.phaseEnd-s.time <= 1e-6*taken.dt {
		s.time = s.phaseEnd
	}
}

// controlStep adapts the step, and goes back to the saved state if the last one was too long.
func (s *simulation) controlStep(defect float64) (accepted bool) {
	const saveEvery = 128 // steps
	if accepted = s.control.review(defect, s.next.steps); !accepted {
		s.batch.SetState(s.lane, s.saved)
		s.time, s.originStep, s.sinceSaved = s.savedTime, 0, 0
		s.plan()
	} else if s.sinceSaved += s.next.steps; s.sinceSaved >= saveEvery {
		s.save()
	}
	if s.control.dt < 1e-12*max(s.time, min(s.control.accurate, s.control.stable)) {
		s.diverge("the step shrank to nothing, as it does where a solution blows up or leaves the model's domain")
		return false
	}
	// A given duration has no budget of steps, so a solution that stiffens without end must be stopped here.
	const hopeless = 1e10
	if dt := s.control.dt; s.phase != settling && s.steps > usualSteps && dt < 1e-3*s.control.accurate && s.phaseEnd-s.time > hopeless*dt {
		s.diverge(fmt.Sprintf("the step shrank to %.2g, too short to reach the end: the solution blows up, or is too stiff for RK4", dt))
		return false
	}
	return accepted
}

func (s *simulation) save() {
	s.saved, s.savedTime, s.sinceSaved = s.batch.State(s.lane, s.saved[:0]), s.time, 0
}

// plan sets the next stretch. A phase ends exactly on time, with a shorter last step if need be.
func (s *simulation) plan() {
	dt, stride := s.step(), s.stride
	switch {
	case s.recording == nil && !s.probed && s.adapts():
		stride = quietStride
	case s.recording == nil && !s.probed:
		stride = blindStride
	case s.recordIsShort():
		stride = s.shortStride()
	}
	left := s.phaseEnd - s.time
	if whole := left/dt + 1e-6; whole >= 1 {
		s.next = stretch{dt, int(min(whole, float64(stride)))}
	} else {
		s.next = stretch{left, 1}
	}
}

// fewestSamples is how many a phase of given length gets, if it has the steps.
const fewestSamples = 512

// recordIsShort reports whether the phase has too few steps for the usual stride.
func (s *simulation) recordIsShort() bool {
	return s.recording != nil && s.phaseEnd-s.recordStart < fewestSamples*usualStride*s.step()
}

// shortStride is that of a short record. Two automatic steps never span enough of a cycle to alias, but two given ones may.
func (s *simulation) shortStride() int {
	if s.adapts() && s.phaseEnd-s.recordStart >= fewestSamples*2*s.step() {
		return 2
	}
	return 1
}

// proceed reviews the run when that is due, and ends its phase when the time is up.
func (s *simulation) proceed() {
	switch in := s.Integration; {
	case s.phase == finished:
	case s.phase == settling && (s.time == s.phaseEnd || s.steps >= s.budget):
		s.leaveSettling(s.judge(false))
	case s.time < s.phaseEnd:
		if s.samples >= s.reviewAfter {
			s.review()
		}
	case s.phase == averaging:
		s.finish(s.judge(true))
	case in.Average == nil:
		s.restart(settling, s.deadline)
	case *in.Average == 0:
		s.finishInstantly(s.judge(false))
	default:
		s.restart(averaging, s.time+*in.Average)
	}
}

// restart begins a phase at the current state, which is never gone back behind.
func (s *simulation) restart(p phase, end float64) {
	s.save()
	s.enter(p, end)
}

func (s *simulation) leaveSettling(v measure.Verdict) {
	switch average := s.Integration.Average; {
	case average == nil:
		s.finish(v)
	case *average == 0:
		s.finishInstantly(v)
	default:
		s.restart(averaging, s.time+*average)
	}
}

func (s *simulation) diverge(why string) {
	s.phase, s.result = finished, Failure(s.ID, Diverged, fmt.Sprintf("by t = %.6g %s", s.time, why))
	s.result.Step, s.result.Time = s.step(), s.time
}
