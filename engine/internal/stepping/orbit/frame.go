package orbit

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/timeseries"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/flow"
	"github.com/turingsweep/turingsweep/engine/internal/system/scales"
)

// Frame is orthonormal displacements that are carried along a motion, and how far each has been stretched.
// Their mean rates are the leading Lyapunov exponents (Benettin, Galgani, Giorgilli and Strelcyn 1980).
type Frame struct {
	vectors [][]float64
	// confine keeps a vector in the frame's own subspace. It is nil if that is all which the metric allows.
	confine func([]float64)
	rng     *rand.Rand
	// growth holds the logarithm of each stretch so far, and batches what it was at the end of each batch.
	growth  []float64
	batches [][]float64
}

// NewFrame starts with so many random vectors. A leader that is not nil takes the place of the first.
func NewFrame(count int, metric scales.Metric, confine func([]float64), rng *rand.Rand, leader []float64) *Frame {
	f := &Frame{confine: confine, rng: rng, growth: make([]float64, max(0, count))}
	for range count {
		f.vectors = append(f.vectors, dense.Random(rng, len(metric.Units)))
	}
	if leader != nil {
		copy(f.vectors[0], leader)
	}
	f.orthonormalise(metric)
	return f
}

// Len returns the number of vectors.
func (f *Frame) Len() int { return len(f.vectors) }

// Batches returns how many have ended.
func (f *Frame) Batches() int { return len(f.batches) }

func (f *Frame) orthonormalise(metric scales.Metric) {
	const lost = 1e-13 // a vector with so little of its own has only rounding left
	ownPart := func(k int) float64 {
		if f.confine != nil {
			f.confine(f.vectors[k])
		}
		metric.Project(f.vectors[k])
		return dense.Orthonormalise(f.vectors[k], f.vectors[:k])[k]
	}
	for k, v := range f.vectors {
		before := dense.Length(v)
		size := ownPart(k)
		f.growth[k] += math.Log(max(size, lost*before, math.SmallestNonzeroFloat64))
		if !(size > lost*before) {
			copy(v, dense.Random(f.rng, len(v)))
			ownPart(k)
		}
	}
}

// fresh returns a copy of the vectors, with no growth so far.
func (f *Frame) fresh() *Frame {
	c := &Frame{confine: f.confine, rng: f.rng, growth: make([]float64, len(f.growth))}
	for _, v := range f.vectors {
		c.vectors = append(c.vectors, slices.Clone(v))
	}
	return c
}

// intervals yields the map in parts, within which no vector shrinks to rounding beside another.
func (m Map) intervals(yield func(Map) bool) {
	const (
		brief = 16 // steps, in which RK4 damps by nine decades at most
		long  = 64 // for a large system, which has enough slow directions to fill a frame
	)
	interval, left := brief, m.Steps.Count
	if len(m.Metric.Units) > 4*flow.Block {
		interval = long
	}
	for ; left > 0; left -= interval {
		m.Steps.Count = min(left, interval)
		if !yield(m) {
			return
		}
		m.Steps.Start += m.Steps.Duration()
	}
}

// carry advances frames together, and makes each orthonormal again.
func (m Map) carry(x []float64, frames ...*Frame) (end []float64, err error) {
	var vectors [][]float64
	for _, f := range frames {
		vectors = append(vectors, f.vectors...)
	}
	if end, err = m.Advance(x, vectors); err != nil {
		return nil, err
	}
	metric := m.Metric.At(end)
	for _, f := range frames {
		f.orthonormalise(metric)
	}
	return end, nil
}

// Stretch carries frames along from x, and ends a batch. It returns the last state.
// Where correct is not nil, that may change the state every few steps.
func (m Map) Stretch(x []float64, correct func([]float64), frames ...*Frame) (end []float64, err error) {
	for part := range m.intervals {
		if x, err = part.carry(x, frames...); err != nil {
			return nil, err
		}
		if correct != nil {
			correct(x)
		}
	}
	for _, f := range frames {
		f.batches = append(f.batches, slices.Clone(f.growth))
	}
	return x, nil
}

