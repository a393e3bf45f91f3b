package continuation

import (
	"cmp"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/analysis/whole"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/nonlinear"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/orbit"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// steady is f(x) = 0 with a dense Jacobian: on the whole network, or if it is uniform on one patch.
type steady struct{ *tracer }

// rounding is the share of the fastest rate to which an eigenvalue is known.
const rounding = 1e-13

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
		rates = s.frame().Rates(m.field.Rates(stateOf(u)))
	}
	s.constrain(m, rates, s.Restoring, stateOf(u))
	if !numeric.Finite(rates...) {
		return nil, nonlinear.ErrUndefined
	}
	return rates, nil
}

// jacobian returns that of the rates, and a bound on its eigenvalues.
func (s steady) jacobian(m *member, x []float64) (dense.Matrix, float64) {
	if s.Uniform {
		entries := s.system.Patch.At(m.field.Parameters).Jacobian(x)
		return dense.FromRows(entries, len(x)), dense.RadiusBound(entries, len(x), 0)
	}
	sparse := s.frame().Jacobian(m.field.Jacobian(x))
	matrix := sparse.Dense()
	// The phase that turns the frame has no equation. This keeps it where it is, as the constraint does a total.
	for _, i := range s.frame().References() {
		matrix[i][i] = -s.Restoring
	}
	return matrix, sparse.Radius()
}

// frame returns that in which locked phases stand still.
func (s steady) frame() whole.Frame {
	if s.Uniform {
		return nil
	}
	return s.typical.Frame()
}

func (s steady) linearise(u, scales []float64, r resolution, border [2][]float64, _ bool) (*linearisation, error) {
	byValue, err := s.byParameter(u, scales, func(u []float64) ([]float64, error) { return s.residual(u, r) })
	m, undefined := s.at(valueOf(u))
	if err = cmp.Or(undefined, err); err != nil {
		return nil, err
	}
	n := len(byValue)
	matrix, radius := s.jacobian(m, stateOf(u))
	if m.origin != nil {
		constraint := s.constraint(m)
		for j := range n {
			image, unit := make([]float64, n), make([]float64, n)
			unit[j] = 1
			constraint.restore(image, s.Restoring, unit)
			for i, v := range image {
				matrix[i][j] += v
			}
		}
	}
	for i, row := range matrix {
		floats.Mul(row, scales[:n])
		floats.Scale(1/scales[i], row)
		if !numeric.Finite(row...) {
			return nil, nonlinear.ErrUndefined
		}
	}
	l := newLinearisation(scales, [2][]float64{make([]float64, n), byValue}, border)
	l.Monodromy = &orbit.Monodromy{Matrix: matrix}
	l.uncertainty, l.rounding = rounding*radius, rounding*radius/10
	l.factorise(l.uncertainty / 10) // which keeps a direction that is truly neutral from swamping the others
	return l, nil
}

func (s steady) spectrum(n *node, only int) (*spectrum, error) {
	if s.Uniform {
		return s.byModes(n.U, only)
	}
	if only < 0 && s.large() && s.frame() == nil {
		if quick := s.quickSpectrum(n); quick != nil {
			return quick, nil
		}
	}
	values := n.linear.Matrix.Eigenvalues()
	if values == nil {
		return nil, dense.ErrEigenvalues
	}
	return &spectrum{Groups: []group{newGroup(s.withoutTotals(values, n.U), 0, 1)}, Uncertainty: 10 * n.linear.uncertainty}, nil
}

// withoutTotals drops the eigenvalues that the constraint and the frame have made.
func (s steady) withoutTotals(values []complex128, u []float64) (kept []complex128) {
	m, _ := s.at(valueOf(u))
	gap := func(i int) float64 { return floats.Norm([]float64{real(values[i]) + s.Restoring, imag(values[i])}, 1) }
	made := s.constraint(m).directions.Len() + len(s.frame().References())
	for _, i := range numeric.Rising(len(values), gap)[made:] {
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
	return linear.About(patch, parameters, stateOf(u), patch.At(parameters).Jacobian(stateOf(u)), m.laws, f.typical.Scales.Units(stateOf(u)))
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
		values := local.SpaceMatrix(space).Eigenvalues()
		if values == nil {
			return nil, dense.ErrEigenvalues
		}
		s.Groups[k] = newGroup(values, 0, space.Multiplicity())
	}
	return s, nil
}
