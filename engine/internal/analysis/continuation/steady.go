package continuation

import (
	"cmp"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/system/conserve"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// steady is f(x) = 0 with a dense Jacobian: on the whole network, or if it is uniform on one patch.
type steady struct{ *tracer }

// rounding is the share of the fastest rate to which an eigenvalue is known.
const rounding = 1e-13

var errEigenvalues = errors.New("the eigenvalues do not converge")

func (s steady) resolve([]float64, []float64, *node) (resolution, error) { return resolution{}, nil }

func (s steady) residual(u []float64, _ resolution) ([]float64, error) {
	m, err := s.at(valueOf(u))
	if err != nil {
		return nil, err
	}
	var rates []float64
	if s.Uniform {
		rates = s.system.Patch.At(m.field.Parameters).Rates(stateOf(u))
	} else {
		rates = m.field.Rates(stateOf(u))
	}
	if s.hold(m, rates, s.Restoring, stateOf(u)); !numeric.Finite(rates...) {
		return nil, errUndefined
	}
	return rates, nil
}

// holding returns that of the branch, whose units never change.
func (t *tracer) holding(m *member) holding {
	totals, scales := m.totals, slices.Repeat(t.FirstSizes, t.Network.Nodes())
	if t.Uniform {
		totals, scales = conserve.Of(nil, m.laws, [][]int{{0}}), t.FirstSizes
	}
	return holding{totals.Directions(scales), scales}
}

// hold adds to a residual what keeps the totals of a state.
func (t *tracer) hold(m *member, residual []float64, rate float64, x []float64) {
	if m.origin == nil {
		return
	}
	origin := m.origin
	if t.Uniform {
		origin = state.Means(origin, t.species)
	}
	if t.Surplus != nil {
		origin = plus(origin, 1, t.Surplus)
	}
	t.holding(m).hold(residual, rate, plus(x, -1, origin))
}

// held returns a function that does the same to the image of a displacement.
func (t *tracer) held(m *member, rate float64) func(image, displacement []float64) {
	if m.origin == nil {
		return func(_, _ []float64) {}
	}
	h := t.holding(m)
	return func(image, displacement []float64) { h.hold(image, rate, displacement) }
}

// jacobian returns that of the rates, and a bound on its eigenvalues.
func (s steady) jacobian(m *member, x []float64) (dense.Matrix, float64) {
	if s.Uniform {
		entries := s.system.Patch.At(m.field.Parameters).Jacobian(x)
		return slices.Collect(slices.Chunk(entries, len(x))), linear.RadiusBound(entries, len(x), 0)
	}
	sparse, matrix := m.field.Jacobian(x), dense.New(len(x))
	for i, row := range sparse {
		for _, e := range row {
			matrix[i][e.Column] = e.Value
		}
	}
	return matrix, sparse.Radius()
}

func (s steady) linearise(u, scales []float64, r resolution, border [2][]float64, _ bool) (*linearisation, error) {
	byValue, err := s.byParameter(u, scales, func(u []float64) ([]float64, error) { return s.residual(u, r) })
	m, undefined := s.at(valueOf(u))
	if err = cmp.Or(undefined, err); err != nil {
		return nil, err
	}
	n, held := len(byValue), s.held(m, s.Restoring)
	l, radius := newLinearisation(scales, [2][]float64{make([]float64, n), byValue}, border), 0.0
	l.projected, radius = s.jacobian(m, stateOf(u))
	for j := 0; j < n && m.origin != nil; j++ {
		image, unit := make([]float64, n), make([]float64, n)
		unit[j] = 1
		held(image, unit)
		for i, v := range image {
			l.projected[i][j] += v
		}
	}
	for i, row := range l.projected {
		floats.Mul(row, scales[:n])
		if floats.Scale(1/scales[i], row); !numeric.Finite(row...) {
			return nil, errUndefined
		}
	}
	l.uncertainty, l.rounding = rounding*radius, rounding*radius/10
	l.factorise(l.uncertainty / 10) // which keeps a direction that is truly neutral from swamping the others
	return l, nil
}

func (s steady) spectrum(n *node, only int) (*spectrum, error) {
	if s.Uniform {
		return s.byModes(n.U, only)
	}
	if only < 0 && s.large() {
		if quick := s.quickSpectrum(n); quick != nil {
			return quick, nil
		}
	}
	values := n.linear.projected.Eigenvalues()
	if values == nil {
		return nil, errEigenvalues
	}
	return &spectrum{Groups: []group{newGroup(s.withoutTotals(values, n.U), 0, 1)}, Uncertainty: 10 * n.linear.uncertainty}, nil
}

// withoutTotals drops the eigenvalues that holding has made.
func (s steady) withoutTotals(values []complex128, u []float64) (kept []complex128) {
	m, _ := s.at(valueOf(u))
	gap := func(i int) float64 { return floats.Norm([]float64{real(values[i]) + s.Restoring, imag(values[i])}, 1) }
	for _, i := range numeric.Rising(len(values), gap)[s.holding(m).directions.Len():] {
		kept = append(kept, values[i])
	}
	return kept
}

// expansion returns that about a uniform state.
func (f *family) expansion(u []float64) (*linear.Local, error) {
	m, err := f.at(valueOf(u))
	if err != nil {
		return nil, err
	}
	patch, parameters := f.system.Patch, m.field.Parameters
	return linear.About(patch, parameters, stateOf(u), patch.At(parameters).Jacobian(stateOf(u)), m.laws)
}

func modeMatrix(l *linear.Local, space graph.Space) dense.Matrix {
	raw := l.SpaceMatrix(space).RawMatrix()
	return slices.Collect(slices.Chunk(raw.Data, raw.Cols))
}

func (f *family) byModes(u []float64, only int) (*spectrum, error) {
	local, err := f.expansion(u)
	if err != nil {
		return nil, err
	}
	s := &spectrum{Groups: make([]group, len(f.modes.Spaces)), Uncertainty: local.Neutral()}
	for k, space := range f.modes.Spaces {
		if only >= 0 && k != only || local.Frozen(space.Value) {
			continue
		}
		values := modeMatrix(local, space).Eigenvalues()
		if values == nil {
			return nil, errEigenvalues
		}
		s.Groups[k] = newGroup(values, 0, space.Multiplicity())
	}
	return s, nil
}
