package forcing

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
	"github.com/turingsweep/turingsweep/engine/internal/system/field"
)

// signal is some terms in the time and the parameters. It is for one goroutine.
type signal struct {
	// steps starts with the fixed terms. Its operands are positions in it, and ids names each in the graph.
	steps []expr.Node
	ids   []expr.ID
	// variants holds the fixed terms' values on the nodes: each different set once, in order.
	variants [][]float64
	values   []interval
}

func newSignal(f *field.Field, needs []expr.Needs, roots []expr.ID) *signal {
	g := f.System.Graph
	s := &signal{ids: g.Find(roots, func(id expr.ID) bool { return needs[id].Fixed() })}
	columns, count := f.Eval(s.ids, nil), 1
	for _, values := range columns {
		count = max(count, len(values))
	}
	for node := range count {
		variant := make([]float64, len(columns))
		for k, values := range columns {
			variant[k] = field.On(values, node)
		}
		s.variants = append(s.variants, variant)
	}
	slices.SortFunc(s.variants, slices.Compare)
	s.variants, s.steps = slices.CompactFunc(s.variants, slices.Equal), make([]expr.Node, len(s.ids))
	for _, id := range g.Reachable(roots...) {
		if n := g.Node(id); !needs[id].Fixed() {
			n.A, n.B = expr.ID(max(0, slices.Index(s.ids, n.A))), expr.ID(max(0, slices.Index(s.ids, n.B)))
			s.steps, s.ids = append(s.steps, n), append(s.ids, id)
		}
	}
	s.values = make([]interval, len(s.steps))
	return s
}

// choose makes the signal that of any of some variants.
func (s *signal) choose(variants ...[]float64) {
	for k, v := range variants[0] {
		s.values[k] = point(v)
		for _, other := range variants[1:] {
			s.values[k] = interval{min(s.values[k].low, other[k]), max(s.values[k].high, other[k])}
		}
	}
}

// over bounds all terms over some time. It returns the last, and reports whether any may jump.
func (s *signal) over(from, to float64) (last interval, jumps bool) {
	for k := len(s.variants[0]); k < len(s.steps); k++ {
		if n := s.steps[k]; n.Op == expr.Time {
			s.values[k] = interval{from, to}
		} else {
			var here bool
			s.values[k], here = enclose(n, s.values[n.A], s.values[n.B])
			jumps = jumps || here
		}
	}
	return s.values[len(s.values)-1], jumps
}

// blur is the time within which the kernel and this package may differ on when a switch falls.
func blur(t float64) float64 { return max(0x1p-42*t, 0x1p-200) }

// nextJump returns a time from which on any of some variants may jump, and up to which none does. It is no later than the limit.
func (s *signal) nextJump(variants [][]float64, from, limit float64) float64 {
	const mostTries = 2000 // bounds may be too loose to tell, as for two terms that stay close
	s.choose(variants...)
	if _, jumps := s.over(from, limit); !jumps {
		return limit
	} else if half := len(variants) / 2; half > 0 {
		return s.nextJump(variants[half:], from, s.nextJump(variants[:half], from, limit))
	}
	stride, began := max(from/1024, 0x1p-10), from
	for tries := 0; from < limit && (tries < mostTries || from == began); tries++ {
		to := min(from+stride, limit)
		if _, jumps := s.over(from, to); !jumps {
			from, stride = to, 2*stride
		} else if stride /= 4; stride < blur(from)/16 {
			break
		}
	}
	return from
}

// finest returns the shortest time in which the last term changes smoothly by more than some amount, and when it first and last does.
func (s *signal) finest(from, to, change float64) (shortest float64, during interval) {
	const mostTries = 20000
	shortest, during = math.Inf(1), interval{math.Inf(1), math.Inf(-1)}
	stride := to - from
	for tries := 0; from < to; tries++ {
		if tries == mostTries {
			return shortest, interval{min(during.low, from), to}
		}
		next := min(from+stride, to)
		values, jumps := s.over(from, next)
		if values.width() <= change || stride < 1024*blur(max(from, to/1e9)) {
			// The stride is the longest that would do, near enough, if the change comes close to what is allowed.
			if !jumps && values.width() > change/4 && values.width() <= change && next < to {
				shortest, during = min(shortest, stride*change/values.width()), interval{min(during.low, from), next}
			}
			from, stride = next, 2*stride
		} else {
			stride /= 2
		}
	}
	return shortest, during
}
