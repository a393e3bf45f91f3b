package synchrony

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

// section is the plane across the flow through one point of a track.
type section struct {
	flow *flow
	// track begins at that point.
	track *track
	// units holds each species' swing, in which distances are measured.
	units, normal []float64
	// family is set if Newton's latest step had a direction that it could not determine.
	family bool
}

// newSection takes the point at the longest step of a track's first half. There the motion is slow, and an error in the time does least harm.
func (p *patch) newSection(t *track) *section {
	const least = 1e-6 // of the peak, for a species that has stopped moving
	s := &section{flow: p.newFlow(searchTolerance), units: t.swings()}
	s.track = t.part(floats.MaxIdx(t.steps[:len(t.steps)/2]), len(t.steps))
	s.normal = s.flow.local.Rates(s.track.at(0))
	for i, swing := range s.units {
		if s.units[i] = max(swing, least*p.peaks[i], vanished); p.phases[i] > 0 {
			s.units[i] = p.phases[i]
		}
		s.normal[i] = s.normal[i] / s.units[i] / s.units[i]
	}
	return s
}

// locate returns how far a state lies ahead of the plane, and from its point.
func (s *section) locate(x []float64) (ahead, distance float64) {
	for i, unit := range s.units {
		gap := s.flow.gap(i, x, s.track.at(0))
		ahead, distance = ahead+gap*s.normal[i], max(distance, math.Abs(gap)/unit)
	}
	return ahead, distance
}

// returns yields the time of each later crossing in the same direction, and its distance from the point.
func (s *section) returns(yield func(time, distance float64) bool) {
	const secants = 3
	t, time, before := s.track, 0.0, 0.0
	y := make([]float64, stages*t.species)
	for k, h := range t.steps {
		after, distance := s.locate(t.at(k + 1))
		if before < 0 && after >= 0 {
			at, ahead, previous, behind := h, after, 0.0, before
			for i := 0; i < secants && ahead != behind; i++ {
				next := at - ahead*(at-previous)/(ahead-behind)
				if !(next >= 0 && next <= h) || !s.flow.oneStep(y, t.at(k), next) {
					break
				}
				previous, behind, at = at, ahead, next
				ahead, distance = s.locate(y[len(y)-t.species:])
			}
			if !yield(time+at, distance) {
				return
			}
		}
		time, before = time+h, after
	}
}

// findCycle returns the stable cycle that a track is near, or nil. It tries the first near return, and then those that are much nearer.
func (p *patch) findCycle(t *track) *motion {
	const mostTries, mostTurns = 4, 256
	s, near, tries, turns := p.newSection(t), 0.03, 0, 0
	for time, distance := range s.returns {
		if turns++; turns > mostTurns || tries == mostTries {
			break
		} else if distance > near {
			continue
		}
		if m := s.solveCycle(time, turns); m != nil {
			return m
		}
		near, tries = distance/4, tries+1
	}
	return nil
}

const (
	// cycleTolerance is that of the coarse orbit. The error of a step goes as its sixth power, so 1/64 of it halves the steps.
	cycleTolerance = 1e-7
	// leastSteps is for a cycle so small that the tolerance would allow any step.
	leastSteps = 24
	// mostCycleSteps bounds an orbit, also when its steps are halved.
	mostCycleSteps = 1 << 17
	// singular is how near to 1 a second multiplier may be before the cycle cannot be told from its neighbours.
	singular = 1e-6
)

// solveCycle returns the stable cycle near the section's point, or nil. The track took some turns to come back to that.
func (s *section) solveCycle(period float64, turns int) *motion {
	const neutral, closed = 1e-3, 1e-5
	p := s.flow.patch
	coarse := s.shoot(s.track.at(0), period, cycleTolerance, leastSteps)
	if coarse == nil {
		return nil
	}
	// Where a multiplier is near a root of unity, the nearest return comes after several periods.
	for time, distance := range (&section{flow: s.flow, track: coarse, units: s.units, normal: s.normal}).returns {
		if turns > 1 && distance < closed && time < 0.75*coarse.duration() {
			coarse = s.shoot(coarse.at(0), time, cycleTolerance, leastSteps)
			break
		}
	}
	if coarse == nil || !p.attracts(coarse) {
		return nil
	}
	fine := s.shoot(coarse.at(0), coarse.duration(), cycleTolerance/64, 2*leastSteps)
	if fine == nil {
		return nil
	} else if fine.lastJump > 0 {
		return p.without(Jumps)
	}
	most := mostCycleSteps * p.chunkLength() / chunkSteps
	m := &motion{
		patch: p, fate: Periodic, period: fine.duration(),
		coarse: p.newLadder(coarse, cycleTolerance/64, most/2), fine: p.newLadder(fine, cycleTolerance/64, most),
	}
	// A shift along the cycle has the multiplier 1. If that does not come out, nor would any other.
	trivial := m.uncoupled().floquetOn(fine, 0)
	if !(math.Abs(trivial.Value)*m.period < neutral) {
		return nil
	}
	if m.drift = math.Abs(trivial.Value); s.family {
		m.drift += singular / m.period
	}
	m.uniform = Exponent{Error: m.drift, Multiplier: 1}
	return m
}

