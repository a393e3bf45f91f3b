package ode

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
)

// The Runge-Kutta-Chebyshev method of order two (van der Houwen and Sommeijer 1980). With s stages
// it is stable for real rates down to about -s²/2 over the step. Stage j is
//
//	y_j = y + μ (y_{j-1} - y) + ν (y_{j-2} - y) + dt (μ' f(y_{j-1}) + γ f(y))

const (
	// damping makes every fast mode shrink to two thirds of itself or less in a step. The usual 2/13 saves
	// a tenth of the stages, but leaves 0.95, which would pass for a slow mode of the system.
	damping = 2
	// mostStages bounds the rounding error, which grows as their square.
	mostStages = 401
)

// stageWeights are μ, ν, μ' and γ, and the share of the step at which the stage's input stands.
type stageWeights struct {
	weights [4]float64
	ahead   float64
}

type stageTable struct {
	stages []stageWeights
	// reach is the largest dt times rate that is stable.
	reach float64
}

var stageTables [mostStages + 1]atomic.Pointer[stageTable]

func chebyshevStages(s int) *stageTable {
	if t := stageTables[s].Load(); t != nil {
		return t
	}
	// The polynomials at w0, with their first two derivatives.
	w0 := 1 + damping/float64(s*s)
	t, d, dd, b := []float64{1, w0}, []float64{0, 1}, []float64{0, 0}, make([]float64, s+1)
	for j := 2; j <= s; j++ {
		t, d, dd = append(t, 2*w0*t[j-1]-t[j-2]), append(d, 2*t[j-1]+2*w0*d[j-1]-d[j-2]), append(dd, 4*d[j-1]+2*w0*dd[j-1]-dd[j-2])
		b[j] = dd[j] / (d[j] * d[j])
	}
	b[0], b[1] = b[2], b[2]
	w1 := d[s] / dd[s]
	table := &stageTable{[]stageWeights{{weights: [4]float64{3: b[1] * w1}}}, (1 + w0) / w1}
	for j := 2; j <= s; j++ {
		slope := 2 * b[j] * w1 / b[j-1]
		table.stages = append(table.stages, stageWeights{
			[4]float64{2 * b[j] * w0 / b[j-1], -b[j] / b[j-2], slope, -(1 - b[j-1]*t[j-1]) * slope}, b[j-1] * w1 * d[j-1],
		})
	}
	stageTables[s].Store(table)
	return table
}

// stagesFor returns the fewest that reach so far. It is odd, so that the last always lands in the same array.
func stagesFor(reach float64) int {
	const perSquare = 0.56 // no table reaches further
	s := max(3, int(min(mostStages, math.Sqrt(reach/perSquare)))|1)
	for s < mostStages && chebyshevStages(s).reach < reach {
		s += 2
	}
	return s
}

// chebyshev names the routines and slots of that step. It works in the arrays of RK4: odd stages lie in
// runningSum, even ones in stageB, and f(y) in stageA.
type chebyshev struct {
	first, last int
	middle      [2]int // to an even stage, and to an odd one
	weights     int
}

func (s *scheme) assembleChebyshev(a *kernel.Assembler) {
	c := &s.chebyshev
	c.weights = a.Slots(len(stageWeights{}.weights))
	pass := func(input int, ahead float64, use func(b *vec.Builder, i int, rate, y vec.Value)) []vec.Pass {
		b := &vec.Builder{}
		before := a.Rates(b, input, ahead, func(i int, rate vec.Value) { use(b, i, rate, b.Load(kernel.State, i)) })
		return append(before, b.Pass())
	}
	c.first = a.Routine(pass(kernel.State, 0, func(b *vec.Builder, i int, rate, y vec.Value) {
		b.Store(s.stageA, i, rate)
		b.Store(s.stageB, i, y)
		b.Store(s.runningSum, i, b.Do(vec.Add, y, b.Do(vec.Mul, b.Slot(c.weights+3), rate)))
	}))
	for k, arrays := range [2][2]int{{s.runningSum, s.stageB}, {s.stageB, s.runningSum}} {
		c.middle[k] = a.Routine(pass(arrays[0], 0, func(b *vec.Builder, i int, rate, y vec.Value) {
			sum := b.Do(vec.Mul, b.Slot(c.weights+3), b.Load(s.stageA, i))
			for j, term := range []vec.Value{b.Do(vec.Sub, b.Load(arrays[0], i), y), b.Do(vec.Sub, b.Load(arrays[1], i), y), rate} {
				sum = b.Do(vec.MulAdd, b.Slot(c.weights+j), term, sum)
			}
			b.Store(arrays[1], i, b.Do(vec.Add, y, sum))
		}))
	}
	// The error is 4/5 of the gap to the trapezoid rule.
	b := &vec.Builder{}
	worst := b.Const(0)
	before := a.Rates(b, s.runningSum, 1, func(i int, rate vec.Value) {
		y, x := b.Load(kernel.State, i), b.Load(s.runningSum, i)
		gap := b.Do(vec.MulSub, b.Slot(s.half), b.Do(vec.Add, b.Load(s.stageA, i), rate), b.Do(vec.Sub, x, y))
		worst = s.land(b, i, y, x, b.Do(vec.Mul, b.Const(0.8), gap), worst)
	})
	b.Indexed(vec.MaxTo, s.worstDefect, worst)
	c.last = a.Routine(slices.Concat(before, []vec.Pass{b.Pass()}, a.End(s.whole)))
}

// chebyshevStep lets all lanes end together. One with fewer stages waits at the start, where weights of zero keep it.
func (s *stepper) chebyshevStep() {
	c, most := &s.at.chebyshev, 0
	for lane := range s.lanes {
		l := &s.lanes[lane]
		if l.dt, l.stages, l.clock = *s.batch.Slot(s.at.whole, lane), nil, s.batch.Steps(lane); l.dt > 0 {
			l.stages = chebyshevStages(stagesFor(l.dt * l.radius)).stages
		}
		most = max(most, len(l.stages))
	}
	for j := range max(1, most) {
		for lane := range s.lanes {
			var stage stageWeights
			l := &s.lanes[lane]
			if own := j - (most - len(l.stages)); own >= 0 && l.dt > 0 {
				stage = l.stages[own]
			}
			for k, w := range [4]float64{stage.weights[0], stage.weights[1], l.dt * stage.weights[2], l.dt * stage.weights[3]} {
				*s.batch.Slot(c.weights+k, lane) = w
			}
			s.batch.SetSteps(lane, l.clock+stage.ahead)
		}
		if j == 0 {
			s.batch.Run(c.first)
		} else {
			s.batch.Run(c.middle[(j+1)%2])
		}
	}
	for lane := range s.lanes {
		s.batch.SetSteps(lane, s.lanes[lane].clock)
	}
	s.batch.Run(c.last)
}
