package synchrony

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/timeseries"
	"github.com/turingsweep/turingsweep/internal/elementary"
)

// Exponent is how fast the worst disturbance of a mode grows. All is NaN where that could not be resolved.
type Exponent struct {
	Value, Error float64
	// Multiplier is a cycle's. Its imaginary part is not negative.
	Multiplier complex128
}

func unresolved() Exponent { return Exponent{math.NaN(), math.NaN(), cmplx.Rect(math.NaN(), 1)} }

// Exponent returns that of the mode of a Laplacian eigenvalue. For 0 it is the patch's own: 0 for a cycle or a torus,
// which is their phase's. A brief one of a motion that does not repeat averages over an eighth of the time, and has a
// larger error.
func (u *Uniform) Exponent(eigenvalue complex128, brief bool) Exponent {
	switch {
	case u.fate > Chaotic:
		return unresolved()
	case eigenvalue == 0:
		return u.uniform
	case u.fate == Periodic:
		return u.floquet(eigenvalue)
	}
	return u.lyapunov(eigenvalue, brief)
}

// floquet halves the steps of the coarse and the fine orbit until the two agree. The error is their difference.
func (u *Uniform) floquet(eigenvalue complex128) Exponent {
	const wanted, usable, rounding = 1e-7, 1e-2, 1e-12 // of 1/period + |exponent|
	best := unresolved()
	for level := range min(len(u.coarse), len(u.fine)) {
		coarse, fine := u.coarse[level](), u.fine[level]()
		if coarse == nil || fine == nil {
			break
		} else if !u.resolves(coarse, eigenvalue) {
			continue
		}
		e := u.floquetOn(fine, eigenvalue)
		gap, scale := math.Abs(e.Value-u.floquetOn(coarse, eigenvalue).Value), 1/u.period+math.Abs(e.Value)
		if e.Error = gap + u.drift + rounding*scale; !(gap <= usable*scale) {
			best = unresolved()
			continue
		}
		// A difference that halving leaves as it was, with the value too, is that of the two orbits themselves.
		stalled := math.Abs(e.Value-best.Value) < gap/8 && e.Error > best.Error/2
		if best = e; gap <= wanted*scale || stalled {
			break
		}
	}
	return best
}

func (u *Uniform) floquetOn(orbit *track, eigenvalue complex128) Exponent {
	d := u.disturb(eigenvalue, orbit.species)
	d.carry(orbit)
	logarithm := d.multiplier()
	multiplier := cmplx.Rect(elementary.Exp(real(logarithm)), imag(logarithm))
	if imag(logarithm) == math.Pi {
		multiplier = complex(real(multiplier), 0)
	}
	return Exponent{Value: real(logarithm) / orbit.duration(), Multiplier: multiplier}
}

// lyapunov averages the growth of one disturbance. Its error is the interval from the means of batches, or the
// difference between the two halves if that is larger, plus what halving the steps changes over the first chunks.
func (u *Uniform) lyapunov(eigenvalue complex128, brief bool) Exponent {
	const (
		trial  = 2    // chunks, over which the steps are halved
		usable = 1e-3 // of the exponent: a change that needs no further halving
	)
	batches, chunksOfBatch := 16, (chunks-1)/16
	if brief {
		batches, chunksOfBatch = 8, 1
	}
	e := unresolved()
	for level := 0; level+1 < len(u.chunks[0]); level++ {
		logs, times := u.growths(eigenvalue, level, batches, chunksOfBatch)
		if logs == nil {
			continue
		}
		finer, _ := u.growths(eigenvalue, level+1, 1, trial)
		coarser, time := u.growths(eigenvalue, level, 1, trial)
		if finer == nil || coarser == nil {
			break
		}
		mean := func(from, to int) float64 { return floats.Sum(logs[from:to]) / floats.Sum(times[from:to]) }
		// The batches differ in length, so each counts by what it has grown beyond the mean rate.
		value, duration := mean(0, batches), floats.Sum(times)/float64(batches)
		_, scatter := timeseries.BatchMeans(floats.AddScaledTo(make([]float64, batches), logs, -value, times))
		scatter = max(scatter/duration, math.Abs(mean(0, batches/2)-mean(batches/2, batches)))
		step := math.Abs(finer[0]-coarser[0]) / time[0]
		if step <= scatter+usable*math.Abs(value) {
			e.Value, e.Error = value, scatter+2*step+u.drift
			break
		}
	}
	return e
}

// growths returns the logarithm of a disturbance's growth in each batch after the first chunk, and
// their durations. It returns nil if steps that are halved so often will not do.
func (u *Uniform) growths(eigenvalue complex128, level, batches, chunksOfBatch int) (logs, times []float64) {
	d, before, time := u.disturb(eigenvalue, 1), 0.0, 0.0
	for k, chunk := range u.chunks[:1+batches*chunksOfBatch] {
		t := chunk[level]()
		if t == nil || !u.resolves(t, eigenvalue) {
			return nil, nil
		}
		d.carry(t)
		if time += t.duration(); k%chunksOfBatch != 0 {
			continue
		} else if k > 0 {
			logs, times = append(logs, d.logSize()-before), append(times, time)
		}
		before, time = d.logSize(), 0
	}
	return logs, times
}
