package settle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/snapshot"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/timeseries"
	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Observable is so many values of a Sample.
type Observable struct {
	Name   string
	Values int
	// Free is set if it is the program's own, and Unjudged if the user has left it out. The run waits for neither.
	Free, Unjudged bool
}

// observations is the record of the observables. Each value has two channels: its distance from the first sample, and
// the square of that.
type observations struct {
	history        timeseries.History
	bias           timeseries.Bias
	first, latest  []float64
	channels, sums []float64
	// epochs holds the extremes of ever longer parts of the record. The first has all those that no window reaches.
	epochs []epoch
}

type epoch struct {
	from      float64
	low, high []float64
}

func (o *observations) add(t, span float64, values []float64) {
	const growth = 1.1
	if len(values) == 0 {
		return
	}
	if o.first == nil {
		o.first, o.sums = slices.Clone(values), make([]float64, 2*len(values))
		for k, v := range values {
			if !numeric.Finite(v) {
				o.first[k] = 0
			}
		}
	}
	if len(o.epochs) == 0 || t > growth*o.epochs[len(o.epochs)-1].from {
		o.epochs = append(o.epochs, epoch{t, slices.Clone(values), slices.Clone(values)})
		for len(o.epochs) > 2 && o.epochs[1].from < t/2 {
			o.epochs[0].cover(o.epochs[1].low, o.epochs[1].high)
			o.epochs = slices.Delete(o.epochs, 1, 2)
		}
	}
	o.epochs[len(o.epochs)-1].cover(values, values)
	o.bias.Add(t, span, values)
	o.latest, o.channels = append(o.latest[:0], values...), o.channels[:0]
	for k, v := range values {
		d := v - o.first[k]
		o.channels = append(o.channels, d, d*d)
		o.sums[2*k] += span * d
		o.sums[2*k+1] += span * d * d
	}
	o.history.Add(t, span, o.channels)
}

func (e *epoch) cover(low, high []float64) {
	for k, v := range low {
		if v < e.low[k] {
			e.low[k] = v
		}
		if high[k] > e.high[k] {
			e.high[k] = high[k]
		}
	}
}

// extremes returns those of a value since a time.
func (o *observations) extremes(k int, from float64) (low, high float64) {
	low, high = o.latest[k], o.latest[k]
	for _, e := range o.epochs {
		if e.from >= from {
			low, high = min(low, e.low[k]), max(high, e.high[k])
		}
	}
	return low, high
}

func (o *observations) transfer(c *snapshot.Codec) {
	o.history.Transfer(c)
	o.bias.Transfer(c)
	c.Slices(&o.first, &o.latest, &o.sums)
	snapshot.List(c, &o.epochs, func(e *epoch) {
		c.Floats(&e.from)
		c.Slices(&e.low, &e.high)
	})
}

// observe describes each value over the window, and says if any is not known well enough. The step adds a share of each
// to its error.
func (j *judge) observe(from, stepError float64) (all []attractor.Statistic, doubt string) {
	o := &j.record.observed
	for _, observable := range j.setup.Observables {
		for range observable.Values {
			k := len(all)
			s, spreadError, drifts := j.statistic(k, from)
			low, high := o.extremes(k, 0)
			s.Error += stepError*s.Scale() + math.Abs(o.bias.Since(from, k, s.Mean))
			if size := max(-low, high); numeric.Finite(size) { // a transient may lack values
				s.Error = max(s.Error, rounding*size)
			}
			all = append(all, s)
			allowed := max(j.tolerance*s.Scale(), extinctBelow*max(-low, high))
			unmet := s.Error
			if unmet <= allowed {
				unmet = spreadError
			}
			switch {
			case doubt != "" || !observable.judged():
			case unmet > allowed:
				subject := observable.subject(s.Error <= allowed)
				doubt = knownOnly(subject, unmet/s.Scale(), j.tolerance) + j.blameStep(stepError)
			case drifts && observable.Values == 1 && s.Error > allowed/negligibleDrift:
				doubt = observable.Name + " is still drifting"
			}
		}
	}
	return all, doubt
}

// largestBias returns the largest share by which uneven samples have moved an average that is judged.
func (j *judge) largestBias(v *Verdict) (share float64) {
	if !v.Uniform && !j.setup.AmplitudeUnjudged && v.Amplitude > 0 {
		share = j.amplitudeBias(v) / v.Amplitude
	}
	o, k := &j.record.observed, 0
	for _, observable := range j.setup.Observables {
		for range observable.Values {
			offset := o.sums[2*k] / j.record.weight
			plain := attractor.Statistic{Mean: o.first[k] + offset, SD: math.Sqrt(o.sums[2*k+1]/j.record.weight - offset*offset)}
			if own := math.Abs(o.bias.Since(v.From, k, plain.Mean)) / plain.Scale(); own > share && observable.judged() {
				share = own
			}
			k++
		}
	}
	return share
}

func (j *judge) amplitudeBias(v *Verdict) float64 {
	return math.Abs(j.record.bias.Since(v.From, Amplitude, v.Amplitude))
}

// statistic also returns the error of the standard deviation.
func (j *judge) statistic(k int, from float64) (s attractor.Statistic, spreadError float64, drifts bool) {
	o := &j.record.observed
	s.Min, s.Max = o.extremes(k, from)
	var moments [2]estimate
	for power := range moments {
		plain := o.sums[2*k+power] / j.record.weight
		if moments[power] = (estimate{mean: plain, error: s.Max - s.Min}); !j.short() {
			series := o.history.Series(2*k+power, j.first, j.end)
			if power == 1 { // about the mean, so that its error is not counted again
				floats.AddScaled(series, -2*moments[0].mean, o.history.Series(2*k, j.first, j.end))
				plain -= 2 * moments[0].mean * moments[0].mean
			}
			moments[power] = j.estimate(series, plain)
		} else if power == 1 {
			moments[1].mean, moments[1].error = plain-2*moments[0].mean*moments[0].mean, 0
		}
	}
	variance := max(0, moments[1].mean+moments[0].mean*moments[0].mean)
	s.Mean, s.Error, s.SD = o.first[k]+moments[0].mean, moments[0].error, min(math.Sqrt(variance), (s.Max-s.Min)/2)
	return s, min(math.Sqrt(variance+moments[1].error)-math.Sqrt(variance), s.Max-s.Min), moments[0].drifts
}
