package continuation

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// shooting is Φ(x) - x = 0, for the flow over an orbit's period. Over any other time, it serves for the steady states of a large system.
type shooting struct{ *tracer }

const (
	// stableStep is a step times the fastest rate, within RK4's limit.
	stableStep = 2.4
	mostSteps  = 1 << 20
	// monodromyError is the relative error allowed in all of the monodromy matrix together. That of a multiplier's modulus is far less.
	monodromyError = 2e-6
)

var errRough = errors.New("no time step resolves the orbit")

func randomVector(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

// finer returns the even number of steps that would bring a fourth-order error, of so many times what is allowed, safely within that.
func finer(steps int, excess float64) int {
	const safety, least, most = 1.15, 0.7, 3
	return 2 * int(math.Ceil(float64(steps)*min(most, max(least, safety*math.Sqrt(math.Sqrt(excess))))/2))
}

func (s shooting) resolve(guess, scales []float64, near *node) (resolution, error) {
	m, err := s.at(valueOf(guess))
	if err != nil {
		return resolution{}, err
	}
	x := stateOf(guess)
	radius := cmp.Or(m.field.Jacobian(x).Radius(), 1)
	if !s.Periodic {
		return s.resolveRest(m, x, radius, near), nil
	}
	const fewest = 32
	r := resolution{Coarse: int(min(mostSteps, max(fewest, periodOf(guess)*radius/stableStep)))}
	if near != nil {
		r.Steps, r.Coarse = near.NextSteps, max(r.Coarse, finer(near.Checked, near.Resolution.Error/monodromyError))
	}
	// A weakly damped oscillation can be faster than the orbit, and yet take no part in it. Random disturbances bring it out.
	rng := numeric.Random(1)
	trials := [][]float64{randomVector(rng, len(x)), randomVector(rng, len(x))}
	for _, v := range trials {
		floats.Mul(v, scales[:len(x)])
	}
	for before := math.Inf(1); r.Coarse < mostSteps && !s.dropped; r.Coarse = finer(r.Coarse, r.Error/monodromyError) {
		_, coarse, overflow := s.carry(m, x, periodOf(guess), r.Coarse, trials)
		_, fine, err := s.carry(m, x, periodOf(guess), 2*r.Coarse, trials)
		if r.Error = math.Inf(1); overflow == nil && err == nil {
			both := slices.Repeat(scales[:len(x)], len(trials))
			gap, size := dense.Length(divided(plus(slices.Concat(coarse...), -1, slices.Concat(fine...)), both)), dense.Length(divided(slices.Concat(fine...), both))
			if numeric.Finite(size) { // disturbances overflow in their squares first
				r.Error = gap / max(math.Sqrt2, size/math.Sqrt(float64(len(x))))
			}
		}
		if math.IsInf(r.Error, 1) && r.Coarse > mostSteps/64 {
			break
		}
		// At a kink in the equations the error falls only as the step does.
		const tolerable, slowly = 1e-3, 4
		if r.Error <= monodromyError || r.Error <= tolerable && r.Error*slowly > before && before > 16*monodromyError {
			r.Steps = max(r.Steps, 2*r.Coarse)
			return r, nil
		}
		before = r.Error
	}
	return r, errRough
}

// resolveRest takes a time long enough to tell the slow directions apart, in which none grows by much.
func (s shooting) resolveRest(m *member, x []float64, radius float64, near *node) resolution {
	const fewest, most, growth, angle = 8, 512, 6, 0.1
	local, _ := s.localRate(m, x)
	dt, fastest := min(stableStep/radius*0.9, angle/local), local
	if near != nil && near.Spectrum != nil && !math.IsNaN(near.Spectrum.leading()) {
		fastest = max(0, near.Spectrum.leading())
	}
	steps := int(max(fewest, min(most, growth/(fastest*dt))))
	damping := ode.Choice{}.GrowthError([]complex128{complex(0, local)}, dt)
	return resolution{Steps: steps, Coarse: steps, Duration: float64(steps) * dt, Error: damping * float64(steps) * dt}
}

func (s shooting) residual(u []float64, r resolution) ([]float64, error) {
	m, err := s.at(valueOf(u))
	if err != nil {
		return nil, err
	}
	x := stateOf(u)
	gap, err := s.flow(m, x, cmp.Or(r.Duration, periodOf(u)), r.Steps, r.Steps, nil)
	if err != nil {
		return nil, err
	}
	floats.Sub(gap, x)
	for i := 0; i < len(gap) && s.system.Phases != nil; i++ {
		if period := s.system.Phase(i % s.species); period > 0 {
			gap[i] = math.Remainder(gap[i], period)
		}
	}
	s.hold(m, gap, 1, x)
	return gap, nil
}

// monodromy applies the derivative of a flow to scaled vectors.
type monodromy struct {
	apply func(vectors [][]float64) ([][]float64, error)
	// first and last are the scaled velocities at an orbit's two ends, or nil.
	first, last []float64
	duration    float64
}

func (s shooting) linearise(u, scales []float64, r resolution, border [2][]float64, stability bool) (*linearisation, error) {
	coarse := r
	coarse.Steps = r.Coarse
	byValue, err := s.byParameter(u, scales, func(u []float64) ([]float64, error) { return s.residual(u, coarse) })
	m, undefined := s.at(valueOf(u))
	if err = cmp.Or(undefined, err); err != nil {
		return nil, err
	}
	x, held := stateOf(u), s.held(m, 1)
	of, byPeriod := monodromy{duration: cmp.Or(r.Duration, periodOf(u))}, make([]float64, len(x))
	if s.Periodic {
		end, err := s.flow(m, x, of.duration, r.Coarse, r.Coarse, nil)
		if err != nil {
			return nil, err
		}
		byPeriod = m.field.Rates(end)
		of.first, of.last = divided(m.field.Rates(x), scales), divided(byPeriod, scales)
	}
	of.apply = func(vectors [][]float64) ([][]float64, error) {
		displacements := make([][]float64, len(vectors))
		for i, v := range vectors {
			displacements[i] = floats.MulTo(make([]float64, len(x)), v, scales[:len(x)])
		}
		_, images, err := s.carry(m, x, of.duration, r.Coarse, displacements)
		for i, image := range images {
			held(image, displacements[i])
			floats.Div(image, scales[:len(x)])
		}
		return images, err
	}
	l := newLinearisation(scales, [2][]float64{byPeriod, byValue}, border)
	if l.uncertainty = max(r.Error, 100*rounding) / of.duration; s.large() {
		err = s.project(l, of, stability)
	} else {
		err = l.writeOut(of, stability)
	}
	if err == nil {
		l.factorise(1)
	}
	return l, err
}

func (l *linearisation) writeOut(of monodromy, stability bool) error {
	n := len(l.scales) - 2
	l.projected = dense.New(n)
	for i, row := range l.projected {
		row[i] = 1
	}
	images, err := of.apply(l.projected)
	for j, image := range images {
		for i, v := range image {
			l.projected[i][j] = v
		}
	}
	if err == nil && stability {
		l.spectrum, err = l.multipliers(of)
	}
	return err
}

var errDoubtful = errors.New("the multipliers cannot be trusted, as the orbit crosses a jump in the equations or is too unstable")

// multipliers are those of the return to a plane across the orbit, which leaves out that of its phase.
// The flow takes the first velocity to the last, and by how much the matrix fails to do so is a check on it.
func (l *linearisation) multipliers(of monodromy) (*spectrum, error) {
	const doubtful = 0.01
	m, s := l.projected, &spectrum{Duration: of.duration, Uncertainty: l.uncertainty}
	if of.first != nil {
		first, last := l.along(of.first), l.along(of.last)
		across, miss := dense.Combine(m, first), slices.Clone(last)
		m = m.Leading(len(m))
		for i, row := range m {
			miss[i] -= floats.Dot(row, first)
			floats.AddScaled(row, -last[i]/floats.Dot(first, last), across)
		}
		share := dense.Length(miss) / dense.Length(last)
		if !(share < doubtful) {
			return nil, errDoubtful
		}
		s.Uncertainty = max(s.Uncertainty, share/of.duration)
	}
	values := m.Eigenvalues()
	if values == nil {
		return nil, errEigenvalues
	}
	s.Groups = []group{newGroup(values, of.duration, 1)}
	return s, nil
}

func (s shooting) spectrum(n *node, _ int) (*spectrum, error) { return n.linear.spectrum, nil }

// sharpen solves an orbit again with ever more steps, until its error from those is small.
// It returns the number that would just do. Near a threshold that is large, since the steps shift the threshold.
func (s shooting) sharpen(c *correction, u []float64, size float64) (sharp []float64, enough int, err error) {
	const (
		ofSize, ofPeriod, ofRange = 1e-5, 1e-9, 1e-8
		tolerable                 = 1e4 // times those, where rounding or a kink keeps the error from falling
	)
	for before := math.Inf(1); ; {
		halved := c.resolution
		halved.Steps /= 2
		excess := math.Inf(1)
		if r, err := s.residual(u, halved); err == nil {
			gap := times(1.0/15, divided(s.Classes.keep(c.with.step(r, c.rows)), c.scales))
			excess = max(dense.Length(stateOf(gap))/size/ofSize, math.Abs(periodOf(gap))/ofPeriod, math.Abs(valueOf(gap))/ofRange)
		}
		switch {
		case excess <= 1:
			return u, finer(c.Steps, excess), nil
		case excess <= tolerable && (excess > before/2 || c.Steps > 64*c.Coarse):
			return u, finer(c.Steps, 0), nil
		case c.Steps > mostSteps || math.IsNaN(excess):
			return nil, 0, errRough
		}
		before, c.Steps, c.guess = excess, finer(c.Steps, max(2, excess)), u
		if u, err = s.correct(c); err != nil {
			return nil, 0, err
		}
	}
}
