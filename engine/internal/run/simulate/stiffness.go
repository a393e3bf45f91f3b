package simulate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/snapshot"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/run/settle"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/lanes"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// How a run moves between RK4 and the stiff methods.

// switches reports whether the run may take stiff steps. Their control needs smooth equations.
func (s *Setup) switches() bool {
	method := s.run.Integration.Method
	return method == spec.StiffMethod || method != spec.RK4Method && s.adaptive() && s.system.Supports(model.AutomaticStiffSteps) == nil
}

func (s *Setup) newSwitcher(halvings int) *ode.Switcher {
	// Beside neighbours, a node's own terms may be half of an exchange, whose total the implicit step would not keep.
	losesTotals := s.totals.Any() && s.system.HasNeighbourCoupling()
	return ode.NewSwitcher(s.limits.Halved(halvings), &s.demands, ode.Options{
		Forced: s.run.Integration.Method == spec.StiffMethod, Implicit: s.species <= ode.MostImplicit && !losesTotals,
		Species: s.species, Nodes: s.run.Network.Nodes(),
	})
}

// stiffUse is what stiff steps a run has taken.
type stiffUse struct {
	needs ode.Needs
	// last is the latest choice, and until the time that it has reached. radii holds one over the recent radii.
	last  ode.Choice
	until float64
	radii recentSteps
}

func (u *stiffUse) transfer(c *snapshot.Codec) {
	u.last.Transfer(c)
	c.Ints((*int)(&u.needs))
	c.Floats(&u.until, &u.radii.earlier, &u.radii.later, &u.radii.until)
}

func (s *Simulation) choice() ode.Choice {
	if s.switcher == nil {
		return ode.Choice{}
	}
	return s.switcher.Choice()
}

func (s *Simulation) stiff() bool { return s.choice().Kind.Stiff() }

// recentChoice returns what suits all of the last half of the run, or more, at a constant step.
func (s *Simulation) recentChoice() ode.Choice {
	c := s.use.last
	if !c.Kind.Stiff() || s.use.until < s.clock.time/4 {
		return ode.Choice{}
	}
	c.Radius = max(c.Radius, 1/s.use.radii.step())
	return c
}

// work returns the cost of some steps, in steps of RK4.
func (s *Simulation) work(taken lanes.Stretch) int {
	return taken.Steps * int(math.Ceil(taken.Choice.Work(taken.Step, s.setup.species)))
}

// reach returns the time that the work of one step of RK4 covers.
func (s *Simulation) reach() float64 { return s.step() / s.choice().Work(s.step(), s.setup.species) }

// noteStep tells the switcher of a stretch, before it is judged.
func (s *Simulation) noteStep(taken lanes.Stretch) {
	if s.switcher == nil {
		return
	}
	speed, jerk, _ := s.lane.Stepper.Motion(s.lane.Index, taken.Step)
	s.switcher.Took(taken.Step, speed, jerk)
	if taken.Choice.Kind.Stiff() {
		s.use.last, s.use.until = taken.Choice, s.clock.time
		s.use.radii.note(s.clock.time, 1/taken.Choice.Radius)
	}
}

// noteRecord keeps stiff steps short enough for the rule to judge the record.
func (s *Simulation) noteRecord() {
	if s.switcher == nil {
		return
	}
	sofar, whole := math.Inf(1), math.Inf(1)
	if s.rule.Recording() {
		if start, length := s.rule.Recorded(); s.rule.Timed() && s.rule.End() > start {
			whole = s.rule.End() - start
		} else {
			sofar = length
		}
	}
	s.switcher.Record(sofar, whole)
}

// reconsider lets the switcher look at the state, if it wants to.
func (s *Simulation) reconsider() {
	if s.switcher == nil || !s.switcher.Due() {
		return
	}
	x, wasStiff := s.state(), s.stiff()
	if !wasStiff && s.overshot(x) { // these steps will be taken back
		return
	}
	if !s.switcher.Look(stiffnessEstimator{s, x}) && !wasStiff {
		return
	}
	s.use.needs |= s.choice().Kind.Needs()
	s.widenScales(x)
	s.save()
}

// describeStiff replaces what a state says of the error of RK4.
func (s *Simulation) describeStiff(of *settle.State) {
	c := s.recentChoice()
	if !c.Kind.Stiff() {
		return
	}
	of.Step, of.OrbitError, of.GrowthError = s.reach(), func(float64) float64 { return s.switcher.OrbitError() }, 0
	if s.switcher.Near() {
		of.GrowthError = s.choice().GrowthError(s.setup.slowRates(), s.step())
	}
	const spare = 16 // the usual floor is that many times rounding
	of.Roughness = c.Rounding(s.step()) / spare
}

// stiffnessEstimator is a run at one moment.
type stiffnessEstimator struct {
	run *Simulation
	x   []float64
}

func (v stiffnessEstimator) NearSteady() bool {
	const near = 0.3 // of a species' size, as the root mean square over the nodes
	setup := v.run.setup
	steady := setup.linear.Steady
	if setup.leading != nil {
		steady = setup.leading.State
	}
	if steady == nil {
		return false
	}
	offsets, sizes, n := make([]float64, setup.species), make([]float64, setup.species), setup.species
	for i, x := range v.x {
		at := steady[i%len(steady)]
		offsets[i%n], sizes[i%n] = offsets[i%n]+(x-at)*(x-at), sizes[i%n]+at*at
	}
	if !slices.EqualFunc(offsets, sizes, func(offset, size float64) bool { return offset <= near*near*size || size == 0 }) {
		return false
	} else if !slices.Contains(sizes, 0) {
		return true
	}
	// A species whose steady state is zero has no size. It is near as long as it hardly changes the Jacobian.
	local, means := setup.system.Patch.At(setup.run.Parameters), state.Means(steady, n)
	there := local.Jacobian(means)
	for s, size := range sizes {
		if size == 0 {
			means[s] = math.Sqrt(offsets[s] * float64(n) / float64(len(v.x)))
		}
	}
	here := local.Jacobian(means)
	for row := 0; row < len(here); row += n {
		if floats.Distance(here[row:][:n], there[row:][:n], 1) > near*floats.Norm(there[row:][:n], 1) {
			return false
		}
	}
	return true
}

func (v stiffnessEstimator) Stiffness() ode.Stiffness {
	const mostNodes = 64 // whose eigenvalues are worked out
	s := v.run
	split := s.field().Split(v.x)
	at := ode.Stiffness{Radius: split.Radius, Local: split.LocalRadius(), Transport: split.Transport}
	for _, block := range numeric.Evenly(split.Blocks, mostNodes) {
		for _, rate := range dense.FromRows(block, s.setup.species).Eigenvalues() {
			if imag(rate) > math.Abs(real(rate)) {
				at.Ringing = max(at.Ringing, ode.Ringing(rate))
			}
		}
	}
	return at
}
