package simulate

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/snapshot"
	"github.com/turingsweep/turingsweep/engine/internal/run/settle"
)

// Each node's own mean angular frequency. Like a probe, this only looks at the run.

// nodeTimer times the nodes during one record. Phases need only their values at a few times. Other species need a
// look at every sample, which costs about as much as the steps between two, and so are watched for stretches only.
type nodeTimer struct {
	// marks holds the first phase on each node, at times from the record's start on.
	marks []phaseMark
	// watches holds the latest stretches. Only the last may be under way.
	watches []watch
}

type phaseMark struct {
	time   float64
	phases []float64
}

// watch counts cycles from one time to another. It learns how each value swings in the first part of that.
// A cycle is then a rise through a narrow band round the mean.
type watch struct {
	from, to, seen float64
	// swings describes each value over the time learnt, until the counters are set up. Those are by node.
	learnt   float64
	swings   []swing
	counters []cycleCounter
}

type swing struct{ low, high, mean, variance float64 }

type cycleCounter struct {
	// position is that of the value in the state, or -1 if the node rests.
	position    int
	bottom, top float64
	previous    float64
	fallen      bool
	// There were so many rises, between the first and the last of these times.
	rises       int
	first, last float64
}

// timedPhase returns the first species that is a phase, or -1.
func (s *Setup) timedPhase() int {
	return slices.IndexFunc(s.field.Periods, func(period float64) bool { return period > 0 })
}

// countsCycles is false under noise, which makes crossings of its own.
func (s *Setup) countsCycles() bool { return s.run.NodeFrequencies && s.timedPhase() < 0 && !s.noisy }

// beginTiming starts on a new record. One that has no reviews to say whether it oscillates is watched throughout.
func (s *Simulation) beginTiming() {
	s.timer = nodeTimer{}
	s.markPhases(s.rollback.state)
	if s.setup.countsCycles() && s.rule.Timed() && (s.rule.ClosingOnCycle() || s.recordIsBrief()) {
		s.timer.watches = []watch{{from: s.clock.time, to: s.rule.End()}}
	}
}

func (s *Simulation) markPhases(x []float64) {
	const growth = 1.25 // of the record between marks, so that one lies near the start of any window
	species, marks := s.setup.timedPhase(), s.timer.marks
	if !s.setup.run.NodeFrequencies || species < 0 {
		return
	}
	if len(marks) > 0 {
		start := marks[0].time
		length := s.clock.time - start
		if length <= growth*(marks[len(marks)-1].time-start) {
			return
		}
		for len(marks) > 2 && marks[2].time-start <= length/2 { // a window starts at the start, or halfway
			marks = slices.Delete(marks, 1, 2)
		}
	}
	mark := phaseMark{time: s.clock.time}
	for i := species; i < len(x); i += s.setup.species {
		mark.phases = append(mark.phases, x[i])
	}
	marks = append(marks, mark)
	s.timer.marks = marks
}

// planTiming follows a review of the state x. The verdict may be nil.
func (s *Simulation) planTiming(x []float64, v *settle.Verdict) {
	const (
		share       = 1.0 / 32 // of a long record is watched at a time
		growth      = 1.4      // of an open record between watches, so that its second half holds one or two
		kept        = 3        // watches: those two, and one under way
		openCycles  = 32       // the least in a watch, if the record has the time
		timedCycles = 256      // likewise where it is the only one
	)
	s.markPhases(x)
	if !s.setup.countsCycles() || v == nil || !v.Oscillating || !s.rule.Recording() {
		return
	}
	period := 2 * math.Pi / v.Frequency
	if math.IsNaN(period) {
		period = math.Inf(1)
	}
	start, length := s.rule.Recorded()
	now, end, watches := s.clock.time, s.rule.End(), s.timer.watches
	switch last := len(watches) - 1; {
	case s.rule.Timed() && last < 0:
		watches = append(watches, watch{from: max(now, end-max(share*(end-start), timedCycles*period)), to: end})
	case s.rule.Timed():
	case last < 0 || now >= watches[last].to && length >= growth*(watches[last].from-start):
		span := max(share*length, min(length*(growth-1), openCycles*period))
		watches = append(watches[max(0, len(watches)+1-kept):], watch{from: now, to: min(end, now+span)})
	}
	s.timer.watches = watches
}

// pausesForTiming reports whether the run's own samples are too far apart for the watch.
func (s *Simulation) pausesForTiming() bool { return len(s.timer.watches) > 0 && !s.rule.Recording() }

// timeNodes shows the state at a time to the watch, if one is under way.
func (s *Simulation) timeNodes(t float64) {
	const (
		skipped = 1.0 / 16 // of a watch, as it may begin with a jump or a fast transient
		learnt  = 1.0 / 4  // by when the swings are known: of the eight periods on a solved cycle, it leaves six
	)
	if len(s.timer.watches) == 0 {
		return
	}
	w := &s.timer.watches[len(s.timer.watches)-1]
	if t < w.from+skipped*(w.to-w.from) || t > w.to || t <= w.seen {
		return
	}
	s.shown = s.lane.Batch.State(s.lane.Index, s.shown[:0])
	if len(w.counters) > 0 {
		for node := range w.counters {
			w.counters[node].see(w.seen, t, s.shown)
		}
	} else {
		w.learn(s.shown, t-w.seen)
		if t >= w.from+learnt*(w.to-w.from) {
			w.setCounters(s.shown, s.sample.Scales)
		}
	}
	w.seen = t
}

