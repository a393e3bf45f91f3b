package settle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
)

// What a run's last stretch says, where its averages speak of a longer time.

// describeEnd gives a run that is judged by its averages the regime of its end. A pattern that dies out within the
// window leaves a mean amplitude above zero, and noise that vanishes with a species may leave the others at rest.
func (r *Rule) describeEnd(v *Verdict, s *State) {
	if !r.setup.Statistical || v.solved || r.record == nil {
		return
	}
	j, _ := r.record.window(r.situation(s))
	allGone := !slices.Contains(v.Extinct, false)
	faded := j.spread <= fadedBelow && j.endsConstant(Amplitude, j.norm)
	if !v.Uniform && (allGone || faded) {
		v.Uniform = true
		v.Error = max(v.Error, v.Amplitude) // the long-time value is zero
		if v.Doubt != "" {
			v.Doubt += "; the pattern has died out, and the averages include the time before that"
		}
	}
	if r.setup.Noisy {
		resting := j.endsConstant(Amplitude, j.norm)
		for species, scale := range s.Scales {
			resting = resting && j.endsConstant(FirstMean+species, scale)
		}
		v.Oscillating = !allGone && !resting
	}
}

// endsConstant reports whether a channel has kept its latest value over the last part of the window.
func (j *judge) endsConstant(channel int, scale float64) bool {
	if j.short() {
		return false
	}
	series := j.record.history.Series(channel, j.end-(j.end-j.first)/batches, j.end)
	series = append(series, j.record.latest[channel])
	return floats.Max(series)-floats.Min(series) <= fadedBelow*scale
}

// meanErrors returns how far each species' long-time mean may be from the verdict's. That of a phase is NaN.
func (r *Rule) meanErrors(v *Verdict, s *State) []float64 {
	const (
		solvedShare = 1e-6 // of a species' size at a fixed point that attracts, which covers ill-conditioned equations
		leastSize   = 1e-4 // of the largest that a species has had, for one that ends near zero
	)
	share := r.setup.Integration.Tolerance
	if v.solved && !v.Oscillating && v.Exponent+v.ExponentError < 0 {
		share = solvedShare
	}
	var j *judge
	if r.record != nil && !v.solved {
		j, _ = r.record.window(r.situation(s))
	}
	errors := state.Sizes(s.Values, r.setup.Species)
	for species, size := range errors {
		if v.Oscillating { // the last state may be near a zero of the motion
			size = s.Scales[species]
		}
		errors[species] = share * max(size, leastSize*s.Scales[species])
		switch {
		case r.setup.Phases != nil && r.setup.Phases[species] > 0:
			errors[species] = math.NaN()
		case j != nil && j.short():
			errors[species] = s.Scales[species]
		case j != nil:
			e := j.estimate(r.record.history.Series(FirstMean+species, j.first, j.end), v.Means[species])
			errors[species] = max(errors[species], e.error+math.Abs(e.mean-v.Means[species]))
		}
		if r.record != nil && v.solved { // a given average covers part of a cycle
			errors[species] += math.Abs(v.Means[species] - r.settled.Means[species])
		}
	}
	return errors
}

// Spare takes some species off the list of the extinct ones in a run's last verdict, and their times with them.
func (r *Rule) Spare(v *Verdict, spared []bool) {
	v.ExtinctionTime = math.NaN()
	for species, p := range r.presence {
		v.Extinct[species] = v.Extinct[species] && !spared[species]
		first := math.IsNaN(v.ExtinctionTime) || p.lastSeen < v.ExtinctionTime
		if v.Extinct[species] && p.absent && first {
			v.ExtinctionTime = p.lastSeen
		}
	}
}
