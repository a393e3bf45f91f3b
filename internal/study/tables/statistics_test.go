package tables

import (
	"math"
	"slices"
	"testing"
)

func same(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) < 1e-4 })
}

func TestSpreadLeavesOutWhatIsMissing(t *testing.T) {
	// The standard error is √(2.5/5), and Student's t at four degrees of freedom is 2.7764.
	got := sample{values: []float64{5, math.NaN(), 1, 4, 2, 3}, groupSize: 1}.spread()
	if want := []float64{5, 3, 2.7764 * math.Sqrt(0.5), 1.2, 2, 3, 4, 4.8}; !same(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestShareHasWilsonsInterval(t *testing.T) {
	// The ends are the roots p of (k/n - p)² = 1.96² p(1 - p)/n.
	for _, c := range [][4]float64{{81, 263, 0.2553, 0.3662}, {0, 20, 0, 0.1611}} {
		values := make([]float64, int(c[1]))
		copy(values, slices.Repeat([]float64{1}, int(c[0])))
		if got := (sample{values: values, groupSize: 1}).share(); !same(got, []float64{c[0] / c[1], c[2], c[3]}) {
			t.Errorf("%v of %v: got %v", c[0], c[1], got)
		}
	}
}

func TestRepeatsOnOneNetworkAddNoCertainty(t *testing.T) {
	var repeated []float64
	once := []float64{0, 1, 1, 0, 1}
	for _, v := range once {
		repeated = append(repeated, v, v, v, v)
	}
	if got, want := (sample{values: repeated, groupSize: 4}).share(), (sample{values: once, groupSize: 1}).share(); !same(got, want) {
		t.Errorf("the share is %v, want %v", got, want)
	}
	if got, want := (sample{values: repeated, groupSize: 4}).spread()[2], (sample{values: once, groupSize: 1}).spread()[2]; math.Abs(got-want) > 1e-12 {
		t.Errorf("the mean's error is %v, want %v", got, want)
	}
}
