package numeric

import (
	"math"
	"slices"
	"testing"
)

func TestFinite(t *testing.T) {
	if !Finite(0, -math.MaxFloat64) || Finite(1, math.NaN()) || Finite(math.Inf(-1)) {
		t.Error("only NaN and the infinities are not finite")
	}
}

func TestTiesKeepTheirOrder(t *testing.T) {
	key := func(i int) int { return []int{2, 1, 2, 3}[i] }
	if up, down := Rising(4, key), Falling(4, key); !slices.Equal(up, []int{1, 0, 2, 3}) || !slices.Equal(down, []int{3, 0, 2, 1}) {
		t.Errorf("got %v and %v", up, down)
	}
}

func TestEvenlyKeepsBothEnds(t *testing.T) {
	if got := Evenly([]int{0, 1, 2, 3, 4, 5, 6}, 3); !slices.Equal(got, []int{0, 3, 6}) {
		t.Errorf("got %v", got)
	}
}

func TestQuantile(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		sorted  []float64
		q, want float64
	}{{[]float64{1, 2, 4, 8}, 0.5, 3}, {[]float64{1, 2, 4, 8}, 0.25, 1.75}, {[]float64{1, 8}, 1, 8}, {[]float64{1, 2, inf}, 0.5, 2}, {[]float64{inf, inf}, 0.5, inf}} {
		if got := Quantile(c.sorted, c.q); got != c.want {
			t.Errorf("the %g quantile of %v is %g, want %g", c.q, c.sorted, got, c.want)
		}
	}
	if got := Quantile(nil, 0.5); !math.IsNaN(got) {
		t.Errorf("the median of nothing is %g", got)
	}
}
