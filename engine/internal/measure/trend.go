package measure

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// trend describes a smoothed signal over a window. All its averages are tapered.
type trend struct {
	mean float64
	// scatter is the half-width of the mean's 95% confidence interval.
	scatter float64
	// change is the fitted rise over the window, and noise its standard error.
	change, noise float64
	// slowing is the share by which the rate of change falls over the window.
	slowing float64
}

// significant reports whether the signal drifts by more than its fluctuations explain.
func (t trend) significant() bool {
	return math.Abs(t.change) > max(4*t.noise, 1e-11*math.Abs(t.mean))
}

// uncertainty estimates how far the long-time mean may lie from this one. The
// horizon is the longest known relaxation time, in windows. A drift is taken
// to last for that long, for one more window, or for as long as its slowing suggests.
func (t trend) uncertainty(horizon float64) float64 {
	const longestGuess = 10
	windows := 1.0
	if t.significant() {
		windows = max(1, 1.5/max(t.slowing, 1.5/longestGuess))
	}
	drift := math.Abs(t.change) * windows
	if horizon > 1 {
		drift = max(drift, (math.Abs(t.change)+2*t.noise)*horizon)
	}
	return max(t.scatter, drift)
}

// fitter fits trends to series of one length.
type fitter struct {
	taper, linear, quadratic []float64
	cosines                  [][]float64
}

// fitters holds the one for each length of series. None changes once it is made.
var fitters sync.Map

func fitterFor(n int) *fitter {
	f, ok := fitters.Load(n)
	if !ok {
		f, _ = fitters.LoadOrStore(n, newFitter(n))
	}
	return f.(*fitter)
}

func newFitter(n int) *fitter {
	const mostCosines = 12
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
func (f *fitter) fit(series []float64) trend {
	const (
		student      = 2.5 // at 95%, for the five or six independent components that the taper leaves
		changeToMean = 4.3 // the ratio of the standard errors under this taper
	)
	t := trend{mean: floats.Dot(f.taper, series)}
	rest := append([]float64(nil), series...)
	floats.AddConst(-t.mean, rest)
	t.scatter = student * f.level(rest, f.cosines)
	t.change = f.average(rest, f.linear) / f.average(f.linear, f.linear)
	curve := f.average(rest, f.quadratic) / f.average(f.quadratic, f.quadratic)
	if t.change != 0 {
		t.slowing = -2 * curve / t.change
	}
	floats.AddScaled(rest, -t.change, f.linear)
	floats.AddScaled(rest, -curve, f.quadratic)
	t.noise = changeToMean * f.level(rest, f.cosines[2:])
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
