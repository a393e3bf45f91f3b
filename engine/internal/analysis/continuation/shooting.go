package continuation

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/krylov"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/orbit"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// shooting is Φ(x) - x = 0, for the flow over an orbit's period. Over any other time, it serves for the steady states
// of a large system.
type shooting struct{ *tracer }

const (
	// stableStep is a step times the fastest rate, within RK4's limit.
	stableStep = 2.4
	mostSteps  = 1 << 20
	// monodromyError is the relative error allowed in all of the monodromy matrix together. That of a multiplier's
	// modulus is far less.
	monodromyError = 2e-6
)

var errRough = errors.New("no time step resolves the orbit")

// finer returns the even number of steps that would bring a fourth-order error, of so many times what is allowed,
// safely within that.
func finer(steps int, excess float64) int {
	const (
		safety = 1.15 // so that the next orbit seldom needs more
		least  = 0.7  // the fourth power is not trusted beyond these factors
		most   = 3
	)
	return 2 * int(math.Ceil(float64(steps)*min(most, max(least, safety*math.Sqrt(math.Sqrt(excess))))/2))
}

func (s shooting) resolve(guess, scales []float64, near *node) (resolution, error) {
	const (
		fewest = 32 // steps, for a cycle that is all but a circle
		// At a kink in the equations the error falls only as the step does. It is accepted if it is so small, and falls
		// so slowly.
		tolerable = 1e-3
		slowly    = 4
	)
	m, err := s.at(valueOf(guess))
	if err != nil {
		return resolution{}, err
	}
	x := stateOf(guess)
	radius := cmp.Or(m.field.Jacobian(x).Radius(), 1)
	if !s.Periodic {
		return s.resolveRest(m, x, radius, near), nil
	}
	r := resolution{Coarse: int(min(mostSteps, max(fewest, periodOf(guess)*radius/stableStep)))}
	if near != nil {
		r.Steps, r.Coarse = near.NextSteps, max(r.Coarse, finer(near.Checked, near.Resolution.Error/monodromyError))
	}
	for before := math.Inf(1); r.Coarse < mostSteps && !s.flow.Interrupted(); r.Coarse = finer(r.Coarse, r.Error/monodromyError) {
		r.Error = derivativeError(s.over(m, periodOf(guess), r.Coarse, scales), x)
		if math.IsInf(r.Error, 1) && r.Coarse > mostSteps/64 {
			break
		}
		atKink := r.Error <= tolerable && r.Error*slowly > before && before > 16*monodromyError
		if r.Error <= monodromyError || atKink {
			r.Steps = max(r.Steps, 2*r.Coarse)
			return r, nil
		}
		before = r.Error
	}
	return r, errRough
}

// derivativeError returns the relative change in a map's derivative when its step is halved, or +Inf.
// A weakly damped oscillation can be faster than the orbit, and yet take no part in it. Random disturbances bring it
// out.
func derivativeError(coarse orbit.Map, x []float64) float64 {
	const trials = 2
	fine := coarse
	fine.Steps = coarse.Steps.Halved()
	var images [2][]float64
	for k, m := range []orbit.Map{coarse, fine} {
		images[k] = dense.Random(numeric.Random(1), trials*len(x))
		if _, err := m.Advance(x, slices.Collect(slices.Chunk(images[k], len(x)))); err != nil {
			return math.Inf(1)
		}
	}
	size := dense.Length(images[1])
	if !numeric.Finite(size) { // disturbances overflow in their squares first
		return math.Inf(1)
	}
	return dense.Length(plus(images[0], -1, images[1])) / max(math.Sqrt(trials), size/math.Sqrt(float64(len(x))))
}

// resolveRest takes a time long enough to tell the slow directions apart, in which none grows by much.
func (s shooting) resolveRest(m *member, x []float64, radius float64, near *node) resolution {
	const (
		fewest = 8   // steps, so that the fastest directions are damped
		most   = 512 // steps, beyond which a larger Krylov space is the cheaper way
		growth = 6   // e-foldings, which leave the other multipliers thirteen digits
		angle  = 0.1 // of the local rates in a step, at which RK4 damps an oscillation by 1e-7 of its frequency
		margin = 0.9 // inside the limit of stability, where RK4 damps well
	)
	local := s.localRate(m, x)
	dt, fastest := min(stableStep/radius*margin, angle/local), local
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
	mismatch, _, err := s.over(m, cmp.Or(r.Duration, periodOf(u)), r.Steps, nil).Mismatch(x)
	if err != nil {
		return nil, err
	}
	s.constrain(m, mismatch, 1, x)
	return mismatch, nil
}

