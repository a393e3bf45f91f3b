package timeseries

import (
	"math"
	"slices"
	"sort"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/snapshot"
)

type point struct{ time, value float64 }

// Turns keeps the latest maxima and minima of a signal. Unlike a thinned copy
// of the signal, they cannot alias.
type Turns struct {
	older, latest point
	seen          int
	points        []point
}

// Add takes the next sample.
func (p *Turns) Add(t, value float64) {
	const most = 4096 // a thousand cycles at least
	a, b, c := p.older, p.latest, point{t, value}
	p.older, p.latest = b, c
	p.seen++
	if p.seen < 3 || b.value == a.value || (b.value > a.value) == (c.value > b.value) {
		return
	}
	// The vertex of the parabola through the three samples.
	before, after := (b.value-a.value)/(b.time-a.time), (c.value-b.value)/(c.time-b.time)
	curve := (after - before) / (c.time - a.time)
	slope := before + curve*(b.time-a.time)
	shift := -slope / (2 * curve)
	vertex := point{b.time + shift, b.value + slope*shift/2}
	// With even samples it lies within an eighth of the larger difference. With a short
	// step beside a long one it can lie anywhere, and one such point would set the whole range.
	if !(math.Abs(vertex.value-b.value) <= max(math.Abs(b.value-a.value), math.Abs(c.value-b.value))/2) {
		vertex = b
	}
	if len(p.points) == most {
		p.points = slices.Delete(p.points, 0, most/2)
	}
	p.points = append(p.points, vertex)
}

// Oscillation describes a signal's swings.
type Oscillation struct {
	Low, High float64
	Cycles    int
	Frequency float64 // angular; NaN without a whole cycle
	// TurnFrequency counts every crest, however low. Evenness is one less the relative deviation of the times between
	// them.
	TurnFrequency, Evenness float64
}

func (p *Turns) after(from float64) []point {
	return p.points[sort.Search(len(p.points), func(i int) bool { return p.points[i].time >= from }):]
}

// Range returns the lowest and highest turn after a time, or +Inf and -Inf.
func (p *Turns) Range(from float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, q := range p.after(from) {
		low, high = min(low, q.value), max(high, q.value)
	}
	return low, high
}

// Since describes the swings after a time. A cycle rises from the lowest two
// fifths of the range to the highest two fifths, so ripples do not count.
func (p *Turns) Since(from float64) Oscillation {
	const lowShare, highShare = 0.4, 0.6
	points := p.after(from)
	o := Oscillation{Frequency: math.NaN()}
	if len(points) < 2 {
		return o
	}
	o.Low, o.High = p.Range(from)
	bottom, top := o.Low+lowShare*(o.High-o.Low), o.Low+highShare*(o.High-o.Low)
	var crests []point
	fallen := true
	for _, q := range points {
		switch {
		case q.value < bottom:
			fallen = true
		case q.value > top && fallen:
			crests, fallen = append(crests, q), false
		case q.value > top && q.value > crests[len(crests)-1].value:
			crests[len(crests)-1] = q
		}
	}
	if o.Cycles = max(0, len(crests)-1); o.Cycles > 0 {
		o.Frequency = 2 * math.Pi / typicalPeriod(crests)
	}
	if intervals := float64(len(points) - 2); intervals > 0 {
		sum, squares := 0.0, 0.0
		for i, q := range points[2:] {
			sum, squares = sum+(q.time-points[i].time), squares+(q.time-points[i].time)*(q.time-points[i].time)
		}
		o.TurnFrequency, o.Evenness = 2*math.Pi*intervals/sum, 1-math.Sqrt(max(0, intervals*squares/(sum*sum)-1))
	}
	return o
}

// typicalPeriod averages the intervals between crests. It leaves out those far
// from the median, which span the quiet phase of a beat.
func typicalPeriod(crests []point) float64 {
	const skipped = 1.75 // an interval that misses a crest is twice the median
	intervals := make([]float64, len(crests)-1)
	for i := range intervals {
		intervals[i] = crests[i+1].time - crests[i].time
	}
	slices.Sort(intervals)
	median, sum, count := intervals[len(intervals)/2], 0.0, 0.0
	for _, interval := range intervals {
		if interval < skipped*median {
			sum, count = sum+interval, count+1
		}
	}
	return sum / count
}

// Transfer saves or restores the turns.
func (p *Turns) Transfer(c *snapshot.Codec) {
	transfer := func(q *point) { c.Floats(&q.time, &q.value) }
	transfer(&p.older)
	transfer(&p.latest)
	c.Ints(&p.seen)
	snapshot.List(c, &p.points, transfer)
}
