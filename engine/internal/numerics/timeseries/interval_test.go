package timeseries

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// autoregressive returns a stationary AR(1) series of mean 0 and variance 1, whose neighbours have a correlation.
func autoregressive(rng *rand.Rand, length int, correlation float64) []float64 {
	series := make([]float64, length)
	x := rng.NormFloat64()
	for i := range series {
		x = correlation*x + math.Sqrt(1-correlation*correlation)*rng.NormFloat64()
		series[i] = x
	}
	return series
}

// checkCoverage fails unless the share of trials that cover lies within three standard deviations of Level.
func checkCoverage(t *testing.T, name string, trials int, covers func() bool) {
	t.Helper()
	covered := 0
	for range trials {
		if covers() {
			covered++
		}
	}
	share := float64(covered) / float64(trials)
	if math.Abs(share-Level) > 3*math.Sqrt(Level*(1-Level)/float64(trials)) {
		t.Errorf("%s: the interval covers the mean in a share of %.4f, want %v", name, share, Level)
	}
}

func TestStudentAgreesWithGonum(t *testing.T) {
	for freedom := 1; freedom < 5000; freedom += 1 + freedom/40 {
		want := distuv.StudentsT{Sigma: 1, Nu: float64(freedom)}.Quantile((1 + Level) / 2)
		if got := student(freedom); !(math.Abs(got-want) <= 1e-6*want) {
			t.Errorf("with %d degrees of freedom got %v, want %v", freedom, got, want)
		}
	}
}

// With one degree of freedom Student's distribution is Cauchy's, whose quantile is a tangent.
func TestBatchMeansOfTwoBatches(t *testing.T) {
	mean, halfWidth := BatchMeans([]float64{1, 5})
	if want := 2 * math.Tan(math.Pi*Level/2); mean != 3 || !(math.Abs(halfWidth-want) < 1e-5) {
		t.Errorf("got %v ± %v, want 3 ± %v", mean, halfWidth, want)
	}
}

func TestBatchMeansWithoutScatter(t *testing.T) {
	if mean, halfWidth := BatchMeans([]float64{0.1, 0.1, 0.1}); math.Abs(mean-0.1) > 1e-16 || !(halfWidth < 1e-15) {
		t.Errorf("equal batches give %v ± %v", mean, halfWidth)
	}
	if mean, halfWidth := BatchMeans([]float64{2}); mean != 2 || !math.IsInf(halfWidth, 1) {
		t.Errorf("one batch gives %v ± %v", mean, halfWidth)
	}
	if mean, halfWidth := BatchMeans(nil); !math.IsNaN(mean) || !math.IsInf(halfWidth, 1) {
		t.Errorf("no batch gives %v ± %v", mean, halfWidth)
	}
	if _, halfWidth := BatchMeans([]float64{1, math.NaN(), 2}); !math.IsNaN(halfWidth) {
		t.Errorf("a batch that is NaN gives the half-width %v", halfWidth)
	}
}

func TestBatchMeansCoversAtItsLevel(t *testing.T) {
	for name, c := range map[string]struct {
		batches, length int
		correlation     float64
	}{
		"few batches":      {3, 1, 0},
		"beyond the table": {40, 1, 0},
		"with a memory":    {8, 100, 0.7},
		"alternating":      {16, 50, -0.3},
	} {
		rng := rand.New(rand.NewPCG(1, uint64(c.batches)))
		checkCoverage(t, name, 6000, func() bool {
			mean, halfWidth := BatchMeans(Batches(autoregressive(rng, c.batches*c.length, c.correlation), c.batches))
			return math.Abs(mean) <= halfWidth
		})
	}
}

func TestBatchesUseEveryValueOnce(t *testing.T) {
	got := Batches([]float64{1, 3, 5, 7, 9, 11, 13}, 3)
	if want := []float64{2, 6, 11}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
