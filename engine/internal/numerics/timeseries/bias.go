package timeseries

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/snapshot"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Bias measures how far a weighted sum of samples is from the integral of their signals.
//
// On even samples the trapezoid rule errs only at the ends. But where a gap g between samples is followed by another h,
// the Euler-Maclaurin formula leaves (g² - h²) f'/12. Steps that adapt change at the same places in each cycle, so
// those terms do not average out. Nor does a weight that is not the rule's (g + h)/2.
type Bias struct {
	// time and weight are those of the latest sample, and gap lies before it.
	time, gap, weight float64
	// latest holds its values, and earlier those of the sample before.
	latest, earlier []float64
	// sums holds the excess of the weights so far, and then that of each signal's sum. It is nil while all are zero.
	sums []float64
	// marks holds the sums at ever later times.
	marks []biasMark
}

type biasMark struct {
	time float64
	sums []float64
}

// Add takes a sample with its weight. Times count from zero, and rise.
func (b *Bias) Add(t, weight float64, values []float64) {
	const rounding = 1e-6 // of a gap, late in a long run
	g, h := b.gap, t-b.time
	excess := b.weight - (g+h)/2
	if b.weight > 0 && math.Abs(excess)+math.Abs(g-h) > rounding*h {
		b.mark(t, len(values))
		b.sums[0] += excess
		for i, v := range values {
			part := excess * b.latest[i]
			// The slope is the chord's over both gaps. Over one alone it could be all error, after a step was taken
			// back. Where a gap is zero, the signal begins or may jump.
			if g > 0 && h > 0 && len(b.earlier) > 0 {
				part += (g - h) * (v - b.earlier[i]) / 12
			}
			if numeric.Finite(part) { // a transient may lack values
				b.sums[1+i] += part
			}
		}
	}
	b.time, b.gap, b.weight = t, h, weight
	b.earlier, b.latest = b.latest, b.earlier
	b.latest = append(b.latest[:0], values...)
}

// mark keeps the sums before a time, unless it has recent ones. It drops those that no second half can need.
func (b *Bias) mark(t float64, signals int) {
	const growth = 1.1
	if b.sums == nil {
		b.sums = make([]float64, 1+signals)
	}
	if len(b.marks) == 0 || t > growth*b.marks[len(b.marks)-1].time {
		b.marks = slices.DeleteFunc(b.marks, func(m biasMark) bool { return m.time < t/2 })
		b.marks = append(b.marks, biasMark{t, slices.Clone(b.sums)})
	}
}

// Since returns the bias in a signal's average, which is near some mean. That is from the time 0, or else from about
// a time in the second half.
func (b *Bias) Since(from float64, signal int, mean float64) float64 {
	first := slices.IndexFunc(b.marks, func(m biasMark) bool { return m.time >= from })
	if first < 0 {
		return 0
	}
	left := func(sums []float64) float64 { return sums[1+signal] - mean*sums[0] }
	excess := left(b.sums)
	if from > 0 {
		excess -= left(b.marks[first].sums)
	}
	return excess / (b.time - from)
}

// Transfer saves or restores the sums.
func (b *Bias) Transfer(c *snapshot.Codec) {
	c.Floats(&b.time, &b.gap, &b.weight)
	c.Slices(&b.latest, &b.earlier, &b.sums)
	snapshot.List(c, &b.marks, func(m *biasMark) {
		c.Floats(&m.time)
		c.Slices(&m.sums)
	})
}
