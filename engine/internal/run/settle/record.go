package settle

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/timeseries"
)

// record collects the samples of one phase. Its times count from its start.
type record struct {
	species  int
	start    float64
	history  timeseries.History
	bias     timeseries.Bias // of the amplitude
	observed observations
	turns    []timeseries.Turns // of each species, on one node
	// For plain averages, and for phases too short to have a history.
	weight                  float64
	sums, latest            []float64
	lowest, highest, length float64
}

func newRecord(species int, start float64) *record {
	return &record{species: species, start: start, turns: make([]timeseries.Turns, species), lowest: math.Inf(1)}
}

// add takes the fields of a Sample.
func (r *record) add(time, span float64, channels, node []float64) {
	if r.sums == nil {
		r.sums, r.latest = make([]float64, len(channels)), make([]float64, len(channels))
	}
	t := time - r.start
	r.history.Add(t, span, channels)
	r.bias.Add(t, span, channels[:Amplitude+1])
	if t == r.length && r.weight > 0 { // the other side of a switch
		node = nil
	}
	r.weight, r.length = r.weight+span, t
	for i, x := range channels {
		r.sums[i] += span * x
		r.latest[i] = x
	}
	if a := channels[Amplitude]; a < r.lowest || a > r.highest {
		r.lowest, r.highest = min(r.lowest, a), max(r.highest, a)
	}
	for s, x := range node {
		r.turns[s].Add(t, x)
	}
}

// averages returns the plain time average of each channel.
func (r *record) averages() []float64 {
	return floats.ScaleTo(make([]float64, len(r.sums)), 1/r.weight, r.sums)
}

// oscillation describes the species that swings most on the timed node, and by what share of its own scale it does.
func (r *record) oscillation(from float64, scales []float64) (widest timeseries.Oscillation, share float64) {
	species := -1
	for s := range r.turns {
		if low, high := r.turns[s].Range(from); (high-low)/scales[s] > share {
			species, share = s, (high-low)/scales[s]
		}
	}
	if species < 0 {
		return timeseries.Oscillation{Frequency: math.NaN()}, 0
	}
	return r.turns[species].Since(from), share
}

// mainFrequency replaces a verdict's frequency, which is that of the high crests, by the main peak of the spectrum.
// If nearly every crest is a high one, the two are the same, and the crests give the more digits.
func (r *record) mainFrequency(v *Verdict, scales []float64) {
	const regular = 0.97
	if o, _ := r.oscillation(v.From, scales); !v.Oscillating || v.solved || o.Frequency*regular <= o.TurnFrequency && o.TurnFrequency*regular <= o.Frequency && o.Evenness >= regular {
		return
	}
	if peak, width := timeseries.MainFrequency(r.turns, v.From); !math.IsNaN(peak) && !(math.Abs(peak-v.Frequency) <= width/8) {
		v.Frequency = peak
	}
}