// monodromy returns the derivative of a track's end by its start, by columns.
func (p *patch) monodromy(t *track) []float64 {
	d := newDisturbances(reals, p.without(Periodic).uncoupled(), 0, t.species)
	d.carry(t)
	return d.unscaled()
}

// attracts reports whether no multiplier lies outside the unit circle, once that of the phase is projected out.
func (p *patch) attracts(orbit *track) bool {
	const neutral = 1e-5
	n, m := orbit.species, p.monodromy(orbit)
	units, along := make([]float64, n), p.system.At(p.parameters).Rates(orbit.at(0))
	for i, v := range orbit.at(0) {
		units[i] = p.unit(i, v)
		along[i] /= units[i]
	}
	floats.Scale(1/floats.Norm(along, 2), along)
	for j := range n {
		column := m[j*n:][:n]
		for i := range column {
			column[i] *= units[j] / units[i]
		}
		floats.AddScaled(column, -floats.Dot(column, along), along)
	}
	return cmplx.Abs(dominant(mat.NewDense(n, n, m))) <= 1+neutral
}

// unit is scale, but of a species that has died out it is the size that it had.
func (p *patch) unit(i int, value float64) float64 {
	if value == 0 && p.peaks[i] > 0 {
		return p.peaks[i]
	} else if value == 0 {
		return 1
	}
	return p.scale(i, math.Abs(value))
}

// shoot solves for a closed orbit by Newton's method, from a state and a period. It returns nil if that strays, or ends on a steady state.
func (s *section) shoot(x []float64, period, tolerance float64, leastSteps int) *track {
	const iterations, collapsed, diesOut = 16, 1e-3, 0.9
	p, previous, steps := s.flow.patch, math.Inf(1), 0
	x = slices.Clone(x)
	for range iterations {
		f, orbit := p.newFlow(tolerance), newTrack(x, steps)
		if !f.extend(orbit, mostCycleSteps, period, period/float64(leastSteps)) || len(orbit.steps) >= mostCycleSteps {
			return nil
		}
		swings := orbit.swings()
		if floats.Div(swings, s.units); slices.Max(swings) < collapsed {
			return nil
		}
		change, residual := s.correction(orbit, period)
		if change == nil {
			return nil
		}
		size := math.Abs(change[len(x)]) / period
		for i := range x {
			if p.selfMade[i] && (x[i] == 0 || -change[i]/x[i] > diesOut) {
				change[i] = -x[i]
			}
			size = max(size, math.Abs(change[i])/s.units[i])
		}
		// The steps change with the start, so the iteration stalls at about the tolerance.
		if residual <= 10*tolerance && (size <= tolerance/100 || size > previous/2 && size < math.Sqrt(tolerance)) {
			return orbit
		} else if size > min(2, max(2*previous, math.Sqrt(tolerance))) || math.Abs(change[len(x)]) > period/2 {
			return nil
		}
		floats.Add(x, change[:len(x)])
		period, previous, steps = period+change[len(x)], size, len(orbit.steps)*9/8
	}
	return nil
}

// correction returns Newton's step in the start and the period, which keeps to the plane and to the conserved totals,
// and by how much the orbit fails to close. In a family of cycles it takes the nearest.
func (s *section) correction(orbit *track, period float64) (change []float64, residual float64) {
	p, n, x := s.flow.patch, orbit.species, orbit.at(0)
	m, rates, units := p.monodromy(orbit), s.flow.local.Rates(orbit.end()), make([]float64, n)
	for i, v := range x {
		units[i] = p.unit(i, v)
	}
	a, b := mat.NewDense(n+1+len(p.laws), n+1, nil), mat.NewVecDense(n+1+len(p.laws), nil)
	floats.Div(rates, units)
	speed := floats.Norm(rates, 2)
	for i := range n {
		for j := range n {
			a.Set(i, j, m[j*n+i]*units[j]/units[i])
		}
		a.Set(i, i, a.At(i, i)-1)
		a.Set(i, n, rates[i]/speed)
		a.Set(n, i, rates[i]/speed)
		b.SetVec(i, p.gap(i, x, orbit.end())/units[i])
	}
	for k, law := range p.laws {
		row := a.RawRowView(n + 1 + k)[:n]
		floats.MulTo(row, law.Weights, units)
		floats.Scale(1/floats.Norm(row, 2), row)
	}
	var svd mat.SVD
	if !numeric.Finite(a.RawMatrix().Data...) || !numeric.Finite(period/speed) || !svd.Factorize(a, mat.SVDThin) {
		return nil, 0
	}
	var solution mat.VecDense
	rank := svd.Rank(singular / svd.Values(nil)[0])
	svd.SolveVecTo(&solution, b, rank)
	change, s.family = solution.RawVector().Data, rank <= n
	floats.Mul(change[:n], units)
	change[n] /= speed
	return change, mat.Norm(b, math.Inf(1))
}
