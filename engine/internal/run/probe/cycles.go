package probe

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// cycles times each patch's predator-prey cycle. One ends where the orbit
// crosses, from above, the segment from the origin to the steady state.
type cycles struct {
	species, prey, predator int
	steady                  []float64
	before                  frame
	crossings               [][]float64 // times, by patch
	span, count             float64     // of all whole cycles
}

func newCycles(o Options, s Setting) *cycles {
	return &cycles{species: s.Species, prey: o.Prey, predator: o.Predator, steady: s.Steady, crossings: make([][]float64, len(s.Degrees))}
}

func (c *cycles) see(t float64, x []float64) {
	const noticeable = 1e-6 // a smaller orbit is rounding, or as good as at rest
	if c.steady == nil {
		return
	}
	h, p := c.steady[c.prey], c.steady[c.predator]
	for node := range len(c.before.values) / c.species {
		was, is := c.before.values[node*c.species:], x[node*c.species:]
		if was[c.predator]*h <= was[c.prey]*p || is[c.predator]*h > is[c.prey]*p || is[c.prey] >= h*(1-noticeable) {
			continue
		}
		// Near the origin both species change exponentially, so the logarithm is what is nearly linear.
		above, below := math.Log(was[c.predator]*h/(was[c.prey]*p)), math.Log(is[c.predator]*h/(is[c.prey]*p))
		when := t
		if share := above / (above - below); !math.IsNaN(share) {
			when = c.before.time + share*(t-c.before.time)
		}
		if n := len(c.crossings[node]); n > 0 {
			c.span, c.count = c.span+when-c.crossings[node][n-1], c.count+1
		}
		c.crossings[node] = append(c.crossings[node], when)
	}
	c.before = frame{t, append(c.before.values[:0], x...)}
}

// meanPeriod is over all patches and the run so far. It is NaN before the first cycle.
func (c *cycles) meanPeriod() float64 { return c.span / c.count }

func (c *cycles) meanPeriodSince(from float64) float64 {
	span, count := 0.0, 0.0
	for _, times := range c.crossings {
		if first, _ := slices.BinarySearch(times, from); first < len(times) {
			span, count = span+times[len(times)-1]-times[first], count+float64(len(times)-1-first)
		}
	}
	return span / count
}

// The detector's constants.
const (
	filterPoints = 151
	filterCutoff = 0.05  // per cycle
	periodSlack  = 0.1   // ε
	finalShare   = 0.167 // α
	patchShare   = 0.8
)

// transient returns when eight in ten patches have reached their final period.
// If that is within the last share of the run, which defines that period, the
// transient has not ended and the whole run counts. The time is NaN if there were too few cycles to tell.
func (c *cycles) transient(end float64) (duration float64, ended bool) {
	var settled []float64
	for _, times := range c.crossings {
		if len(times) > filterPoints/2 {
			settled = append(settled, settlingTime(times))
		}
	}
	needed := int(math.Ceil(patchShare*float64(len(c.crossings)) - 1e-9))
	if len(settled) < needed {
		return math.NaN(), false
	}
	slices.Sort(settled)
	if duration = settled[needed-1]; duration > (1-finalShare)*end {
		return end, false
	}
	return duration, true
}

// settlingTime returns the end of the last cycle whose filtered period is off the final one.
func settlingTime(crossings []float64) float64 {
	periods := floats.SubTo(make([]float64, len(crossings)-1), crossings[1:], crossings[:len(crossings)-1])
	smooth := lowPass(periods)
	final := stat.Mean(smooth[len(smooth)-int(math.Ceil(finalShare*float64(len(smooth)))):], nil)
	for k, period := range slices.Backward(smooth) {
		if math.Abs(period-final) >= periodSlack {
			return crossings[k+1]
		}
	}
	return 0
}

// lowPass applies a Blackman-windowed sinc filter. The series is mirrored at
// its ends, and must be at least half as long as the filter.
func lowPass(series []float64) []float64 {
	const half = filterPoints / 2
	taps := make([]float64, filterPoints)
	for i := range taps {
		if taps[i] = 2 * math.Pi * filterCutoff; i != half {
			taps[i] = math.Sin(taps[i]*float64(i-half)) / float64(i-half)
		}
	}
	window.Blackman(taps)
	floats.Scale(1/floats.Sum(taps), taps)
	head, tail := slices.Clone(series[:half]), slices.Clone(series[len(series)-half:])
	slices.Reverse(head)
	slices.Reverse(tail)
	padded, smooth := slices.Concat(head, series, tail), make([]float64, len(series))
	for i := range smooth {
		smooth[i] = floats.Dot(taps, padded[i:][:filterPoints])
	}
	return smooth
}