// HalvingChange returns how much the rate of a frame's k-th vector changes when the step is halved. Both
// kinds of step start each interval from the same state and vectors, so chaos does not part them. The frame stays as it
// is.
func (m Map) HalvingChange(x []float64, correct func([]float64), f *Frame, k int) (change float64, err error) {
	for part := range m.intervals {
		coarse, fine, halved := f.fresh(), f.fresh(), part
		halved.Steps = part.Steps.Halved()
		if _, err = halved.carry(x, fine); err != nil {
			return 0, err
		}
		if x, err = part.carry(x, coarse); err != nil {
			return 0, err
		}
		if correct != nil {
			correct(x)
		}
		change += fine.growth[k] - coarse.growth[k]
		f = coarse
	}
	return math.Abs(change) / m.Steps.Duration(), nil
}

// Rates returns that of the k-th vector in each batch after the first few, given a batch's duration.
func (f *Frame) Rates(k, skipped int, duration float64) (rates []float64) {
	for i := skipped; i < len(f.batches); i++ {
		rates = append(rates, (f.batches[i][k]-f.batches[i-1][k])/duration)
	}
	return rates
}

// Exponent returns their mean, and the half-width of its interval.
func (f *Frame) Exponent(k, skipped int, duration float64) (rate, uncertainty float64) {
	return timeseries.BatchMeans(f.Rates(k, skipped, duration))
}

// Stretches reports whether a vector has grown e-fold since some batches. A neutral one may, but a weak chaos shows so
// first.
func (f *Frame) Stretches(skipped int) bool {
	for k, growth := range f.growth {
		if growth-f.batches[skipped-1][k] > 1 {
			return true
		}
	}
	return false
}

// Contraction is the leading Floquet exponent of a cycle that attracts too strongly for its multiplier to be resolved.
type Contraction struct {
	// Error covers the scatter between the periods, and what the direction may still lack of the leading one.
	Exponent, Error float64
	// Periods holds the rate in each period.
	Periods []float64
	// Phase is the exponent of a shift along the cycle. That is truly zero, so it is a sample of the step's error.
	Phase float64
}

// Contraction carries a frame round the cycle through x, of which the map is one period. It skips some periods
// while the frame turns, and then measures two or more. A forced cycle has no phase of its own.
func (m Map) Contraction(x []float64, forced bool, skipped, periods int, rng *rand.Rand) (c Contraction, err error) {
	k, along := 1, m.Velocity(x)
	if forced {
		k, along = 0, nil
	}
	f := NewFrame(k+1, m.Metric.At(x), nil, rng, along)
	for range skipped + periods {
		if _, err := m.Stretch(x, nil, f); err != nil {
			return c, err
		}
	}
	period := m.Steps.Duration()
	if !forced {
		c.Phase, _ = f.Exponent(0, skipped, period)
	}
	c.Periods = f.Rates(k, skipped, period)
	c.Exponent, c.Error = timeseries.BatchMeans(c.Periods)
	c.Error += shortfall(c.Periods, period, len(x))
	return c, nil
}

// shortfall returns how far the leading exponent may lie above a vector's rates, where that still mixes several.
// Its rate then rises at twice their variance. The leading direction began with some share of the random vector, which
// bounds its lead both by the standard deviation and by how much it could have gained unseen.
func shortfall(rates []float64, duration float64, length int) float64 {
	const unlucky = 0.06 // one normal deviate in twenty is smaller
	share := unlucky / math.Sqrt(float64(length))
	rise, time := rates[len(rates)-1]-rates[0], float64(len(rates)-1)*duration
	return min(math.Sqrt(max(0, rise)/time/2)/share, -math.Log(share)/time)
}
