package synchrony

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/nonlinear"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/orbit"
	"github.com/turingsweep/turingsweep/engine/internal/system/scales"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// section is the plane across the flow through one point of a track. Its units are the species' swings.
type section struct {
	*orbit.Section
	flow *flow
	// track begins at that point.
	track *track
	// family is set if Newton's latest step had a direction that it could not determine.
	family bool
}

// newSection takes the point at the longest step of a track's first half. There the motion is slow, and an error in the
// time does least harm.
func (p *patch) newSection(t *track) (*section, error) {
	const least = 1e-6 // of the peak, for a species that has stopped moving
	metric := scales.Metric{Units: t.swings(), Periods: p.phases}
	for i, swing := range metric.Units {
		metric.Units[i] = cmp.Or(p.phases[i], max(swing, least*p.peaks[i], vanished))
	}
	return p.newFlow(searchTolerance).section(t.part(floats.MaxIdx(t.steps[:len(t.steps)/2]), len(t.steps)), metric)
}

// section returns that through the start of a track.
func (f *flow) section(t *track, metric scales.Metric) (*section, error) {
	plane, err := orbit.NewSection(t.at(0), metric, f.local.Rates)
	if err != nil {
		return nil, err
	}
	// The steps are too long, and may be too stiff, for a cubic. So a passage is found by a part of the step itself.
	y := make([]float64, stages*t.species)
	plane.Within = func(from, _ []float64, _ float64) func(float64) ([]float64, error) {
		return func(time float64) ([]float64, error) {
			if !f.oneStep(y, from, time) {
				return nil, nonlinear.ErrDiverges
			}
			return y[len(y)-t.species:], nil
		}
	}
	return &section{Section: plane, flow: f, track: t}, nil
}

// returns yields the time of each later passage, and its distance from the point.
func (s *section) returns(yield func(time, distance float64) bool) {
	watcher := s.Watch(s.Origin)
	for k, h := range s.track.steps {
		if r, returned := watcher.Step(s.track.at(k+1), h); returned && !yield(r.Time, dense.Largest(r.Offset)) {
			return
		}
	}
}

// findCycle returns the stable cycle that a track is near, or nil. It tries the first near return, and then those that
// are much nearer.
func (p *patch) findCycle(t *track) *motion {
	const (
		mostTries = 4
		mostTurns = 256
		firstNear = 0.03 // of the swing
		nearer    = 4
	)
	s, err := p.newSection(t)
	if err != nil {
		return nil
	}
	near, tries, turns := firstNear, 0, 0
	for time, distance := range s.returns {
		turns++
		if turns > mostTurns || tries == mostTries {
			break
		}
		if distance > near {
			continue
		}
		if m := s.solveCycle(time, turns); m != nil {
			return m
		}
		near, tries = distance/nearer, tries+1
	}
	return nil
}

