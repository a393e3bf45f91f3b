package solve

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/flow"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/orbit"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
)

// The batches of a measurement.
const (
	skippedBatches = 4  // while the vectors turn towards the leading directions
	firstBatches   = 16 // and after
)

var errStepMatters = errors.New("they change with the time step")

// lyapunov measures the exponents along the motion that follows the run's state.
func (s *solver) lyapunov(q attractor.Question) (found attractor.Finding, err error) {
	// The motion may reach places that need a shorter step than any so far, and a disturbance may be faster than the
	// motion.
	const mostHalvings = 5
	if s.metric.Dimension() == 0 {
		return found, nil
	}
	for halvings := 0; halvings <= mostHalvings; halvings++ {
		found, err = s.newTangents(q, math.Ldexp(s.Step, -halvings)).measure()
		if err == nil || s.flow.Interrupted() {
			break
		}
	}
	return found, err
}

// tangents is frames of vectors on their way along the motion.
type tangents struct {
	solver   *solver
	question attractor.Question
	// batch is the map over the next one, from x.
	batch orbit.Map
	x     []float64
	// affordable is for how long they may be carried.
	affordable float64
	// If the motion is held uniform by flatten, along lies within the uniform states and across outside them.
	along, across *orbit.Frame
	flatten       func([]float64)
	// invaders lies in the species that the motion lacks. Its exponent is their growth per head.
	invaders *orbit.Frame
}

// cheap is about a second's work, in values times steps. Within it, batches are added while a small system leaves a
// question open.
const cheap = 1 << 23

func (s *solver) newTangents(q attractor.Question, dt float64) *tangents {
	t := &tangents{solver: s, question: q, x: slices.Clone(s.x)}
	t.affordable = max(q.Steps, cheap/(2*flow.Block)) * dt / s.Choice.Work(dt, s.species)
	t.batch = s.over(dt, int(math.Ceil(min(q.Trace, t.affordable)/dt/(skippedBatches+firstBatches))))
	frame := func(count int, confine func([]float64)) *orbit.Frame {
		return orbit.NewFrame(count, s.metric.At(s.x), confine, s.rng, nil)
	}
	t.invaders = frame(0, nil)
	if missing := s.missing(); missing != nil {
		t.invaders = frame(1, func(v []float64) {
			for i := range v {
				if !missing[i%s.species] {
					v[i] = 0
				}
			}
		})
	}
	room := flow.Block - t.invaders.Len()
	present, whole := s.presentSpecies()
	if !q.Synchronous || s.nodes == 1 || !whole || !s.Field.Network().Balanced || s.Field.System.Phases != nil {
		t.along, t.across = frame(min(room, s.metric.Dimension()), nil), frame(0, nil)
		return t
	}
	// Each piece of the network has a phase of its own, and is uniform by itself.
	pieces := graph.Joint(s.Field.Layers)
	uniformPart := func(v []float64) []float64 { return meansWithin(pieces, v, s.species) }
	t.flatten = func(x []float64) { copy(x, uniformPart(x)) }
	t.flatten(t.x)
	uniform := len(pieces) * (len(present) - s.restrictedTo(present, state.Means(s.x, s.species)).Conserved())
	t.along = frame(min(flow.Block/2, uniform), t.flatten)
	t.across = frame(min(room/2, s.metric.Dimension()-uniform), func(v []float64) { floats.Sub(v, uniformPart(v)) })
	return t
}

// meansWithin returns a state in which each node has the means of its piece.
func meansWithin(pieces [][]int, x []float64, species int) []float64 {
	means := make([]float64, len(x))
	for _, piece := range pieces {
		sum := make([]float64, species)
		for _, node := range piece {
			floats.Add(sum, x[node*species:][:species])
		}
		for _, node := range piece {
			floats.ScaleTo(means[node*species:][:species], 1/float64(len(piece)), sum)
		}
	}
	return means
}

// carry goes on until there are so many batches.
func (t *tangents) carry(batches int) (err error) {
	for t.along.Batches() < batches {
		if t.x, err = t.batch.Stretch(t.x, t.flatten, t.along, t.across, t.invaders); err != nil {
			return err
		}
		t.batch.Steps.Start += t.batch.Steps.Duration()
	}
	return nil
}

func (t *tangents) measure() (none attractor.Finding, err error) {
	s, q := t.solver, t.question
	var c classification
	stretched := false
	for batches, more := skippedBatches+firstBatches, true; more; batches = 2*batches - skippedBatches {
		if err := t.carry(batches); err != nil {
			return none, err
		}
		c = t.classify()
		stretched = stretched || t.along.Stretches(skippedBatches)
		more = t.worthDoubling(c.Finding, stretched)
	}
	if err := t.checkStep(&c); err != nil {
		return none, err
	}
	if c.Kind == attractor.Chaotic && t.planar() { // so the motion is on a state that it would leave
		c.Kind, c.Unstable, c.Transverse = attractor.QuasiPeriodic, true, c.Exponent
	}
	found := c.Finding
	onACircle := s.metric.Dimension() == 1 && !s.rhythm.drives()
	if found.Kind == attractor.QuasiPeriodic && !found.Unstable && (onACircle || q.Period > 0 && s.closes(q.Period)) {
		found.Kind = attractor.Periodic
	}
	found.Synchronous, found.Arrived, found.Size, found.Stretched = q.Synchronous, true, 1, stretched
	// Where the vectors have ended is where the run itself is going, perhaps after a long transient.
	mayHaveLocked := found.Kind != attractor.Chaotic && (stretched || found.Exponent < -found.ExponentError)
	if mayHaveLocked && q.Longest > 0 && q.Period > 0 && !q.Synchronous {
		s.x = t.x
		if ahead, err := s.cycle(q.Period); err == nil && !ahead.Unstable {
			return ahead, nil
		}
	}
	return found, nil
}

