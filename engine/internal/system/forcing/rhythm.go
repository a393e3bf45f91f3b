package forcing

import (
	"maps"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
)

// rhythm is how a term depends on the time from some moment on: in proportion, plus parts with some periods.
type rhythm struct {
	// slope is NaN if it does in any other way.
	slope   float64
	periods []float64
	// zero is set if it has died away.
	zero bool
}

func (r rhythm) steady() bool { return r.slope == 0 }

// analysis finds the rhythm of a system's formulas.
type analysis struct {
	graph *expr.Graph
	roots []expr.ID
	order []expr.ID
	// signal has all terms in the time alone, and scalars the other fixed terms that are the same on all nodes.
	signal  *signal
	scalars map[expr.ID]float64
}

// from returns the rhythm of the roots together, and of every term, for the signal's chosen variant.
func (a *analysis) from(t float64) (whole rhythm, all map[expr.ID]rhythm) {
	const negligible = 1e-12
	s, numbers := a.signal, maps.Clone(a.scalars)
	all = map[expr.ID]rhythm{}
	s.over(0, math.Inf(1))
	ever := slices.Clone(s.values)
	s.over(t, math.Inf(1))
	for k, id := range s.ids {
		size := ever[k].size()
		if math.IsInf(size, 0) {
			size = 0
		}
		if now := s.values[k]; now.width() <= negligible*size || now.width() == 0 {
			numbers[id], all[id] = now.low, rhythm{zero: now.size() <= negligible*size}
		}
	}
	for _, id := range a.order {
		if _, constant := all[id]; !constant {
			all[id] = follow(a.graph.Node(id), all, numbers)
		}
	}
	for _, root := range a.roots {
		whole = rhythm{slope: whole.slope + math.Abs(all[root].slope), periods: joined(whole.periods, all[root].periods...)}
	}
	return whole, all
}

func follow(n expr.Node, all map[expr.ID]rhythm, numbers map[expr.ID]float64) rhythm {
	var a, b rhythm
	if n.Op >= expr.Neg {
		a = all[n.A]
	}
	if n.Op >= expr.Add {
		b = all[n.B]
	}
	x, aIsNumber := numbers[n.A]
	y, bIsNumber := numbers[n.B]
	r := rhythm{periods: joined(a.periods, b.periods...)}
	repeats := func(period float64) { r.periods = joined(r.periods, math.Abs(period/a.slope)) }
	switch {
	case n.Op == expr.Time:
		r.slope = 1
	case n.Op == expr.Mul && (a.zero || b.zero), n.Op == expr.Div && a.zero, n.Op == expr.When && a.zero, n.Op == expr.Unless && aIsNumber && x != 0:
		return rhythm{zero: true}
	case a.steady() && b.steady():
	case n.Op == expr.Add:
		r.slope = a.slope + b.slope
	case n.Op == expr.Sub || n.Op == expr.Neg:
		if r.slope = a.slope - b.slope; n.Op == expr.Neg {
			r.slope = -a.slope
		} else if math.Abs(r.slope) <= 1e-14*math.Abs(a.slope) {
			r.slope = 0
		}
	case n.Op == expr.Other:
		r.slope = a.slope
	case n.Op == expr.Mul && aIsNumber:
		r.slope = x * b.slope
	case n.Op == expr.Mul && bIsNumber:
		r.slope = a.slope * y
	case n.Op == expr.Div && bIsNumber:
		r.slope = a.slope / y
	case n.Op == expr.Pow && aIsNumber && x == -1 && !math.IsNaN(b.slope): // a square wave
		r.periods = joined(r.periods, math.Abs(2/b.slope))
	case math.IsNaN(a.slope):
		r.slope = a.slope
	case n.Op == expr.Sin || n.Op == expr.Cos || n.Op == expr.Tan:
		repeats(2 * math.Pi)
	case n.Op == expr.Mod && bIsNumber:
		repeats(y)
	case n.Op == expr.Floor:
		r.slope = a.slope
		repeats(1)
	default:
		r.slope = math.NaN()
	}
	return r
}

// mostPeriods is more than could have a common one.
const mostPeriods = 32

// joined adds periods to a list, which it does not change.
func joined(periods []float64, more ...float64) []float64 {
	for _, p := range more {
		if len(periods) < mostPeriods && !slices.Contains(periods, p) {
			periods = append(slices.Clip(periods), p)
		}
	}
	return periods
}

// settles returns the first time, not before one given, from which the chosen variant only repeats itself, and its periods then.
func (a *analysis) settles(earliest float64) (from float64, periods []float64) {
	const far, halvings = 0x1p40, 12
	last, _ := a.from(far)
	settled := func(t float64) bool {
		r, _ := a.from(t)
		return r.steady() && len(r.periods) == len(last.periods)
	}
	if !last.steady() {
		return math.Inf(1), last.periods
	} else if settled(min(earliest, far)) {
		return earliest, last.periods
	}
	from = max(earliest, 1/far)
	for !settled(from) && from < far {
		from *= 2
	}
	for k, stride := 0, from/4; k < halvings; k, stride = k+1, stride/2 {
		if settled(from - stride) {
			from -= stride
		}
	}
	return max(earliest, from), last.periods
}

// CommonPeriod returns the shortest time that is a whole number of each period, or 0 if it would be many times the longest.
func CommonPeriod(periods []float64) float64 {
	const mostTurns, whole = 64, 1e-9
	for turns := 1.0; turns <= mostTurns && len(periods) < mostPeriods; turns++ {
		t := turns * slices.Max(periods)
		if !slices.ContainsFunc(periods, func(p float64) bool { return math.Abs(math.Remainder(t/p, 1)) > whole }) {
			return t
		}
	}
	return 0
}

// slowestBeat returns the longest period of a difference between two frequencies or their low harmonics, if that is longer than
// any of their own, and otherwise 0. Products and squares, in the equations or in an observable, give the motion such a part.
func slowestBeat(periods []float64) (beat float64) {
	const (
		highestOrder = 4    // of a product. One of higher order is too weak to matter, unless the forcing is nearly as strong as can be.
		same         = 1e-9 // of a frequency, as in common
	)
	for i, p := range periods {
		for _, q := range periods[:i] {
			for j := 1.0; j < highestOrder; j++ {
				for k := 1.0; j+k <= highestOrder; k++ {
					if frequency := math.Abs(j/p - k/q); frequency > same*j/p && 1/frequency > slices.Max(periods) {
						beat = max(beat, 1/frequency)
					}
				}
			}
		}
	}
	return beat
}
