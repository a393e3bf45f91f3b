package timeseries

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// bins returns those of the second half of a signal that is sampled at the times 0, 1, 2 and so on.
func bins(signal []float64) []float64 {
	var h History
	for i, v := range signal {
		h.Add(float64(i), 1, []float64{v})
	}
	first, end := h.Window(float64(len(signal) / 2))
	return h.Series(0, first, end)
}

func sampled(n int, f func(t float64) float64) []float64 {
	series := make([]float64, n)
	for i := range series {
		series[i] = f(float64(i))
	}
	return series
}

func TestAverageCoversAtItsLevel(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	const trials = 4000
	drifting := 0
	checkCoverage(t, "AR(1)", trials, func() bool {
		mean, halfWidth, drifts := Average(bins(autoregressive(rng, 1000, 0.5)))
		if drifts {
			drifting++
		}
		return math.Abs(mean) <= halfWidth
	})
	if drifting > trials/40 {
		t.Errorf("%d of %d stationary series are said to drift", drifting, trials)
	}
}

func TestAverageReportsADrift(t *testing.T) {
	noise := autoregressive(rand.New(rand.NewPCG(5, 6)), 1000, 0.5)
	series := bins(sampled(1000, func(t float64) float64 { return 0.01*noise[int(t)] + math.Exp(-t/500) }))
	if _, _, drifts := Average(series); !drifts {
		t.Error("a decay of twenty times the noise is not seen")
	}
}

func TestUncertaintyCoversAtItsLevel(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	checkCoverage(t, "AR(1)", 6000, func() bool {
		trend := Fit(bins(autoregressive(rng, 1000, 0.5)))
		return math.Abs(trend.Mean) <= trend.Uncertainty(0)
	})
}

// The mean of n independent values of variance 1, under the taper 2 sin², has the variance 1.5/n.
func TestTrendsStandardErrorsMatchTheScatter(t *testing.T) {
	const n, trials = 60, 4000
	rng := rand.New(rand.NewPCG(9, 10))
	var ofMean, ofChange, changes []float64
	for range trials {
		trend := Fit(autoregressive(rng, n, 0))
		ofMean = append(ofMean, trend.StandardError*trend.StandardError)
		ofChange = append(ofChange, trend.Noise*trend.Noise)
		changes = append(changes, trend.Change)
	}
	if ratio := math.Sqrt(stat.Mean(ofMean, nil) / (1.5 / n)); !(math.Abs(ratio-1) < 0.1) {
		t.Errorf("the mean's standard error is %.3f times the true one", ratio)
	}
	if ratio := math.Sqrt(stat.Mean(ofChange, nil) / stat.Variance(changes, nil)); !(math.Abs(ratio-1) < 0.1) {
		t.Errorf("the change's standard error is %.3f times its scatter", ratio)
	}
}

func TestFitRecoversAParabola(t *testing.T) {
	const n, change, curve = 50, 0.3, -0.06
	trend := Fit(sampled(n, func(i float64) float64 {
		x := (i+0.5)/n - 0.5
		return 2 + change*x + curve*x*x
	}))
	mean := 2 + curve*(1./12-1/(2*math.Pi*math.Pi)) // the second moment of the taper
	if !(math.Abs(trend.Mean-mean) < 1e-7 && math.Abs(trend.Change-change) < 1e-12) ||
		!(math.Abs(trend.Slowing+2*curve/change) < 1e-10 && trend.Noise < 1e-12) || !trend.Significant() {
		t.Errorf("got %+v, want the mean %v, the change %v and the slowing %v", trend, mean, change, -2*curve/change)
	}
	if flat := Fit(sampled(n, func(float64) float64 { return 2 })); flat.Significant() || flat.Uncertainty(0) > 1e-13 {
		t.Errorf("a constant has the trend %+v", flat)
	}
}

// An AR(1) series of n values has a mean of variance (1+ρ)/(1−ρ)/n. The triangles span 15/16 of it.
func TestOverlappingBatchesGiveTheStandardError(t *testing.T) {
	const n, batches, trials = 256, 15, 1000
	rng := rand.New(rand.NewPCG(11, 12))
	for _, correlation := range []float64{0, 0.5, 0.8} {
		variance := 0.0
		for range trials {
			means, factor := OverlappingBatches(autoregressive(rng, n, correlation), batches)
			standardError := factor * StandardError(means)
			variance += standardError * standardError / trials
		}
		want := (1 + correlation) / (1 - correlation) / (n * batches / (batches + 1))
		if ratio := math.Sqrt(variance / want); !(ratio > 0.95 && ratio < 1.25) {
			t.Errorf("with the correlation %v the standard error is %.3f times the true one", correlation, ratio)
		}
	}
}