// learn takes a state that stands for some time.
func (w *watch) learn(x []float64, span float64) {
	if len(w.swings) == 0 {
		for _, v := range x {
			w.swings = append(w.swings, swing{low: v, high: v, mean: v})
		}
		return
	}
	w.learnt += span
	share := span / w.learnt
	for i, v := range x {
		s := &w.swings[i]
		s.low = min(s.low, v)
		s.high = max(s.high, v)
		// West's update, for weighted samples.
		gap := v - s.mean
		s.mean += share * gap
		s.variance = (1 - share) * (s.variance + share*gap*gap)
	}
}

// setCounters picks on each node the species whose standard deviation is largest, for its scale.
// The range would favour one that spikes now and then, and skips cycles between.
func (w *watch) setCounters(x, scales []float64) {
	const (
		band    = 0.02 // standard deviations to each side of the mean; a wider one would miss the quiet part of a beat
		resting = 1e-7 // a smaller deviation may be what is left of a solver's error
	)
	for first := 0; first < len(x); first += len(scales) {
		c, widest := cycleCounter{position: -1}, resting
		for species, scale := range scales {
			i := first + species
			s := w.swings[i]
			scale = max(scale, s.high, -s.low) // the run's own looks may have missed a spike
			deviation := math.Sqrt(s.variance)
			if deviation <= widest*scale {
				continue
			}
			widest = deviation / scale
			c.position = i
			c.previous = x[i]
			// Between narrow spikes, the value never gets far from its mean.
			c.bottom = max(s.mean-band*deviation, (s.mean+s.low)/2)
			c.top = min(s.mean+band*deviation, (s.mean+s.high)/2)
		}
		w.counters = append(w.counters, c)
	}
	w.swings = nil
}

// see takes the state at a time, given the time of the one before.
func (c *cycleCounter) see(before, t float64, x []float64) {
	if c.position < 0 {
		return
	}
	v := x[c.position]
	if c.fallen && v >= c.top {
		c.last = before + (t-before)*(c.top-c.previous)/(v-c.previous)
		if c.rises == 0 {
			c.first = c.last
		}
		c.rises++
		c.fallen = false
	}
	c.fallen = c.fallen || v < c.bottom
	c.previous = v
}

// nodeFrequencies returns nil if they were not asked for, or no node has one. The state x is the run's last.
func (s *Simulation) nodeFrequencies(v *settle.Verdict, x []float64) []float64 {
	from := 0.0
	if s.rule.Recording() {
		start, _ := s.rule.Recorded()
		from = start + v.From
	}
	if len(s.timer.marks) > 0 {
		return s.phaseVelocities(from, x)
	}
	if !v.Oscillating || len(s.timer.watches) == 0 {
		return nil
	}
	frequencies := make([]float64, s.Network().Nodes())
	for node := range frequencies {
		cycles, time := 0.0, 0.0
		for _, w := range s.timer.watches {
			if w.to > from && len(w.counters) > 0 && w.counters[node].rises > 1 {
				c := &w.counters[node]
				cycles += float64(c.rises - 1)
				time += c.last - c.first
			}
		}
		frequencies[node] = 2 * math.Pi * cycles / time // NaN without a whole cycle
		if v.Solved() {
			frequencies[node] = commensurate(frequencies[node], v.Frequency)
		}
	}
	return frequencies
}

// commensurate gives a node of a solved cycle that cycle's digits, if it makes a whole number of turns in each.
func commensurate(counted, solved float64) float64 {
	const slack = 0.03 // half the gap to the nearest other ratio, in a cycle of up to 16 crests
	exact := math.Round(counted/solved) * solved
	if math.Abs(counted-exact) <= slack*solved {
		return exact
	}
	return counted
}

// phaseVelocities returns each node's advance over the time since the mark nearest to a time, in radians.
func (s *Simulation) phaseVelocities(from float64, x []float64) []float64 {
	const resting = 1e-7 // radians; a smaller advance is what is left of an approach to rest
	nearest := s.timer.marks[0]
	for _, m := range s.timer.marks {
		if math.Abs(m.time-from) < math.Abs(nearest.time-from) && m.time < s.clock.time {
			nearest = m
		}
	}
	species := s.setup.timedPhase()
	velocities := make([]float64, len(nearest.phases))
	for node, before := range nearest.phases {
		advance := 2 * math.Pi * (x[node*s.setup.species+species] - before) / s.setup.field.Periods[species]
		if math.Abs(advance) < resting {
			advance = 0
		}
		velocities[node] = advance / (s.clock.time - nearest.time)
	}
	return velocities
}

func (n *nodeTimer) transfer(c *snapshot.Codec) {
	snapshot.List(c, &n.marks, func(m *phaseMark) {
		c.Floats(&m.time)
		c.Slices(&m.phases)
	})
	snapshot.List(c, &n.watches, func(w *watch) {
		c.Floats(&w.from, &w.to, &w.seen, &w.learnt)
		snapshot.List(c, &w.swings, func(s *swing) { c.Floats(&s.low, &s.high, &s.mean, &s.variance) })
		snapshot.List(c, &w.counters, func(k *cycleCounter) {
			c.Ints(&k.position, &k.rises)
			c.Floats(&k.bottom, &k.top, &k.previous, &k.first, &k.last)
			c.Bools(&k.fallen)
		})
	})
}
