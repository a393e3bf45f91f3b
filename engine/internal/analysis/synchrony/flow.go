package synchrony

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/internal/elementary"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// patch is the local terms at fixed parameters.
type patch struct {
	system     *model.System
	parameters []float64
	laws       []model.Law
	// corners is set if the rates or their derivatives may jump.
	corners bool
	// phases holds each species' period if it is an angle, and otherwise 0.
	phases []float64
	// selfMade tells which species have no rate where they are zero. Such a one recovers from however deep a
	// trough by its own growth, so its error counts relative to its present value.
	selfMade []bool
	// absent tells which of those are zero from the start, and so stay out of all disturbances.
	absent []bool
	// units holds powers of two near the species' sizes at the start, or their typical ones.
	units []float64
	// peaks holds each species' largest size so far. It no longer changes once the attractor is found.
	peaks []float64
	// stored counts the numbers in the attractor's tracks.
	stored atomic.Int64
}

// vanished is the size at which a species becomes zero, well before it would be subnormal.
const vanished = 1e-280

// scale returns what an error in a species is compared with, at a value of some size.
func (p *patch) scale(i int, size float64) float64 {
	const floor = 1e-2 // of the peak, for a species that may pass through zero
	switch {
	case p.phases[i] > 0:
		return p.phases[i]
	case p.selfMade[i]:
		return max(size, vanished)
	}
	return max(size, floor*p.peaks[i], vanished)
}

// flow integrates a patch. It is for one goroutine.
//
// It stands beside the package flow because the modes need the Jacobian at every stage of a method that is stable
// for any Λ. For one patch, compiling would also take longer than the steps.
type flow struct {
	*patch
	local     model.Local
	tolerance float64
	// step is the next to try, or 0.
	step               float64
	newton             *collocation[float64]
	jacobian, residual []float64
}

func (p *patch) newFlow(tolerance float64) *flow {
	n := len(p.peaks)
	return &flow{
		patch: p, local: p.system.At(p.parameters), tolerance: tolerance,
		newton: newCollocation(reals, n), residual: make([]float64, stages*n),
	}
}

// oneStep sets y to the stages of a step from x, by simplified Newton iteration, and reports whether that converged.
// That iteration is part of the stepper: it has the step's own matrix, and its failure only shortens the step.
func (f *flow) oneStep(y, x []float64, h float64) bool {
	const iterations, rounding = 16, 1e-14
	n, r := len(x), f.residual
	f.jacobian = f.local.AppendJacobian(f.jacobian[:0], x)
	f.newton.factorise(h, [stages][]float64{f.jacobian, f.jacobian, f.jacobian})
	for j := range stages {
		copy(y[j*n:], x)
	}
	rates := f.local.Rates(x)
	for iteration := range iterations {
		for k := range r {
			r[k] = x[k%n] - y[k]
		}
		for j := range stages {
			if iteration > 0 {
				rates = f.local.Rates(y[j*n:][:n])
			}
			for i := range stages {
				for s, rate := range rates {
					r[i*n+s] += h * radauMatrix[i][j] * rate
				}
			}
		}
		f.newton.solve(r)
		change := 0.0
		for s := range n {
			y[s], y[n+s], y[2*n+s] = y[s]+r[s], y[n+s]+r[n+s], y[2*n+s]+r[2*n+s]
			change = max(change, (math.Abs(r[s])+math.Abs(r[n+s])+math.Abs(r[2*n+s]))/f.scale(s, max(math.Abs(x[s]), math.Abs(y[2*n+s]))))
		}
		if !numeric.Finite(change) {
			return false
		} else if change <= max(f.tolerance/100, rounding) && iteration > 0 {
			return true
		}
	}
	return false
}

// twoSteps sets y to the stages of two steps of h/2.
func (f *flow) twoSteps(y, x []float64, h float64) bool {
	m := stages * len(x)
	return f.oneStep(y[:m], x, h/2) && f.oneStep(y[m:], y[m-len(x):m], h/2)
}

