package timeseries_test

import (
	"math"
	"testing"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/timeseries"
)

// sampleCosine returns the weighted average of 3 + cos(t) over 200 cycles, less 3, and the bias that was measured.
// The samples are closer together at the crests, by some share, and the weights larger there by another.
func sampleCosine(crowding, overweight, from float64) (actual, measured float64) {
	const perCycle, cycles = 40, 200
	at := func(k int) float64 {
		u := 2 * math.Pi * float64(k) / perCycle
		return u - crowding*math.Sin(u)
	}
	var b timeseries.Bias
	var sum, total float64
	for k := 0; k <= perCycle*cycles; k++ {
		t := at(k)
		weight := (at(min(k+1, perCycle*cycles)) - at(max(k-1, 0))) / 2 * (1 + overweight*math.Cos(t))
		values := []float64{3 + math.Cos(t)}
		b.Add(t, weight, values)
		sum, total = sum+weight*values[0], total+weight
	}
	return sum/total - 3, b.Since(from*at(perCycle*cycles), 0, 3)
}

func TestBiasIsThatOfTheAverage(t *testing.T) {
	for _, c := range []struct{ crowding, overweight, from float64 }{
		{0, 0, 0}, {0.8, 0, 0}, {0.8, 0, 0.5}, {-0.5, 0, 0.5}, {0, 0.02, 0}, {0.8, -0.05, 0.5},
	} {
		actual, measured := sampleCosine(c.crowding, c.overweight, c.from)
		if math.Abs(measured-actual) > 0.12*math.Abs(actual)+1e-12 { // a mark may be a tenth late
			t.Errorf("%+v: measured %.3g, and the average is off by %.3g", c, measured, actual)
		}
	}
}

// After a step is taken back, the next sample may come just after the last, and differ from it by the step's error.
func TestTwoSamplesAtNearlyOneTimeAddNextToNoBias(t *testing.T) {
	const stepError = 1e-5
	var b timeseries.Bias
	for _, sample := range [][3]float64{{0, 0.5, 1}, {1, 1, 1}, {2, 0.5, 1}, {2 + 1e-12, 0.5, 1 + stepError}, {3, 1, 1}, {4, 1, 1}} {
		b.Add(sample[0], sample[1], sample[2:])
	}
	if got := b.Since(0, 0, 1); math.Abs(got) > stepError {
		t.Errorf("a signal that is constant to %g has a bias of %g", stepError, got)
	}
}
