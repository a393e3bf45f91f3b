package continuation

import (
	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/nonlinear"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/flow"
)

// correction is a solution to be found: from a guess, at right angles to two rows.
type correction struct {
	guess, scales []float64
	rows          [2][]float64
	resolution
	// reach is how far the solution may lie from the guess. With is the linearisation to try first, or nil.
	reach float64
	with  *linearisation
}

// correct is the corrector of a step. It linearises again where the chord method gains too little,
// and leaves the last linearisation that it used in c.
func (t *tracer) correct(c *correction) (u []float64, err error) {
	const attempts = 4 // after which a shorter step is the cheaper remedy
	u = c.guess
	for attempt := range attempts {
		if c.with == nil || attempt > 0 {
			if c.with, err = t.equations.linearise(u, c.scales, c.resolution, c.rows, false); err != nil {
				return nil, err
			}
		}
		better, done, err := t.iterate(c, u)
		switch {
		case done || err != nil:
			return better, err
		case better != nil:
			u = better
		case attempt > 0:
			return nil, nonlinear.ErrDiverges
		}
	}
	return nil, nonlinear.ErrDiverges
}

// iterate uses one linearisation. Short of a solution it returns a better guess, or nil.
func (t *tracer) iterate(c *correction, start []float64) (u []float64, done bool, err error) {
	chord := nonlinear.Chord{
		Target: 1e-11,
		// A new linearisation is soon cheaper than more steps with this one.
		Progress: 0.5, Patience: 4, MostSteps: 30, Memory: 40,
	}
	if c.with.Space != nil { // a new one costs far more, and has the same gaps
		chord.Patience, chord.MostSteps = 16, 200
	}
	moved := func(offset []float64) []float64 {
		return plus(start, 1, floats.MulTo(make([]float64, len(offset)), offset, c.scales))
	}
	var undefined error
	best, err := chord.Solve(len(start), func(offset []float64) (nonlinear.Correction, error) {
		here := moved(offset)
		if !(dense.Length(divided(plus(here, -1, c.guess), c.scales)) <= c.reach) {
			return nonlinear.Correction{}, nonlinear.ErrStrays
		}
		var r []float64
		if r, undefined = t.equations.residual(here, c.resolution); undefined != nil {
			return nonlinear.Correction{}, undefined
		}
		if !t.flow.Pause() {
			return nonlinear.Correction{}, flow.ErrInterrupted
		}
		step := divided(t.Classes.keep(c.with.step(r, c.rows)), c.scales)
		return nonlinear.Correction{Step: step, Noise: c.noise(r)}, nil
	})
	switch {
	case t.flow.Interrupted():
		return nil, false, flow.ErrInterrupted
	case best.Offset == nil:
		return nil, false, undefined
	case err == nil || best.Error < chord.Progress*best.First:
		return moved(best.Offset), err == nil, nil
	}
	return nil, false, nil
}

// noise returns the length of a step from some residual that may be nothing but rounding.
func (c *correction) noise(residual []float64) float64 {
	const (
		nearlySingular = 1e-7 // what rounding comes to in such equations
		ofReach        = 1e-3 // so that it does not spoil the tangent of a short step
		crowded        = 0.25 // of the reach; among crowded modes, a residual that is all rounding moves the solution far
	)
	if dense.Largest(divided(residual, c.scales)) <= c.with.rounding {
		return crowded * c.reach
	}
	return min(nearlySingular, ofReach*c.reach)
}