// derivative is that of a flow.
type derivative struct {
	krylov.Operator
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
	x, duration := stateOf(u), cmp.Or(r.Duration, periodOf(u))
	period := s.over(m, duration, r.Coarse, scales)
	of, byPeriod := derivative{Operator: s.constrained(m, period, x), duration: duration}, make([]float64, len(x))
	if s.Periodic {
		end, err := s.flow.End(x, period.Steps)
		if err != nil {
			return nil, err
		}
		byPeriod = m.field.Rates(end)
		of.first, of.last = period.Velocity(x), divided(byPeriod, scales)
	}
	l := newLinearisation(scales, [2][]float64{byPeriod, byValue}, border)
	l.uncertainty = max(r.Error, 100*rounding) / duration
	if s.large() {
		err = l.onKrylovSpace(of, stability)
	} else if l.Monodromy, err = orbit.WholeMonodromy(of.Operator); err == nil && stability {
		l.spectrum, err = l.multipliers(of)
	}
	if err != nil {
		return nil, err
	}
	l.factorise(1)
	return l, nil
}

// constrained returns a map's derivative at x, with that of the term which keeps the totals.
func (s shooting) constrained(m *member, period orbit.Map, x []float64) krylov.Operator {
	op := period.Derivative(x, nil)
	if m.origin == nil {
		return op
	}
	free, constraint := op.Apply, s.constraint(m)
	op.Apply = func(vectors [][]float64) error {
		terms := make([][]float64, len(vectors))
		for i, v := range vectors {
			terms[i] = make([]float64, len(v))
			constraint.restore(terms[i], 1, period.Metric.Unscaled(slices.Clone(v)))
		}
		err := free(vectors)
		for i, v := range vectors {
			floats.Add(v, period.Metric.Scaled(terms[i]))
		}
		return err
	}
	return op
}

var errDoubtful = errors.New("the multipliers cannot be trusted, as the orbit crosses a jump in the equations or is too unstable")

// multipliers are those of the return to a plane across the orbit, which leaves out that of its phase.
// The flow takes the first velocity to the last, and by how much the matrix fails to do so is a check on it.
func (l *linearisation) multipliers(of derivative) (*spectrum, error) {
	const doubtful = 0.01 // of the velocity; far beyond the error of any step that resolve allows
	m, s := l.Matrix, &spectrum{Duration: of.duration, Uncertainty: l.uncertainty}
	if of.first != nil {
		first, last := l.Coordinates(of.first), l.Coordinates(of.last)
		miss := floats.Distance(m.Times(first), last, 2) / dense.Length(last)
		if !(miss < doubtful) {
			return nil, errDoubtful
		}
		s.Uncertainty = max(s.Uncertainty, miss/of.duration)
		columns := m.Transposed()
		for _, image := range columns {
			orbit.Slide(image, first, last)
		}
		m = columns.Transposed()
	}
	values := m.Eigenvalues()
	if values == nil {
		return nil, dense.ErrEigenvalues
	}
	s.Groups = []group{newGroup(values, of.duration, 1)}
	return s, nil
}

func (s shooting) spectrum(n *node, _ int) (*spectrum, error) { return n.linear.spectrum, nil }

// refineStep solves an orbit again with ever more steps, until its error from those is small.
// It returns the number that would just do. Near a threshold that is large, since the steps shift the threshold.
func (s shooting) refineStep(c *correction, u []float64, size float64) (sharp []float64, enough int, err error) {
	const (
		ofSize     = 1e-5 // the error allowed in the state, as a share of the orbit's size
		ofPeriod   = 1e-9
		ofRange    = 1e-8 // and that in the parameter
		tolerable  = 1e4  // times those, where rounding or a kink keeps the error from falling
		richardson = 15   // at fourth order, the change from twice the step is so many errors
	)
	for before := math.Inf(1); ; {
		halved := c.resolution
		halved.Steps /= 2
		excess := math.Inf(1)
		if r, err := s.residual(u, halved); err == nil {
			gap := times(1.0/richardson, divided(s.Classes.keep(c.with.step(r, c.rows)), c.scales))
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
