package synchrony

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Fate is what a single patch ends on.
type Fate int

// The fates. Only the first three have exponents.
const (
	Periodic Fate = iota
	QuasiPeriodic
	Chaotic
	Jumps     // the motion crosses a jump in the rates, of which the Jacobian knows nothing
	Unsettled // it still drifts, or its cycle could not be solved for
	Rests
	Diverges
)

// motion is a patch's attractor. It is safe for concurrent use.
type motion struct {
	*patch
	fate Fate
	// period is NaN unless the motion is periodic.
	period float64
	// A cycle is solved for twice, the second time with steps of half the length.
	coarse, fine ladder
	// Any other motion is a long track in chunks of equally many steps.
	chunks []ladder
	// uniform is the exponent of the uniform mode, and drift the size of what came out where that must be zero.
	uniform Exponent
	drift   float64
}

func (p *patch) without(fate Fate) *motion { return &motion{patch: p, fate: fate, period: math.NaN()} }

const (
	// searchTolerance bounds the error of a whole step. That of its halves, which are kept, is 1/32 of it.
	searchTolerance = 1e-5
	// A motion that does not repeat is kept as one chunk for a disturbance to align in, and 64 to average over.
	chunkSteps, chunks = 1024, 65
)

// settle follows a patch from x in stretches of doubling length, and after each asks what it has come to.
func (p *patch) settle(x []float64) *motion {
	const (
		firstSteps, lastTransient = 256, 16 * chunkSteps
		escape, eternity          = 1e30, 1e40
	)
	f, bound := p.newFlow(searchTolerance), escape*max(1, floats.Norm(x, math.Inf(1)))
	for steps := firstSteps; ; steps *= 2 {
		if steps > lastTransient {
			steps = chunks * p.chunkLength()
		}
		t := newTrack(x, steps)
		for len(t.steps) < steps {
			went := f.extend(t, len(t.steps)+2, math.Inf(1), eternity)
			for i, v := range t.end() {
				p.peaks[i] = max(p.peaks[i], math.Abs(v))
			}
			if !went && p.corners {
				return p.without(Jumps)
			} else if !went || slices.Max(p.peaks) > bound {
				return p.without(Diverges)
			}
		}
		_, late := t.halves()
		if p.rests(late, f) {
			return p.without(Rests)
		}
		last := steps == chunks*p.chunkLength()
		if late.lastJump == 0 {
			if m := p.findCycle(late); m != nil {
				return m
			}
		} else if steps >= lastTransient/4 {
			return p.without(Jumps)
		}
		if last {
			return p.aperiodic(t)
		}
		x = t.end()
	}
}

// chunkLength is shorter for many species, whose Jacobians would fill the memory.
func (p *patch) chunkLength() int {
	const entries = 64 * chunkSteps
	n := len(p.peaks)
	return min(chunkSteps, entries/(n*n)/2*2)
}

// rests reports whether nothing moves by more than rounding or a dying remnant, and no rare species is on its way back.
func (p *patch) rests(t *track, f *flow) bool {
	const still, growth = 1e-9, 1e-6
	rates, time := f.local.Rates(t.end()), t.duration()
	for i, swing := range t.swings() {
		recovers := p.selfMade[i] && math.Abs(t.end()[i]) > (1+growth)*math.Abs(t.at(0)[i])
		if swing > still*p.peaks[i] || recovers || !numeric.Finite(rates[i]*time) {
			return false
		}
	}
	// Steps that shrink towards a singularity go nowhere either.
	return time*t.rate() >= 1 || floats.Norm(rates, 1) == 0
}

// aperiodic tells chaos and tori from a motion that has not settled.
func (p *patch) aperiodic(t *track) *motion {
	const mostHalvings = 3
	free := t.species - len(p.laws)
	for _, absent := range p.absent {
		if absent {
			free--
		}
	}
	if t.lastJump > 0 {
		return p.without(Jumps)
	} else if free < 3 && slices.Max(p.phases) == 0 { // by Poincaré and Bendixson
		return p.without(Unsettled)
	}
	m := p.without(Chaotic)
	for from, length := 0, p.chunkLength(); from < len(t.steps); from += length {
		m.chunks = append(m.chunks, p.newLadder(t.part(from, from+length), searchTolerance, length<<mostHalvings))
	}
	m.uniform = m.uncoupled().lyapunov(0, false)
	// Shear stretches a disturbance in proportion to the time, so by less than the square of the number of steps.
	e := m.uniform
	if e.Value > e.Error && e.Value*t.duration() > 2*math.Log(float64(len(t.steps))) {
		if p.keepsItsRange(t, 2) {
			return m
		}
	} else if math.Abs(e.Value) <= 2*e.Error && p.keepsItsRange(t, 1.02) && p.recurs(t) {
		m.fate, m.drift, m.uniform = QuasiPeriodic, math.Abs(e.Value), Exponent{Error: e.Error + math.Abs(e.Value), Multiplier: e.Multiplier}
		return m
	}
	return p.without(Unsettled)
}

// keepsItsRange reports whether each species that is present swings alike in both halves of a track, to within a
// factor.
func (p *patch) keepsItsRange(t *track, factor float64) bool {
	const extinct = 1e-9
	first, second := t.halves()
	before, after := first.swings(), second.swings()
	for i, a := range before {
		dying := after[i] <= a && a <= extinct*p.peaks[i]
		if p.phases[i] == 0 && !dying && max(a, after[i]) > factor*min(a, after[i]) {
			return false
		}
	}
	return true
}

// recurs reports whether a track comes back closer to a point in its second half than in its first few turns. A slow
// spiral does not.
func (p *patch) recurs(t *track) bool {
	const few = 8
	s, err := p.newSection(t)
	if err != nil {
		return false
	}
	early, late, count, half := math.Inf(1), math.Inf(1), 0, t.duration()/2
	for time, distance := range s.returns {
		if count++; count <= few {
			early = min(early, distance)
		} else if time > half {
			late = min(late, distance)
		}
	}
	return late < early
}
