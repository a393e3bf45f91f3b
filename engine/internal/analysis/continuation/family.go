package continuation

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/analysis/whole"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/nonlinear"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/flow"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/orbit"
	"github.com/turingsweep/turingsweep/engine/internal/system/conserve"
	"github.com/turingsweep/turingsweep/engine/internal/system/field"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/engine/internal/system/scales"
)

// family is the system at any value of the parameter.
type family struct {
	*Problem
	system  *model.System
	species int
	// typical is the system at a value where nothing holds by coincidence.
	typical *whole.Point
	// modes is the Laplacian's spectrum, or nil if the system has no modes that are known.
	modes  *graph.Spectrum
	recent []*member
	flow   *flow.Flow
}

// member is the system at one value.
type member struct {
	value float64
	field *field.Field
	// totals are held to those of origin. Both are zero if the system conserves nothing, and laws are then nil.
	totals conserve.Totals
	laws   []model.Law
	origin []float64
}

func newFamily(p *Problem) (*family, error) {
	const anywhere = 2 - math.Phi // of the range: the share that is furthest from any simple fraction
	f := &family{Problem: p, system: p.Analyser.System, species: len(p.Analyser.System.Species)}
	var err error
	if f.typical, err = p.Analyser.At(f.parameters(p.Low+anywhere*(p.High-p.Low)), p.Network); err != nil {
		return nil, err
	}
	if layer := p.Analyser.Modal(p.Network, f.typical.Field.Parameters[:len(f.system.Parameters)]); layer != nil && layer.HasSpectrum() {
		f.modes, err = layer.Spectrum()
	}
	return f, err
}

func (f *family) parameters(value float64) []float64 {
	return linear.Scan{Parameters: f.Parameters, Vary: f.Vary}.At(value)
}

// steps returns so many of RK4 over some time.
func (m *member) steps(time float64, count int) flow.Steps {
	return flow.Steps{Field: m.field, Length: time / float64(count), Count: count}
}

// over returns the map of those steps. It works in the units of the state's part of some scales, which may be nil if no
// derivative is wanted.
func (f *family) over(m *member, time float64, steps int, units []float64) orbit.Map {
	metric := scales.Metric{Periods: m.field.Periods}
	if units != nil {
		metric.Units = stateOf(units)
	}
	return orbit.Map{Flow: f.flow, Steps: m.steps(time, steps), Metric: metric}
}

func (f *family) at(value float64) (*member, error) {
	const kept = 4 // a point, and the two beside it for the derivative, with one to spare
	if at := slices.IndexFunc(f.recent, func(m *member) bool { return m.value == value }); at >= 0 {
		return f.recent[at], nil
	}
	m, err := &member{value: value}, error(nil)
	if f.typical.Totals.Any() {
		p, err := f.Analyser.At(f.parameters(value), f.Network)
		if err != nil {
			return nil, err
		}
		m.field, m.totals, m.laws, m.origin = p.Field, p.Totals, f.Analyser.Branch.Laws(p.Field.Parameters), f.Analyser.Origin(p)
	} else if m.field, err = field.New(f.system, f.Network, f.parameters(value), 0); err != nil {
		return nil, err
	}
	f.recent = append(f.recent[max(0, len(f.recent)+1-kept):], m)
	return m, nil
}

// byParameter returns the derivative of some equations by a central difference, which is one-sided where they end.
func (f *family) byParameter(u, scales []float64, equations func(u []float64) ([]float64, error)) ([]float64, error) {
	const (
		share    = 1e-5 // of the value: about the cube root of rounding
		nearZero = 1e-3 // of the range, which stands in for a value near zero
	)
	by := share * max(math.Abs(valueOf(u)), nearZero*min(f.High-f.Low, 1))
	for {
		slope, err := difference(u, by, equations)
		if err != nil {
			return nil, err
		}
		// A long or unstable orbit responds so strongly that the difference must be narrower.
		response := by * floats.Norm(divided(slope, scales), math.Inf(1))
		if periodOf(u) == 0 || response <= 10*share || by < 1e-12*math.Abs(valueOf(u)) {
			return slope, nil
		}
		by *= share / response
	}
}

func difference(u []float64, by float64, equations func(u []float64) ([]float64, error)) ([]float64, error) {
	var sides [][]float64
	var offsets []float64
	for _, offset := range []float64{by, -by, 0} {
		if len(sides) == 2 {
			break
		} else if r, err := equations(unknowns(stateOf(u), periodOf(u), valueOf(u)+offset)); err == nil {
			sides, offsets = append(sides, r), append(offsets, valueOf(u)+offset)
		}
	}
	if len(sides) < 2 {
		return nil, nonlinear.ErrUndefined
	}
	return times(1/(offsets[0]-offsets[1]), plus(sides[0], -1, sides[1])), nil
}

// localRate bounds the rates within the average patch.
func (f *family) localRate(m *member, x []float64) float64 {
	rate, _ := f.scalesAt(m).RateAt(x)
	return rate
}

// scalesAt keeps the typical sizes of the whole family. Those of one member may vanish, as at a Hopf point of a normal
// form.
func (f *family) scalesAt(m *member) scales.Scales { return f.typical.Scales.With(m.field.Parameters) }

// firstSizes returns the unit of each species, in which steps are measured. That of a phase is its whole period.
func (f *family) firstSizes(m *member, x []float64) []float64 {
	s := f.scalesAt(m)
	sizes := s.Around(x, scales.Situation{
		Densities: f.typical.Densities(), Periods: m.field.Periods, Rate: cmp.Or(f.localRate(m, x), s.Rate(), 1),
	})
	for species, period := range m.field.Periods {
		sizes[species] = cmp.Or(period, sizes[species])
	}
	return sizes
}

// scales returns the unit of each unknown.
func (f *family) scales(sizes, u []float64) []float64 {
	const narrowest = 1e-3 // in a narrower range, rounding would show in the parameter
	scales := slices.Repeat(sizes, len(stateOf(u))/f.species)
	return append(scales, cmp.Or(periodOf(u), 1), max(f.High-f.Low, narrowest*math.Abs(f.High)))
}
