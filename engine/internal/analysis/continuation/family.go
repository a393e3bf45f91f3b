package continuation

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/analysis/whole"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/system/conserve"
	"github.com/turingsweep/turingsweep/engine/internal/system/field"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/internal/numeric"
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
	flows  flows
	// pause is called every millisecond or so. Once it has returned false, dropped is set and all work fails.
	pause   func() bool
	dropped bool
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

var errUndefined = errors.New("the equations are not finite there")

func newFamily(p *Problem) (*family, error) {
	const anywhere = 0.3819660112501051
	f := &family{Problem: p, system: p.Analyser.System, species: len(p.Analyser.System.Species)}
	var err error
	if f.typical, err = p.Analyser.At(f.parameters(p.Low+anywhere*(p.High-p.Low)), p.Network); err != nil {
		return nil, err
	}
	if layer := p.Analyser.Modal(p.Network); layer != nil && layer.HasSpectrum() {
		f.modes, err = layer.Spectrum()
	}
	return f, err
}

func (f *family) parameters(value float64) []float64 {
	return linear.Scan{Parameters: f.Parameters, Vary: f.Vary}.At(value)
}

func (f *family) goesOn() bool {
	f.dropped = f.dropped || !f.pause()
	return !f.dropped
}

func (f *family) at(value float64) (*member, error) {
	const kept = 4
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
	const share, nearZero = 1e-5, 1e-3 // about the cube root of rounding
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
		return nil, errUndefined
	}
	return times(1/(offsets[0]-offsets[1]), plus(sides[0], -1, sides[1])), nil
}

// localRate bounds the rates within the average patch, and returns its Jacobian too.
func (f *family) localRate(m *member, x []float64) (float64, []float64) {
	jacobian := f.system.Patch.At(m.field.Parameters).Jacobian(state.Means(x, f.species))
	if !numeric.Finite(jacobian...) {
		clear(jacobian)
	}
	return linear.RadiusBound(jacobian, f.species, 0), jacobian
}

// firstSizes returns the unit of each species, in which steps are measured. One that is zero, or may be
// passing through zero, has the size that the others could drive it to.
func (f *family) firstSizes(m *member, x []float64) []float64 {
	own, densities := state.Sizes(x, f.species), f.typical.Densities()
	rate, jacobian := f.localRate(m, x)
	sizes := slices.Clone(own)
	for s := range sizes {
		if period := f.system.Phase(s); period > 0 {
			sizes[s] = period
		} else if !densities[s] || own[s] == 0 {
			for j, size := range own {
				sizes[s] = max(sizes[s], math.Abs(jacobian[s*f.species+j])*size/cmp.Or(rate, 1))
			}
		}
		sizes[s] = cmp.Or(sizes[s], slices.Max(own), 1)
	}
	return sizes
}

// scales returns the unit of each unknown.
func (f *family) scales(sizes, u []float64) []float64 {
	const narrowest = 1e-3 // in a narrower range, rounding would show in the parameter
	scales := slices.Repeat(sizes, len(stateOf(u))/f.species)
	return append(scales, cmp.Or(periodOf(u), 1), max(f.High-f.Low, narrowest*math.Abs(f.High)))
}

// holding is what keeps a solution's conserved totals. Those of the equations' residual vanish by themselves,
// which leaves room to ask for the right ones. The totals' own eigenvalues so move far to the stable side.
type holding struct {
	directions conserve.Directions
	scales     []float64
}

// part returns the share of a scaled vector that changes the totals.
func (h holding) part(v []float64) []float64 {
	kept := slices.Clone(v)
	h.directions.Remove(kept)
	return floats.SubTo(kept, v, kept)
}

// hold subtracts from a residual, at a rate, the gap between a state's totals and those wanted.
func (h holding) hold(residual []float64, rate float64, gap []float64) {
	excess := h.part(divided(gap, h.scales))
	floats.Mul(excess, h.scales)
	floats.AddScaled(residual, -rate, excess)
}