// planar reports whether the motion has two dimensions or fewer, time included. By Poincaré and Bendixson, it is then
// not chaotic.
func (t *tangents) planar() bool {
	dimensions := t.along.Len()
	if t.solver.rhythm.drives() {
		dimensions++
	}
	return dimensions <= 2
}

// worthDoubling reports whether to carry the vectors for as long again.
func (t *tangents) worthDoubling(found attractor.Finding, stretched bool) bool {
	const mostBatches = 1024
	s, q, batches, steps := t.solver, t.question, t.along.Batches(), t.batch.Steps
	chaotic := found.Kind == attractor.Chaotic
	if !chaotic && stretched && float64(batches)*steps.Duration() < min(q.Longest, t.affordable) {
		return true
	}
	work := 2 * batches * steps.Count * max(len(t.x), 2*flow.Block) * int(s.Choice.Work(steps.Length, s.species))
	inexact := chaotic && found.ExponentError > 2*q.Accuracy*found.Exponent
	mayBeWeakChaos := !chaotic && work <= cheap/4
	return (found.Marginal || inexact || mayBeWeakChaos) && q.Accuracy > 0 && batches <= mostBatches && work <= cheap
}

// checkStep adds to an exponent's error what halving the step does to it. It refuses one for which that is the main
// error.
func (t *tangents) checkStep(c *classification) error {
	const (
		safety    = 2    // the error is the change times 16/15 at fourth order, and twice it at the first
		stepShare = 0.25 // of the tolerance
	)
	if c.frame == nil {
		return nil
	}
	change, err := t.batch.HalvingChange(t.x, t.flatten, c.frame, c.vector)
	if err != nil {
		return err
	}
	// A stiff step need not resolve a decay, and Examine then reports none.
	resolves := !t.solver.Choice.Kind.Stiff() || c.Exponent > 0
	if resolves && change > max(c.ExponentError, stepShare*t.solver.Tolerance*math.Abs(c.Exponent)) {
		return errStepMatters
	}
	c.ExponentError += safety * change
	if c.Kind == attractor.Chaotic && c.ExponentError >= c.Exponent && safety*change > c.Exponent/2 {
		return errStepMatters
	}
	return nil
}

// classification is a finding, and the vector that its exponent comes from. There is none for the zero of a phase.
type classification struct {
	attractor.Finding
	frame  *orbit.Frame
	vector int
}

// classify reads the kind of motion off its exponents: a positive one is chaos, and each zero is a phase.
func (t *tangents) classify() (c classification) {
	// Shear stretches a neutral direction in proportion to the time, and its length swings with
	// the motion. So growth counts only beyond this many e-foldings, and any is uncertain by one.
	const neutralGrowth = 6
	duration, rhythm := t.batch.Steps.Duration(), t.solver.rhythm
	perFold := 1 / (float64(t.along.Batches()-skippedBatches) * duration)
	report := func(f *orbit.Frame, k int, rate, uncertainty float64) {
		c.frame, c.vector, c.Exponent, c.ExponentError = f, k, rate, uncertainty
	}
	c.Kind = attractor.QuasiPeriodic
	phases := 0
	if rhythm.drives() {
		phases++
	}
	for k := range t.along.Len() {
		rate, uncertainty := t.along.Exponent(k, skippedBatches, duration)
		least, chaotic := max(uncertainty, neutralGrowth*perFold), c.Kind == attractor.Chaotic
		switch {
		case rate > least && !chaotic:
			c.Kind = attractor.Chaotic
			report(t.along, k, rate, uncertainty+perFold)
		case rate >= -least:
			phases++
			if k == 0 {
				report(nil, 0, 0, max(least, math.Abs(rate)))
			}
		case c.Contraction == 0:
			c.Contraction = -rate
			if !chaotic && phases < 2 {
				c.Kind = []attractor.Kind{attractor.FixedPoint, attractor.Periodic}[phases]
				report(t.along, k, rate, least)
			}
		}
	}
	if rhythm.drives() && rhythm.period == 0 && c.Kind == attractor.Periodic {
		c.Kind = attractor.QuasiPeriodic
	}
	if t.across.Len() > 0 {
		rate, uncertainty := t.across.Exponent(0, skippedBatches, duration)
		uncertainty = max(uncertainty, neutralGrowth*perFold)
		c.Transverse, c.Unstable, c.Marginal = rate, rate > uncertainty, math.Abs(rate) <= uncertainty
		if rate > c.Exponent {
			report(t.across, 0, rate, uncertainty)
		}
	}
	// What grows from nothing is no part of the motion, and so no sign of chaos.
	if t.invaders.Len() > 0 {
		rate, uncertainty := t.invaders.Exponent(0, skippedBatches, duration)
		if uncertainty = max(uncertainty, neutralGrowth*perFold); rate > uncertainty {
			c.Kind, c.Transverse = attractor.QuasiPeriodic, rate
			c.Unstable, c.Marginal, c.Invadable, c.Seeded = true, false, true, t.solver.reseeds(t.x)
			report(nil, 0, rate, uncertainty)
		}
	}
	return c
}
