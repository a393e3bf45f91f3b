package sweeps

import (
	"cmp"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/turingsweep/turingsweep/internal/input/document"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// scale is the values along an axis. Those of a long one are worked out on demand.
type scale struct {
	points int64
	value  func(i int64) float64
	// next returns the position of a point's neighbour in value, or -1 after the last.
	next func(i int64) int64
}

func evenScale(points int64, compute func(int64) float64) scale {
	// An axis of a grid is asked for the same values again and again.
	const remembered = 1 << 14
	value := compute
	if points <= remembered {
		values := make([]float64, max(0, points))
		for i := range values {
			values[i] = compute(int64(i))
		}
		value = func(i int64) float64 { return values[i] }
	}
	return scale{points, value, func(i int64) int64 {
		if i+1 == points {
			return -1
		}
		return i + 1
	}}
}

// scale reads one number, a list, or a range. If points is given, it replaces the range's own.
func (r *reader) scale(n, points *document.Node) (scale, any) {
	if n.Kind() == document.Map {
		return r.rangeScale(n, points)
	}
	if points.Given() {
		r.Fail(points, "the distances are a list, whose number is fixed")
	}
	items := []*document.Node{n}
	if n.Kind() == document.List {
		if items = r.Items(n); len(items) == 0 {
			r.Fail(n, "the list is empty")
		}
	}
	values := make([]float64, len(items))
	for i, item := range items {
		values[i] = r.Number(item, 0)
	}
	order := numeric.Rising(len(values), func(i int) float64 { return values[i] })
	next := slices.Repeat([]int64{-1}, len(values))
	for k := 1; k < len(order); k++ {
		next[order[k-1]] = int64(order[k])
	}
	return scale{int64(len(values)), func(i int64) float64 { return values[i] }, func(i int64) int64 { return next[i] }}, values
}

func (r *reader) rangeScale(n, points *document.Node) (scale, any) {
	r.Keys(n, "from", "to", "points", "step", "scale", "closest")
	if points = cmp.Or(points, n.Get("points")); points.Overridden() && !n.Get("step").Overridden() {
		n.Remove("step")
	} else if n.Get("step").Overridden() && !points.Overridden() {
		points = nil
	}
	from, to := r.Number(r.Need(n, "from"), 0), r.Number(r.Need(n, "to"), 0)
	kind := r.Choice(n.Get("scale"), "linear", "log", "symlog")
	count, step := r.Whole(points, 0, 1, maxRuns), r.Number(n.Get("step"), 0)
	resolved := document.Object{}.With("from", from).With("to", to).With("scale", kind)
	switch {
	case points.Given() == n.Get("step").Given():
		r.Fail(n, "a range needs either points or step")
	case kind != "symlog" && n.Get("closest").Given():
		r.Fail(n.Get("closest"), "this goes only with scale: symlog")
	case kind == "log" && (from == 0 || to == 0 || (from < 0) != (to < 0)):
		r.Fail(n, "a log scale cannot reach zero; to cross it, use scale: symlog")
	case count > 0:
		resolved = resolved.With("points", count)
	default:
		resolved = resolved.With("step", step)
	}
	switch {
	case r.Err() != nil:
		return scale{}, nil
	case kind == "symlog":
		closest := r.Positive(r.Need(n, "closest"), 1)
		if count < 2 || (from < 0) == (to < 0) || closest > min(math.Abs(from), math.Abs(to)) {
			r.Fail(n, "symlog needs 2 or more points, and ends that lie on opposite sides of zero and no nearer than closest")
			return scale{}, nil
		}
		return symlogScale(from, to, closest, count), resolved.With("closest", closest)
	case count > 0 && kind == "log":
		return logScale(from, to, count), resolved
	case count > 0:
		spacing := new(big.Rat).Sub(decimal(to), decimal(from))
		return linearScale(from, spacing.Quo(spacing, big.NewRat(max(1, count-1), 1)), count), resolved
	}
	return r.steppedScale(n.Get("step"), from, to, step, kind == "log"), resolved
}

// steppedScale goes from one end towards the other. On a log scale the step is a factor.
func (r *reader) steppedScale(n *document.Node, from, to, step float64, logarithmic bool) scale {
	steps := math.Abs((to - from) / step)
	if logarithmic {
		steps = math.Abs(math.Log(to/from) / math.Log(step))
	}
	switch {
	case logarithmic && (step <= 0 || step == 1):
		r.Fail(n, "on a log scale the step is a factor, such as 2 or 10")
	case step == 0 || step < 0 && to > from:
		r.Fail(n, "a step of %g never gets from %g to %g", step, from, to)
	case steps >= maxRuns:
		r.Fail(n, "this makes more than %d points", int64(maxRuns))
	}
	count := int64(steps+1e-9) + 1
	if logarithmic {
		return logScale(from, from*math.Pow(to/from, float64(count-1)/max(steps, 1e-300)), count)
	}
	return linearScale(from, decimal(math.Copysign(step, to-from)), count)
}

// decimal returns the shortest decimal that reads as v, which is what the user typed.
func decimal(v float64) *big.Rat {
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(v, 'g', -1, 64))
	return exact
}

// linearScale works in exact decimals, so that 0.2 + 6×0.2 is 1.4.
func linearScale(from float64, spacing *big.Rat, points int64) scale {
	first := decimal(from)
	return evenScale(points, func(i int64) float64 {
		sum := big.NewRat(i, 1)
		v, _ := sum.Add(first, sum.Mul(sum, spacing)).Float64()
		return v
	})
}

// logScale rounds to 13 digits, so that whole decades come out as typed.
func logScale(from, to float64, points int64) scale {
	return evenScale(points, func(i int64) float64 {
		v := from * math.Pow(to/from, float64(i)/float64(max(1, points-1)))
		v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', 13, 64), 64)
		return v
	})
}

// symlogScale is a log scale on each side of zero, with about the same ratio between neighbours.
func symlogScale(from, to, closest float64, points int64) scale {
	before, after := math.Log(math.Abs(from)/closest), math.Log(math.Abs(to)/closest)
	first := 1 + int64(math.Round(float64(points-2)*before/max(before+after, 1e-300)))
	inward := logScale(from, math.Copysign(closest, from), first)
	outward := logScale(to, math.Copysign(closest, to), points-first)
	return evenScale(points, func(i int64) float64 {
		if i < first {
			return inward.value(i)
		}
		return outward.value(points - 1 - i)
	})
}