// record appends what twoSteps gave.
func (f *flow) record(t *track, y []float64, h float64) {
	t.steps, t.states = append(t.steps, h/2, h/2), append(t.states, y...)
	for x := range slices.Chunk(y, t.species) {
		t.jacobians = f.local.AppendJacobian(t.jacobians, x)
	}
}

// extend goes on until the track has so many steps, or has lasted for a further time. A step's error is its
// difference from two half steps, and those are what is kept. It returns false if the step shrinks without end.
func (f *flow) extend(t *track, steps int, time, longest float64) bool {
	const mostRejections = 60
	n := t.species
	whole, halves := make([]float64, stages*n), make([]float64, 2*stages*n)
	if f.step == 0 {
		f.step = 1e-3
	}
	for rejections := 0; len(t.steps) < steps && time > 0; {
		x, h, excess, jumps := t.end(), min(f.step, longest, time), math.Inf(1), false
		if f.oneStep(whole, x, h) && f.twoSteps(halves, x, h) {
			if excess = f.excess(x, whole[2*n:], halves[5*n:]); f.corners {
				var corner float64
				corner, jumps = f.roughness(x, whole, h)
				excess = max(excess, corner)
			}
		}
		if !(excess <= 1) {
			if f.step, rejections = h/2, rejections+1; rejections > mostRejections {
				return false
			}
			continue
		}
		if f.record(t, halves, h); jumps {
			t.lastJump = len(t.steps)
		}
		for i, v := range t.end() {
			if math.Abs(v) < vanished {
				t.end()[i] = 0
			}
		}
		f.step, time, rejections = h*min(4, 0.8*elementary.Pow(excess, -1.0/6)), time-h, 0
	}
	return true
}

// excess returns the difference between two ends of a step from x, over what is allowed.
func (f *flow) excess(x, a, b []float64) (worst float64) {
	const mostTurn = 0.125 // of an angle's period: a steady turning has no error, but must be seen
	for i, v := range b {
		worst = max(worst, math.Abs(a[i]-v)/f.scale(i, max(math.Abs(x[i]), math.Abs(v)))/f.tolerance)
		if f.phases[i] > 0 {
			worst = max(worst, elementary.Pow(math.Abs(v-x[i])/(mostTurn*f.phases[i]), 6))
		}
	}
	return worst
}

// roughness is excess for a switch or a corner within a step, which halving can miss. It is h times how far
// f and f' at the start lie from the parabola through the stages. The rates jump if they change by more
// than the mean value theorem allows.
func (f *flow) roughness(x, y []float64, h float64) (excess float64, jumps bool) {
	const margin, rounding = 8, 1e-9
	n := len(x)
	first, slopes := f.local.Rates(x), f.local.Jacobian(x)
	rateGap, slopeGap := slices.Clone(first), slices.Clone(slopes)
	fastest, steepest := make([]float64, n), make([]float64, n*n)
	for j, weight := range toStart {
		for i, v := range f.local.Rates(y[j*n:][:n]) {
			rateGap[i], fastest[i] = rateGap[i]-weight*v, max(fastest[i], math.Abs(v), math.Abs(first[i]))
		}
		for k, v := range f.local.Jacobian(y[j*n:][:n]) {
			slopeGap[k], steepest[k] = slopeGap[k]-weight*v, max(steepest[k], math.Abs(v), math.Abs(slopes[k]))
		}
	}
	scale := func(i int) float64 { return f.scale(i, max(math.Abs(x[i]), math.Abs(y[2*n+i]))) }
	for i := range n {
		defect, allowed := math.Abs(rateGap[i]), rounding*fastest[i]
		for j := range n {
			defect += math.Abs(slopeGap[i*n+j]) * scale(j)
			allowed += steepest[i*n+j] * (margin*h*fastest[j] + rounding*scale(j))
		}
		excess, jumps = max(excess, h*defect/scale(i)/f.tolerance), jumps || math.Abs(rateGap[i]) > allowed
	}
	return excess, jumps
}
