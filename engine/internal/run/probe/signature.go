package probe

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/timeseries"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// A signature holds numbers that are the same for all runs on one attractor, each with its error. At rest they
// are the coordinates. In motion they are their time averages and covariances, which do not depend on the phase.

// faint is the share of a species' size below which a variance is lost in the rounding of the squares.
const faint = 1e-7

// signature returns the values of spec.SignatureTable, or nil if the run may still be on its way.
func (m *moments) signature(end Ending, a Accuracy) (values []float64) {
	const fewestCycles = 4 // over fewer, neither an average nor its error means much
	if brief := a.Frequency*m.bins.end*(1-a.Skipped) < 2*math.Pi*fewestCycles; end.Oscillating && !brief {
		values = m.motion(a)
	}
	// What is no sustained motion may be dying out, or be no more than the common turning of locked phases.
	if values == nil && (!end.Oscillating || !a.Sustained) {
		values = m.rest(end, a)
	}
	if !numeric.Finite(values...) {
		return nil
	}
	return values
}

func (m *moments) rest(end Ending, a Accuracy) (values []float64) {
	c := m.coordinates
	y, bounds := make([]float64, c.size()), make([]float64, c.components())
	c.set(y, end.State)
	for k, species := range c.speciesOf {
		size := c.radius(species)
		for i := k; i < len(y); i += len(bounds) {
			size = max(size, math.Abs(y[i]))
		}
		floor := a.Floors[species] + faint*size
		left := m.wayLeft(k, floor)
		if a.Solved {
			left = m.bins.width * floats.Sum(m.bins.averages(m.speedChannel(k), 0))
		} else if left > floor+a.Tolerance*a.Largest[species] {
			return nil
		}
		bounds[k] = floor + left
	}
	for i, v := range y {
		if i/len(bounds) != mixedRow {
			values = append(values, 0, v, bounds[i%len(bounds)], 0)
		}
	}
	return values
}

// wayLeft estimates how far a component has yet to go, from the lengths a and b of its path in the
// record's last two quarters. An exponential approach, straight or spiral, has b/(1 − b/a) left from the start of the
// last.
func (m *moments) wayLeft(component int, floor float64) float64 {
	const (
		margin = 3    // covers an approach as slow as 1/√t, which is that to a pitchfork
		still  = 0.01 // of the floor
	)
	speeds := m.bins.averages(m.speedChannel(component), 0)
	n := len(speeds)
	a, b := m.bins.width*floats.Sum(speeds[n-2*(n/4):n-n/4]), m.bins.width*floats.Sum(speeds[n-n/4:])
	switch {
	case b <= still*floor:
		return 0
	case b >= a:
		return math.Inf(1)
	}
	return margin * b / (1 - b/a)
}

// moment is a long-time average. drift is how far it may yet move, and scatter its standard error.
type moment struct{ value, drift, scatter float64 }

// average returns that of a series of bins. A solved cycle has no randomness, and its
// record is only some eight periods long, so it takes one taper over the whole of it.
func average(series []float64, solved bool) moment {
	const (
		// Thousands of series are tested, with five degrees of freedom each. One in 1e4 passes this by chance.
		driftErrors = 12
		// With their overlap, so many give about spec.SignatureFreedom degrees of freedom.
		batches = 15
	)
	unit := floats.Norm(series, math.Inf(1)) // so that no square underflows
	if unit == 0 {
		return moment{}
	}
	scaled := make([]float64, len(series))
	for i, v := range series {
		scaled[i] = v / unit
	}
	t, drift := timeseries.Fit(scaled), 0.0
	if t.Significant() && math.Abs(t.Change) > driftErrors*t.Noise {
		drift = t.Uncertainty(0)
	}
	if solved {
		return moment{unit * t.Mean, unit * drift, unit * t.StandardError}
	}
	means, correlation := timeseries.OverlappingBatches(scaled, batches)
	return moment{unit * stat.Mean(means, nil), unit * drift, unit * correlation * timeseries.StandardError(means)}
}

// covariances returns the bins of a pair's product about its means.
func (m *moments) covariances(pair int, means []moment, skipped float64) []float64 {
	i, j := m.pairs[pair][0], m.pairs[pair][1]
	series, x, y := m.bins.averages(m.productChannel(pair), skipped), m.bins.averages(i, skipped), m.bins.averages(j, skipped)
	for k := range series {
		series[k] += means[i].value*means[j].value - means[i].value*y[k] - means[j].value*x[k]
	}
	return series
}

// motion returns nil unless the motion is known to last, or else some component's variance is known to stay above zero,
// and no large one is in doubt.
func (m *moments) motion(a Accuracy) (values []float64) {
	c := m.coordinates
	n, means, covariances := c.components(), make([]moment, c.size()), make([]moment, len(m.pairs))
	for i := range means {
		means[i] = average(m.bins.averages(i, a.Skipped), a.Solved)
	}
	// totals holds the bins of each component's variance: that of the mean, plus the nodes' average.
	totals := make([][]float64, n)
	for pair := range covariances {
		series := m.covariances(pair, means, a.Skipped)
		covariances[pair] = average(series, a.Solved)
		if row := pair / n; row == meanRow {
			totals[pair] = series
		} else if row >= firstNodeRow && pair < len(means) {
			floats.AddScaled(totals[pair%n], 1/float64(len(c.mixture)), series)
		}
	}
	sd := func(i int) float64 { return math.Sqrt(max(0, covariances[i].value)) }
	// The time step may move an average by the tolerance times the size, and a standard deviation by that times the
	// swing.
	ofMeans, ofSwings := make([]float64, len(means)), make([]float64, len(means))
	sustained := a.Sustained
	for k, species := range c.speciesOf {
		pattern, swing := 0.0, 0.0
		for i := firstNodeRow*n + k; i < len(means); i += n {
			pattern, swing = max(pattern, math.Abs(means[i].value)+sd(i)), max(swing, sd(i))
		}
		size := max(c.radius(species), math.Abs(means[k].value)+sd(k)+pattern)
		floor := a.Floors[species] + faint*size
		for i := k; i < len(means); i += n {
			ofMeans[i], ofSwings[i] = floor+a.Tolerance*max(pattern, sd(i)), floor+a.Tolerance*max(swing, sd(i), a.Tolerance*size)
		}
		ofMeans[k] = floor + a.Tolerance*size
		const errors = 3
		total := average(totals[k], a.Solved)
		known, spread := total.drift+errors*total.scatter < total.value, math.Sqrt(max(0, total.value))
		if !known && !a.Sustained && spread > floor+a.Tolerance*a.Largest[species] {
			return nil
		}
		sustained = sustained || known && spread > floor
	}
	if !sustained {
		return nil
	}
	for i, mean := range means {
		values = append(values, 1, mean.value, mean.drift+ofMeans[i], mean.scatter)
	}
	for pair, v := range covariances {
		i, j := m.pairs[pair][0], m.pairs[pair][1]
		values = append(values, 1, v.value, v.drift+ofSwings[i]*sd(j)+ofSwings[j]*sd(i)+ofSwings[i]*ofSwings[j], v.scatter)
	}
	return values
}
