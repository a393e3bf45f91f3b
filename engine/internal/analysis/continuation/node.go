package continuation

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// node is a solution, with all that a step from it needs.
type node struct {
	U, Tangent []float64
	// Velocity is dx/dt on an orbit, laid out as the unknowns, and otherwise nil.
	Velocity   []float64
	Resolution resolution
	// NextSteps is how many would just do, and Checked the Coarse that the resolution's Error belongs to.
	NextSteps, Checked int
	Spectrum           *spectrum
	// Scales and Border are those of its linearisation, which follows from them again after a checkpoint.
	Scales []float64
	Border [2][]float64
	linear *linearisation

	Point
	// Sizes and Lowest hold each species' extremes. Radius is an orbit's root mean square distance from its centre, in
	// the scales.
	Sizes, Lowest []float64
	Radius        float64
	// group and rank say which value crosses at a located point.
	group, rank int
}

// phaseRow returns the row that keeps a step from sliding along an orbit, or from giving a steady state a period.
func phaseRow(velocity, scales []float64) []float64 {
	if velocity == nil {
		return unknowns(make([]float64, len(scales)-2), 1, 0)
	}
	return divided(divided(velocity, scales), scales)
}

func (t *tracer) velocity(u []float64) []float64 {
	if m, err := t.at(valueOf(u)); err == nil && t.Periodic {
		return unknowns(m.field.Rates(stateOf(u)), 0, 0)
	}
	return nil
}

// solve finds a solution, with its tangent on the side of a row.
func (t *tracer) solve(c *correction, forward []float64) (*node, error) {
	fixed := floats.Norm(stateOf(c.rows[1]), 1)+math.Abs(periodOf(c.rows[1])) == 0
	value := valueOf(c.guess)
	u, err := t.correct(c)
	if err != nil {
		return nil, err
	}
	n := &node{Scales: c.scales, Checked: c.Coarse}
	if cycle, ok := t.equations.(shooting); ok && t.Periodic {
		speed := dense.Length(divided(t.velocity(u), c.scales))
		if u, n.NextSteps, err = cycle.refineStep(c, u, min(1, speed*periodOf(u)/(2*math.Pi))); err != nil {
			return nil, err
		}
		// On a very unstable orbit, the longer steps of the derivative would stray from it.
		const astray = 1e-4
		if r, err := cycle.residual(u, resolution{Steps: c.Coarse}); err != nil || floats.Norm(divided(r, c.scales), math.Inf(1)) > astray {
			c.Coarse = c.Steps
		}
	} else {
		u[len(u)-2] = 0
	}
	if fixed {
		u[len(u)-1] = value
	}
	n.U, n.Resolution, n.Velocity = u, c.resolution, t.velocity(u)
	n.Border = [2][]float64{phaseRow(n.Velocity, c.scales), forward}
	if err := t.relinearise(n); err != nil {
		return nil, err
	}
	n.Tangent = t.Classes.keep(slices.Clone(n.linear.null[1]))
	return n, nil
}

func (t *tracer) relinearise(n *node) (err error) {
	n.linear, err = t.equations.linearise(n.U, n.Scales, n.Resolution, n.Border, true)
	return err
}

// describe gives a solution its spectrum and its measurements.
func (t *tracer) describe(n *node) (err error) {
	if n.Spectrum == nil || t.Uniform {
		if n.Spectrum, err = t.equations.spectrum(n, -1); err != nil {
			return err
		}
	}
	x := stateOf(n.U)
	n.Point = Point{Value: valueOf(n.U), Period: periodOf(n.U), State: x, LeadingExponent: n.Spectrum.leading()}
	if t.Uniform {
		n.Means, n.Sizes, n.Lowest = x, state.Sizes(x, t.species), x
		n.State, n.NodeAmplitudes = slices.Repeat(x, t.Network.Nodes()), make([]float64, t.Network.Nodes())
		return nil
	}
	// The trapezoid rule converges fast on a periodic function.
	share, centre, squares := 1.0, make([]float64, len(x)), 0.0
	n.Means, n.Sizes = make([]float64, t.species), make([]float64, t.species)
	n.Lowest, n.NodeAmplitudes = slices.Clone(x[:t.species]), make([]float64, t.Network.Nodes())
	periods := t.system.Periods(t.parameters(valueOf(n.U)))
	visit := func(y []float64, _ float64) bool {
		amplitudes := state.OnCircles(y, t.species, periods)
		n.Amplitude += share * dense.Length(amplitudes)
		floats.AddScaled(n.NodeAmplitudes, share, amplitudes)
		floats.AddScaled(n.Means, share, state.Means(y, t.species))
		for first := 0; first < len(y); first += t.species {
			for s, v := range y[first:][:t.species] {
				gap := (v - x[first+s]) / n.Scales[first+s]
				n.Sizes[s], n.Lowest[s] = max(n.Sizes[s], math.Abs(v)), min(n.Lowest[s], v)
				centre[first+s] += share * gap
				squares += share * gap * gap
			}
		}
		return true
	}
	m, err := t.at(n.Value)
	if err == nil && t.Periodic {
		share = 2 / float64(n.Resolution.Steps)
		err = t.flow.Follow(x, m.steps(n.Period, n.Resolution.Steps), 2, visit)
	} else {
		visit(x, 0)
	}
	if err != nil {
		return err
	} else if t.Periodic && math.IsNaN(n.LeadingExponent) {
		n.LeadingExponent = t.contraction(m, n)
	}
	n.Radius = math.Sqrt(max(0, squares-floats.Dot(centre, centre)))
	if t.Classes != nil && slices.Equal(t.Classes, slices.Repeat(t.Classes[:t.species], t.Network.Nodes())) {
		n.Amplitude = 0 // and not what rounding leaves of it
		clear(n.NodeAmplitudes)
	}
	return nil
}

// row returns a node as it is reported.
func (n *node) row(label string) Point {
	p := n.Point
	unstable, neutral := n.Spectrum.totals()
	p.Label, p.Unstable, p.Neutral = label, unstable, neutral
	if n.Spectrum.Unresolved && neutral > 0 {
		p.Unstable = -1
		if !(p.LeadingExponent > 10*n.Spectrum.Uncertainty) {
			p.LeadingExponent = math.NaN()
		}
	}
	if label == "" {
		p.State, p.NodeAmplitudes = nil, nil
	}
	return p
}

// contraction returns the leading Floquet exponent of an orbit whose multipliers are too small for its monodromy
// matrix, or NaN.
func (t *tracer) contraction(m *member, n *node) float64 {
	const agree = 1e-3 // two periods, after one in which the disturbance turns
	period := t.over(m, n.Period, n.Resolution.Steps, n.Scales)
	period.Metric = period.Metric.Conserving(m.totals)
	c, err := period.Contraction(stateOf(n.U), false, 1, 2, numeric.Random(1))
	if err != nil || !(math.Abs(c.Periods[1]-c.Periods[0]) <= agree*-c.Periods[1]) {
		return math.NaN()
	}
	return c.Periods[1]
}
