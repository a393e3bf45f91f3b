package synchrony

import (
	"errors"
	"iter"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/nonlinear"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Sample is the least stable mode, other than a uniform one, at a value of a parameter.
type Sample struct {
	At     float64
	Fate   Fate
	Period float64
	Space  graph.Space
	Exponent
}

// side is the exponent's sign if it lies so many errors from zero, and otherwise 0.
func (s Sample) side(errors float64) float64 {
	if math.Abs(s.Value) > errors*s.Error {
		return math.Copysign(1, s.Value)
	}
	return 0
}

// decisive is how many errors from zero an exponent must lie to count as a side. One would be
// passed by chance at one sample in a hundred, and a scan has about as many.
const decisive = 2

// leading returns the least stable of some modes. Where one is unstable beyond doubt, or all are stable, it may be
// another on that side.
func (u *Uniform) leading(spaces []graph.Space) Sample {
	best := Sample{Fate: u.fate, Period: u.period, Exponent: unresolved()}
	brief := make([]Exponent, len(spaces))
	for k, space := range spaces {
		brief[k] = u.Exponent(complex(space.Value, space.Imag), true)
	}
	reach := func(k int) float64 { return brief[k].Value + decisive*brief[k].Error }
	for _, k := range numeric.Falling(len(spaces), reach) {
		e := brief[k]
		if math.IsNaN(e.Value) || reach(k) < 0 && !math.IsNaN(best.Value) || best.side(decisive) > 0 {
			break
		} else if u.fate != Periodic {
			e = u.Exponent(complex(spaces[k].Value, spaces[k].Imag), false)
		}
		if brief[k] = e; e.Value > best.Value || math.IsNaN(best.Value) {
			best.Space, best.Exponent = spaces[k], e
		}
	}
	if best.side(1) <= 0 && slices.ContainsFunc(brief, func(e Exponent) bool { return math.IsNaN(e.Value) }) {
		best.Exponent = unresolved()
	}
	return best
}

// Crossing is where the uniform motion loses or gains its stability.
type Crossing struct {
	Sample
	// Uncertainty is how far from At the exponent must be taken, on both sides, to differ from zero by its error.
	Uncertainty float64
	// Slope is the exponent's derivative. It is infinite where the exponent leaps across zero, because the patch
	// changes its attractor.
	Slope float64
}

// Crossings follows rising or falling values of one parameter. A crossing lies between two values whose exponents are
// on opposite sides beyond doubt, with none between them that is. It returns those for which the earlier is among the
// first own values, and reads on only as far as that needs. So scans that share out a line find each crossing once.
func (a *Analyser) Crossings(parameters []float64, vary int, values iter.Seq[float64], own int, n *graph.Network) ([]Crossing, error) {
	layer, err := a.Layer(n)
	if err != nil {
		return nil, err
	}
	spectrum, err := layer.Spectrum()
	if err != nil {
		return nil, err
	}
	spaces := slices.DeleteFunc(slices.Clone(spectrum.Spaces), func(s graph.Space) bool { return s.Value == 0 && s.Imag == 0 })
	parameters = slices.Clone(parameters)
	sample := func(value float64) Sample {
		parameters[vary] = value
		s := Sample{Fate: Diverges, Exponent: unresolved()}
		if u, err := a.At(parameters, n); err == nil {
			s = u.leading(spaces)
		}
		s.At = value
		return s
	}
	var found []Crossing
	var last *Sample
	for value := range values {
		if own--; own < 0 && last == nil || len(spaces) == 0 {
			break
		}
		s := sample(value)
		if s.Fate >= Rests {
			last = nil
		} else if side := s.side(decisive); side != 0 {
			if last != nil && last.side(decisive) != side {
				found = append(found, locate(sample, *last, s)...)
			}
			if last = &s; own < 0 {
				break
			}
		}
	}
	return found, nil
}

var errRests = errors.New("the patch stops moving")

// locate returns the crossing between two samples on opposite sides, or none if the patch stops moving between them.
func locate(sample func(float64) Sample, from, to Sample) []Crossing {
	const (
		narrowest        = 1e-9 // of the interval
		narrowestInChaos = 1e-3 // where a sample is costly, and its error allows no more
	)
	if from.At > to.At {
		from, to = to, from
	}
	point := func(s Sample) nonlinear.Point[Sample] {
		return nonlinear.Point[Sample]{At: s.At, Value: s.Value, Noise: s.Error, Data: s}
	}
	trial := func(at float64, _ nonlinear.Bracket[Sample]) (nonlinear.Point[Sample], error) {
		s := sample(at)
		if s.Fate >= Rests {
			return point(s), errRests
		}
		return point(s), nil
	}
	limit := narrowestInChaos
	zero, err := nonlinear.Root(nonlinear.Bracket[Sample]{A: point(from), B: point(to)}, limit*(to.At-from.At), trial)
	if err == nil && !zero.Resolved && zero.A.Data.Fate == Periodic && zero.B.Data.Fate == Periodic {
		limit = narrowest
		zero, err = nonlinear.Root(zero.Bracket, limit*(to.At-from.At), trial)
	}
	low, high := zero.A.Data, zero.B.Data
	switch {
	case errors.Is(err, errRests):
		return nil
	case err != nil: // an exponent could not be resolved
		return []Crossing{bracketed(low, high, false)}
	case zero.Resolved:
		return []Crossing{surround(sample, zero.Best.Data, (high.Value-low.Value)/(high.At-low.At), from, to)}
	}
	// A continuous exponent would have come down in proportion to the interval.
	return []Crossing{bracketed(low, high, math.Abs(high.Value-low.Value) > math.Sqrt(limit)*math.Abs(to.Value-from.Value))}
}

// bracketed describes a crossing by its unstable side, where no value between two samples has an exponent of zero.
func bracketed(low, high Sample, leaps bool) Crossing {
	width := high.At - low.At
	c := Crossing{Sample: high, Uncertainty: width / 2, Slope: (high.Value - low.Value) / width}
	if low.Value > 0 {
		c.Sample = low
	}
	if c.At = low.At + width/2; leaps {
		c.Slope *= math.Inf(1)
	}
	return c
}

// surround measures a root's uncertainty and slope, by going out from it until the exponent has the sign of each end.
func surround(sample func(float64) Sample, root Sample, slope float64, from, to Sample) Crossing {
	const apart = 1e-3 // of the interval, so that rounding and the errors do not spoil the slope
	beyond := func(end Sample, distance float64) Sample {
		for ; distance < math.Abs(end.At-root.At); distance *= 2 {
			if s := sample(root.At + math.Copysign(distance, end.At-root.At)); s.side(1) == end.side(1) {
				return s
			}
		}
		return end
	}
	first := max(1.25*(root.Error+math.Abs(root.Value))/math.Abs(slope), 1e-15*(to.At-from.At))
	low, high := beyond(from, first), beyond(to, first)
	left, right := low, high
	if wide := apart * (to.At - from.At); high.At-low.At < wide {
		left, right = beyond(from, wide), beyond(to, wide)
	}
	c := Crossing{Sample: root, Slope: (right.Value - left.Value) / (right.At - left.At)}
	c.At = min(max(root.At-root.Value/c.Slope, low.At), high.At)
	c.Uncertainty = max(c.At-low.At, high.At-c.At)
	return c
}
