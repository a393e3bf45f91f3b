package timeseries

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// Trend describes a smoothed signal over a window. All its averages are tapered.
type Trend struct {
	Mean float64
	// StandardError is that of the Mean. It comes from so many cosine components.
	StandardError float64
	components    int
	// Change is the fitted rise over the window, and Noise its standard error.
	Change, Noise float64
	// Slowing is the share by which the rate of change falls over the window.
	Slowing float64
}

// Significant reports whether the signal drifts by more than its fluctuations explain.
func (t Trend) Significant() bool {
	const (
		errors   = 4     // many trends are tested in a run, so few may pass by chance
		rounding = 1e-11 // of the mean, after the sums of a long run
	)
	return math.Abs(t.Change) > max(errors*t.Noise, rounding*math.Abs(t.Mean))
}

// Uncertainty estimates how far the long-time mean may lie from this one. The
// horizon is the longest known relaxation time, in windows. It returns the largest of
//
//	StandardError × Student's t at Level
//	|Change| × windows, where windows = margin/Slowing, from 1 to longestGuess
//	(|Change| + 2 Noise) × horizon, if the horizon is above 1
//
// An exponential approach has 1/Slowing windows' worth of change left. Without a drift, the result holds the mean at
// Level.
func (t Trend) Uncertainty(horizon float64) float64 {
	const (
		margin       = 1.5 // Slowing is a noisy estimate
		longestGuess = 10  // windows; Slowing says little below 0.15
	)
	windows := 1.0
	if t.Significant() {
		windows = max(1, margin/max(t.Slowing, margin/longestGuess))
	}
	drift := math.Abs(t.Change) * windows
	if horizon > 1 {
		drift = max(drift, (math.Abs(t.Change)+2*t.Noise)*horizon)
	}
	// The taper correlates the components, so that only half are independent. But the noise in Change covers many of
	// the misses. Counting three quarters gives Level on simulated series.
	return max(interval(t.StandardError, 3*t.components/4), drift)
}

// fitter fits trends to series of one length.
type fitter struct {
	taper, linear, quadratic []float64
	cosines                  [][]float64
}

// fitters holds the one for each length of series. None changes once it is made.
var fitters sync.Map

// Fit returns the trend of a series of six or more values.
func Fit(series []float64) Trend {
	n := len(series)
	f, ok := fitters.Load(n)
	if !ok {
		f, _ = fitters.LoadOrStore(n, newFitter(n))
	}
	return f.(*fitter).fit(series)
}

func newFitter(n int) *fitter {
	f := &fitter{cosines: make([][]float64, min(mostCosines, n/2))}
	for i := range n {
		x := (float64(i) + 0.5) / float64(n)
		sin, cos := math.Sincos(math.Pi * x)
		f.taper, f.linear = append(f.taper, 2*sin*sin/float64(n)), append(f.linear, x-0.5)
		previous, current := 1.0, cos
		for k := range f.cosines {
			f.cosines[k] = append(f.cosines[k], math.Sqrt2*current)
			previous, current = current, 2*cos*current-previous
		}
	}
	spread := f.average(f.linear, f.linear)
	for _, x := range f.linear {
		f.quadratic = append(f.quadratic, x*x-spread)
	}
	return f
}

func (f *fitter) average(a, b []float64) float64 {
	sum := 0.0
	for i, w := range f.taper {
		sum += w * a[i] * b[i]
	}
	return sum
}

// fit estimates errors from the slowest cosine components of the series. Each
// fluctuates as much as the mean does, whatever the correlation time, as long
// as that is short beside the window.
func (f *fitter) fit(series []float64) Trend {
	const changeToMean = 4.3 // the ratio of the standard errors under this taper
	t := Trend{Mean: floats.Dot(f.taper, series), components: len(f.cosines)}
	rest := append([]float64(nil), series...)
	floats.AddConst(-t.Mean, rest)
	t.StandardError = f.level(rest, f.cosines)
	t.Change = f.average(rest, f.linear) / f.average(f.linear, f.linear)
	curve := f.average(rest, f.quadratic) / f.average(f.quadratic, f.quadratic)
	if t.Change != 0 {
		t.Slowing = -2 * curve / t.Change
	}
	floats.AddScaled(rest, -t.Change, f.linear)
	floats.AddScaled(rest, -curve, f.quadratic)
	t.Noise = changeToMean * f.level(rest, f.cosines[2:])
	return t
}

// level returns the root mean square of a series' components along the cosines.
func (f *fitter) level(series []float64, cosines [][]float64) float64 {
	sum := 0.0
	for _, cosine := range cosines {
		c := f.average(series, cosine)
		sum += c * c
	}
	return math.Sqrt(sum / float64(len(cosines)))
}
