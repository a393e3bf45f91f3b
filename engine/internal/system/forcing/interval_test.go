package forcing

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
)

// randomInterval is at times a point, and at times has whole ends, where the switches lie.
func randomInterval(rng *rand.Rand) interval {
	low, width := 3*rng.NormFloat64(), math.Exp(2*rng.NormFloat64()-1)
	if rng.IntN(3) == 0 {
		low, width = math.Round(low), math.Round(width)
	}
	if rng.IntN(4) == 0 {
		width = 0
	}
	return interval{low, low + width}
}

func TestAnEnclosureHoldsEveryValue(t *testing.T) {
	const samples = 8
	rng := rand.New(rand.NewPCG(1, 2))
	for op := expr.Neg; op <= expr.Unless; op++ {
		if op.Reaches() || op == expr.Step {
			continue
		}
		compared := 0
		for range 500 {
			a, b := randomInterval(rng), randomInterval(rng)
			bounds, jumps := enclose(expr.Node{Op: op, B: 1}, a, b)
			for k := range (samples + 1) * (samples + 1) {
				x := min(a.high, a.low+a.width()*float64(k%(samples+1))/samples)
				y := min(b.high, b.low+b.width()*float64(k/(samples+1))/samples)
				v := expr.Apply(op, x, y)
				if math.IsNaN(v) || math.IsInf(v, 0) {
					continue
				}
				compared++
				if slack := 1e-12 * max(1, math.Abs(v)); !(bounds.low-slack <= v && v <= bounds.high+slack) {
					t.Fatalf("operation %d on %v and %v gives %v, without its value %v at %v and %v", op, a, b, bounds, v, x, y)
				}
				stepwise := op.Jumps() && op != expr.Mod && op != expr.When && op != expr.Unless
				if stepwise && !jumps && v != expr.Apply(op, a.low, b.low) {
					t.Fatalf("operation %d jumps unseen on %v and %v", op, a, b)
				}
			}
		}
		if compared < 1000 {
			t.Errorf("operation %d was compared only %d times", op, compared)
		}
	}
}

func TestEnclosuresOfOneOperandAreTight(t *testing.T) {
	for _, c := range []struct {
		op      expr.Op
		a, want interval
	}{
		{expr.Sin, interval{0, 2}, interval{0, 1}},
		{expr.Sin, interval{-0.5, 0.5}, interval{math.Sin(-0.5), math.Sin(0.5)}},
		{expr.Cos, interval{2, 4}, interval{-1, math.Cos(2)}},
		{expr.Abs, interval{-3, 1}, interval{0, 3}},
		{expr.Sqrt, interval{-1, 4}, interval{0, 2}},
		{expr.Tan, interval{1, 2}, everything},
	} {
		if got, _ := enclose(expr.Node{Op: c.op}, c.a, interval{}); got != c.want {
			t.Errorf("operation %d on %v gives %v, want %v", c.op, c.a, got, c.want)
		}
	}
}
