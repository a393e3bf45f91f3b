package nonlinear

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Chord is Newton's method with a derivative that is old, or known only in part. Anderson's mixing of the earlier
// steps makes up for what that lacks (Walker and Ni 2011). It suits equations whose derivative is costly, as in
// shooting.
//
// It works on the offset from a start, in units in which all unknowns count alike.
type Chord struct {
	// Target is the length of step at which it has converged.
	Target float64
	// It gives up after Patience steps of which none is shorter than Progress times the shortest so far, or after
	// MostSteps.
	Progress            float64
	Patience, MostSteps int
	// Memory is how many steps are mixed. With 1 it is plain iteration.
	Memory int
}

// Correction is Newton's step from some offset.
type Correction struct {
	Step []float64
	// Noise is a length of step that may be nothing but the error of the equations. The iteration may stall there.
	Noise float64
}

// Iterate is the best that an iteration has reached.
type Iterate struct {
	// Offset is nil if no step could be taken. Error is the length of the step that led to it, and First that of the
	// first.
	Offset       []float64
	Error, First float64
}

// ErrStrays is for a correction to return if its offset is further than a solution may be.
var ErrStrays = errors.New("Newton's method strays too far") //nolint:staticcheck // a name

// Solve returns the best iterate, also with an error. An error of the correction ends the iteration.
func (c Chord) Solve(unknowns int, correct func(offset []float64) (Correction, error)) (Iterate, error) {
	var offsets, steps [][]float64
	best, noise, waited := Iterate{Error: math.Inf(1)}, 0.0, 0
	offset := make([]float64, unknowns)
	for count := 0; count < c.MostSteps && waited < c.Patience; count++ {
		correction, err := correct(offset)
		if err != nil {
			return best, err
		}
		length := dense.Length(correction.Step)
		if !numeric.Finite(length) {
			return best, ErrDiverges
		}
		if count == 0 {
			best.First = length
		}
		waited++
		if length < c.Progress*best.Error {
			waited = 0
		}
		if length < best.Error {
			best.Offset = floats.AddTo(make([]float64, unknowns), offset, correction.Step)
			best.Error, noise = length, correction.Noise
		}
		if length <= c.Target {
			return best, nil
		}
		forgotten := max(0, len(steps)+1-c.Memory)
		offsets = append(offsets[forgotten:], offset)
		steps = append(steps[forgotten:], correction.Step)
		offset = mix(offsets, steps)
	}
	if best.Error <= noise {
		return best, nil
	}
	return best, ErrDiverges
}

// mix returns the combination of offset + step, with weights that sum to one, whose step is shortest.
func mix(offsets, steps [][]float64) []float64 {
	const independent = 1e-5 // a difference that the later ones span more nearly is mostly nonlinear terms and rounding
	last, n := len(steps)-1, len(steps[0])
	next := floats.AddTo(make([]float64, n), offsets[last], steps[last])
	rest := slices.Clone(steps[last])
	// basis is orthonormal and spans the changes of the step. moves holds the change of offset + step that goes with
	// each.
	var basis, moves [][]float64
	for k := last - 1; k >= 0; k-- {
		change := floats.SubTo(make([]float64, n), steps[k+1], steps[k])
		move := floats.SubTo(make([]float64, n), offsets[k+1], offsets[k])
		floats.Add(move, change)
		before := dense.Length(change)
		parts := dense.Orthonormalise(change, basis)
		own := parts[len(basis)]
		if !(own > independent*before) {
			break
		}
		for i, earlier := range moves {
			floats.AddScaled(move, -parts[i], earlier)
		}
		floats.Scale(1/own, move)
		basis = append(basis, change)
		moves = append(moves, move)
		along := floats.Dot(rest, change)
		floats.AddScaled(rest, -along, change)
		floats.AddScaled(next, -along, move)
	}
	return next
}
