package work

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/study/tables"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// outcome is what happened at a point on one network, over all its starts.
type outcome struct {
	instability string
	// Each set has a bit for all that occurred. Beyond 64 species, some share one.
	regimes, attractors, extinct uint64
	// amplitudes holds the least and the greatest of the runs that were measured, if any were.
	// slack is how far each may be off.
	measured   bool
	amplitudes [2]float64
	slack      float64
}

func (o *outcome) add(run *pb.Run, tolerance float64) {
	o.regimes |= 1 << (1 + slices.Index(regimes, engine.Regime(run.GetRegime()))) // a failed run has none
	kind := slices.Index(engine.Attractors(), tables.AttractorOf(run))
	if kind >= 0 {
		o.attractors |= 1 << kind
	}
	for species, gone := range run.GetExtinct() {
		if gone {
			o.extinct |= 1 << (species % 64)
		}
	}
	a := run.GetAmplitude()
	if !numeric.Finite(a) {
		return
	}
	if !o.measured {
		o.measured = true
		o.amplitudes = [2]float64{a, a}
	}
	o.amplitudes = [2]float64{min(o.amplitudes[0], a), max(o.amplitudes[1], a)}
	o.slack = max(o.slack, tolerance*a)
	if run.GetAmplitudeError() > o.slack {
		o.slack = run.GetAmplitudeError()
	}
}

// unlike does not count an attractor that was not established as one of its own.
func (o *outcome) unlike(other *outcome) bool {
	return o.instability != other.instability || o.regimes != other.regimes || o.extinct != other.extinct ||
		o.attractors != other.attractors && o.attractors != 0 && other.attractors != 0
}

// jumps reports whether an amplitude changes between the middle two points by more than their errors and twice what
// the slope on either side would give. On a smooth curve that ends as the cells shrink, and at a jump it never does.
func jumps(line *[4]outcome, lengths [3]float64, which int) bool {
	if !line[1].measured || !line[2].measured {
		return false
	}
	rise := func(i int) float64 { return math.Abs(line[i+1].amplitudes[which] - line[i].amplitudes[which]) }
	slope := 0.0
	for _, i := range []int{0, 2} {
		if line[i].measured && line[i+1].measured && !line[i].unlike(&line[i+1]) {
			slope = max(slope, rise(i)/lengths[i])
		}
	}
	return rise(1) > 2*slope*lengths[1]+line[1].slack+line[2].slack
}
