package measure

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// The channels of a sample. The mean of each species follows, and then the
// energy of each watched mode.
const (
	Amplitude    = iota
	SquaredSpeed // |dx/dt|², summed over nodes and species
	SquaredJerk  // likewise for the third derivative
	FirstMean
)

// Record collects the samples of one stretch of a run.
type Record struct {
	species int
	history history
	turns   []Turns // of each species, on one node
	// For plain averages, and for stretches too short to have a history.
	weight                  float64
	sums, latest            []float64
	lowest, highest, length float64
}

// NewRecord returns an empty record.
func NewRecord(species int) *Record {
	return &Record{species: species, turns: make([]Turns, species), lowest: math.Inf(1)}
}

// Add records a sample that stands for a span of time, at time t from the
// record's start. The probe holds the species on one node.
func (r *Record) Add(t, span float64, sample, probe []float64) {
	if r.sums == nil {
		r.sums, r.latest = make([]float64, len(sample)), make([]float64, len(sample))
	}
	r.history.add(t, span, sample)
	r.weight, r.length = r.weight+span, t
	for i, x := range sample {
		r.sums[i] += span * x
		r.latest[i] = x
	}
	if a := sample[Amplitude]; a < r.lowest || a > r.highest {
		r.lowest, r.highest = min(r.lowest, a), max(r.highest, a)
	}
	for s, x := range probe {
		r.turns[s].Add(t, x)
	}
}

// MoveProbe forgets the node that was probed so far.
func (r *Record) MoveProbe() { clear(r.turns) }

// Length returns the time of the latest sample.
func (r *Record) Length() float64 { return r.length }

// averages returns the plain time average of each channel.
func (r *Record) averages() []float64 {
	return floats.ScaleTo(make([]float64, len(r.sums)), 1/r.weight, r.sums)
}

// oscillation describes the probed species that swings most.
func (r *Record) oscillation(from float64) oscillation {
	widest := oscillation{frequency: math.NaN()}
	for s := range r.turns {
		if o := r.turns[s].since(from); o.high-o.low > widest.high-widest.low {
			widest = o
		}
	}
	return widest
}
