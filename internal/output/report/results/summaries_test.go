package results

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/turingsweep/turingsweep/internal/study/finding"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %g, want %g ± %.2g", what, got, want, tolerance)
	}
}

func TestEachItemIsEquallyLikelyToBeKept(t *testing.T) {
	const items, most, trials = 10, 3, 20_000
	rng := rand.New(rand.NewPCG(1, 2))
	var counts [items]float64
	for range trials {
		var kept []int
		for item := range items {
			kept = keepAtRandom(kept, item, int64(item+1), most, rng)
		}
		for _, item := range kept {
			counts[item]++
		}
	}
	p := float64(most) / items
	for item, count := range counts {
		near(t, fmt.Sprint("the share of ", item), count/trials, p, 4*math.Sqrt(p*(1-p)/trials))
	}
}

func TestASampleKeepsItsMeanAndRangeExactly(t *testing.T) {
	const count, most = 10_000, 400
	var s Sample
	rng := rand.New(rand.NewPCG(1, 2))
	for i := range count + 1 {
		s.add(float64(i), most, rng)
		s.add(math.NaN(), most, rng)
	}
	if s.Count != count+1 || s.Mean() != count/2 || s.Min != 0 || s.Max != count || len(s.Values) != most {
		t.Errorf("got %d values with mean %v, from %v to %v", s.Count, s.Mean(), s.Min, s.Max)
	}
	// The median of n uniform values has the standard error 1/(2√n) of their range.
	near(t, "the median", s.Quantile(0.5), count/2, 4*count/(2*math.Sqrt(most)))
}

func TestAnAxisFindsTheNearestValueAndKnowsItsSpacing(t *testing.T) {
	decades := Axis{Values: []float64{1, 10, 100, 1000}}
	for v, want := range map[float64]int{-5: 0, 5: 0, 6: 1, 100: 2, 549: 2, 551: 3, 1e9: 3} {
		if got := decades.Nearest(v); got != want {
			t.Errorf("%v is nearest to position %d, want %d", v, got, want)
		}
	}
	if !decades.Logarithmic() || (Axis{Values: []float64{1, 334, 667, 1000}}).Logarithmic() {
		t.Error("only equal ratios are logarithmic")
	}
}

func TestABranchIsCutWhereItsStabilityChanges(t *testing.T) {
	var b Branch
	for i, unstable := range []float64{0, 0, 0, 1, 1, 0, 0, math.NaN()} {
		b.Points = append(b.Points, BranchPoint{Number: i, Unstable: unstable})
	}
	b.Points[2].Label = finding.Fold
	b.Points[6].Label = finding.Hopf
	b.classify()
	var got []string
	for _, s := range b.Stretches(100) {
		got = append(got, fmt.Sprint(s.Stability, " ", s.Points[0].Number, s.Points[len(s.Points)-1].Number))
	}
	if want := []string{"stable 0 2", "unstable 2 5", "stable 5 6", "unknown 6 7"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if !b.Points[2].Changes() || b.Points[5].Changes() || b.Points[6].Changes() {
		t.Error("only a special point between two known stabilities changes it")
	}
}