const (
	// cycleTolerance is that of the coarse orbit. The error of a step goes as its sixth power, so 1/64 of it halves the
	// steps.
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
	const neutral = 1e-3 // how far the logarithm of the phase's multiplier may be from zero
	p := s.flow.patch
	coarse, err := s.shoot(s.track.at(0), period, cycleTolerance, leastSteps)
	if err == nil && turns > 1 {
		coarse, err = s.withLeastPeriod(coarse)
	}
	if err != nil || !p.attracts(coarse) {
		return nil
	}
	fine, err := s.shoot(coarse.at(0), coarse.duration(), cycleTolerance/64, 2*leastSteps)
	if err != nil {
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
	m.drift = math.Abs(trivial.Value)
	if s.family {
		m.drift += singular / m.period
	}
	m.uniform = Exponent{Error: m.drift, Multiplier: 1}
	return m
}

// withLeastPeriod returns the first loop of a cycle that closes before its end. Where a multiplier
// is near a root of unity, the nearest return comes after several periods.
func (s *section) withLeastPeriod(cycle *track) (*track, error) {
	const (
		closed  = 1e-5 // of the swing: a hundred tolerances
		earlier = 0.75 // of the period, between a half and the whole
	)
	own, err := s.flow.section(cycle, s.Metric)
	if err != nil {
		return nil, err
	}
	for time, distance := range own.returns {
		if distance < closed && time < earlier*cycle.duration() {
			return s.shoot(cycle.at(0), time, cycleTolerance, leastSteps)
		}
	}
	return cycle, nil
}

// monodromy returns the derivative of a track's end by its start, by columns.
func (p *patch) monodromy(t *track) []float64 {
	d := newDisturbances(reals, p.without(Periodic).uncoupled(), 0, t.species)
	d.carry(t)
	return d.unscaled()
}

// attracts reports whether no multiplier lies outside the unit circle, once that of the phase is projected out.
func (p *patch) attracts(cycle *track) bool {
	const neutral = 1e-5
	n, m := cycle.species, p.monodromy(cycle)
	units, along := make([]float64, n), p.system.At(p.parameters).Rates(cycle.at(0))
	for i, v := range cycle.at(0) {
		units[i] = p.unit(i, v)
		along[i] /= units[i]
	}
	floats.Scale(1/floats.Norm(along, 2), along)
	for j := range n {
		column := m[j*n:][:n]
		for i := range column {
			column[i] *= units[j] / units[i]
		}
		orbit.Slide(column, along, along)
	}
	return cmplx.Abs(dominant(dense.FromRows(m, n))) <= 1+neutral
}

// unit is scale, but of a species that has died out it is the size that it had.
func (p *patch) unit(i int, value float64) float64 {
	if value == 0 && p.peaks[i] > 0 {
		return p.peaks[i]
	} else if value == 0 {
		return p.units[i]
	}
	return p.scale(i, math.Abs(value))
}

// shoot solves for a closed orbit from a state and a period.
//
// Unlike a network's, one patch's monodromy costs no more than its orbit. So each step has a fresh one, and none is
// mixed.
func (s *section) shoot(start []float64, period, tolerance float64, leastSteps int) (*track, error) {
	const (
		collapsed = 1e-3 // of the track's swing: a steady state
		diesOut   = 0.9  // a step that takes this share of a species means to take it all
		closed    = 10   // tolerances, by which the ends may differ
		furthest  = 2    // swings; no step of a converging iteration is so long
	)
	p, n := s.flow.patch, len(start)
	units := append(slices.Clone(s.Metric.Units), period)
	// Near a Hopf point each step gains only a third.
	iteration := nonlinear.Chord{Target: tolerance / 100, Progress: 0.9, Patience: 2, MostSteps: 16, Memory: 1}
	u, steps := append(slices.Clone(start), period), 0
	var best *track
	shortest := math.Inf(1)
	// It keeps the unknowns itself, since an offset would leave a rare species no digits.
	_, err := iteration.Solve(n+1, func([]float64) (c nonlinear.Correction, err error) {
		cycle := newTrack(u[:n], steps)
		if !p.newFlow(tolerance).extend(cycle, mostCycleSteps, u[n], u[n]/float64(leastSteps)) || len(cycle.steps) >= mostCycleSteps {
			return c, nonlinear.ErrUndefined
		}
		change, residual := s.correction(cycle, u[n])
		if change == nil || dense.Largest(s.Metric.Scaled(cycle.swings())) < collapsed {
			return c, nonlinear.ErrDiverges
		}
		for i, x := range u[:n] {
			if p.selfMade[i] && (x == 0 || -change[i]/x > diesOut) {
				change[i] = -x
			}
		}
		c.Step = floats.DivTo(make([]float64, n+1), change, units)
		if dense.Largest(c.Step) > furthest || math.Abs(change[n]) > u[n]/2 {
			return c, nonlinear.ErrStrays
		}
		if length := dense.Length(c.Step); residual <= closed*tolerance && length < shortest {
			// The steps change with the start, so the iteration stalls at about the tolerance.
			best, shortest, c.Noise = cycle, length, math.Sqrt(tolerance)
		}
		floats.Add(u, change)
		steps = len(cycle.steps) * 9 / 8
		return c, nil
	})
	if err == nil && best == nil {
		err = nonlinear.ErrStalls
	}
	return best, err
}

// correction returns Newton's step in the start and the period, which keeps to the plane and to the conserved totals,
// and by how much the orbit fails to close. In a family of cycles it takes the nearest.
func (s *section) correction(cycle *track, period float64) (change []float64, residual float64) {
	p, n, x := s.flow.patch, cycle.species, cycle.at(0)
	m, rates, units := p.monodromy(cycle), s.flow.local.Rates(cycle.end()), make([]float64, n)
	for i, v := range x {
		units[i] = p.unit(i, v)
	}
	a, b := mat.NewDense(n+1+len(p.laws), n+1, nil), mat.NewVecDense(n+1+len(p.laws), nil)
	floats.Div(rates, units)
	speed, mismatch := floats.Norm(rates, 2), scales.Difference(x, cycle.end(), p.phases)
	for i := range n {
		for j := range n {
			a.Set(i, j, m[j*n+i]*units[j]/units[i])
		}
		a.Set(i, i, a.At(i, i)-1)
		a.Set(i, n, rates[i]/speed)
		a.Set(n, i, rates[i]/speed)
		b.SetVec(i, mismatch[i]/units[i])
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
