package synchrony

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// track is a stretch of one patch's motion, step by step.
type track struct {
	species int
	steps   []float64
	// states holds the first state, and then that at each stage of each step. jacobians holds f' at the stages.
	states, jacobians []float64
	// lastJump is the number of steps up to the last in which the rates jumped, or 0.
	lastJump int
}

// newTrack begins at x, and has room for so many steps.
func newTrack(x []float64, steps int) *track {
	n := len(x)
	return &track{
		species: n, steps: make([]float64, 0, steps),
		states: append(make([]float64, 0, (steps*stages+1)*n), x...), jacobians: make([]float64, 0, steps*stages*n*n),
	}
}

// at returns the state after so many steps.
func (t *track) at(step int) []float64 { return t.states[step*stages*t.species:][:t.species] }

func (t *track) end() []float64 { return t.at(len(t.steps)) }

func (t *track) duration() float64 { return floats.Sum(t.steps) }

// part returns some steps, which share the track's memory.
func (t *track) part(from, to int) *track {
	n := t.species
	return &track{
		species: n, steps: t.steps[from:to], lastJump: max(0, t.lastJump-from),
		states: t.states[from*stages*n : (to*stages+1)*n], jacobians: t.jacobians[from*stages*n*n : to*stages*n*n],
	}
}

func (t *track) halves() (first, second *track) {
	return t.part(0, len(t.steps)/2), t.part(len(t.steps)/2, len(t.steps))
}

// swings returns each species' largest value less its smallest.
func (t *track) swings() []float64 {
	low, high := slices.Clone(t.at(0)), slices.Clone(t.at(0))
	for x := range slices.Chunk(t.states, t.species) {
		for i, v := range x {
			low[i], high[i] = min(low[i], v), max(high[i], v)
		}
	}
	floats.Sub(high, low)
	return high
}

// ladder is a track with its steps halved any number of times. It is safe for concurrent use.
type ladder []func() *track

// newLadder goes up to so many steps. A rung is made when it is first used, and is nil if a step fails.
func (p *patch) newLadder(t *track, tolerance float64, mostSteps int) ladder {
	keep := func(t *track) *track {
		if t != nil {
			p.stored.Add(int64(len(t.states) + len(t.jacobians)))
		}
		return t
	}
	keep(t)
	l := ladder{func() *track { return t }}
	for steps := 2 * len(t.steps); steps <= mostSteps || len(l) == 1; steps *= 2 {
		coarser := l[len(l)-1]
		l = append(l, sync.OnceValue(func() *track { return keep(p.newFlow(tolerance).halve(coarser())) }))
	}
	return l
}

// halve takes each step again in two halves. It starts each from the stored state, so it stays on a chaotic track too.
func (f *flow) halve(t *track) *track {
	if t == nil {
		return nil
	}
	halved, y := newTrack(t.at(0), 2*len(t.steps)), make([]float64, 2*stages*t.species)
	for k, h := range t.steps {
		if !f.twoSteps(y, t.at(k), h) {
			return nil
		}
		f.record(halved, y, h)
		copy(halved.end(), t.at(k+1))
	}
	return halved
}

// rate bounds the eigenvalues of the Jacobians along a track.
func (t *track) rate() (bound float64) {
	for row := range slices.Chunk(t.jacobians, t.species) {
		bound = math.Max(bound, floats.Norm(row, 1))
	}
	return bound
}
