package solve

import (
	"cmp"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/krylov"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/flow"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/orbit"
)

// mapping is the derivative M of a map that advances the state by some time.
type mapping struct {
	krylov.Operator
	duration float64
	// rate returns the eigenvalue that a multiplier stands for, and its derivative's size. It is nil for a flow.
	rate func(multiplier complex128) (rate complex128, slope float64)
}

// monodromy is the linearisation of Φ(x) - x = 0.
type monodromy struct {
	*orbit.Monodromy
	solver *solver
	of     mapping
	// shifted is 1 + shift - Matrix.
	shift   float64
	shifted *dense.LU
}

// monodromy takes a residual that is to be corrected well, and a shift that is a rate, as in denseJacobian.
func (s *solver) monodromy(of mapping, seed []float64, shift float64) (*monodromy, error) {
	of.Spend = s.spend
	m := &monodromy{solver: s, of: of, shift: shift * of.duration}
	var err error
	if len(s.x) > largestDense {
		m.Monodromy, err = orbit.PartialMonodromy(of.Operator, m.capacity()/2, seed)
	} else {
		m.Monodromy, err = orbit.WholeMonodromy(of.Operator)
	}
	if err != nil {
		return nil, err
	}
	m.factorise()
	return m, nil
}

func (m *monodromy) factorise() {
	shifted := m.Matrix.Leading(len(m.Matrix))
	for i, row := range shifted {
		floats.Scale(-1, row)
		row[i] += 1 + m.shift
	}
	m.solver.spendCubes(eliminationCost, len(shifted))
	m.shifted = shifted.Factorise()
}

// capacity is the largest size of the Krylov space.
func (m *monodromy) capacity() int {
	const (
		most   = 16 * flow.Block
		fewest = 4 * flow.Block
		values = 1 << 25 // with their images, half a gigabyte
		narrow = 48      // a space of smaller blocks is as good at less than half the size
	)
	if m.of.Block < flow.Block {
		return narrow
	}
	return max(fewest, min(most, values/len(m.solver.x)/flow.Block*flow.Block))
}

func (m *monodromy) project(v []float64) {
	if m.of.Project != nil {
		m.of.Project(v)
	}
}

// correct solves (1 + shift - M) step = r on the space. Outside it M is small, and one plain step of the map serves.
func (m *monodromy) correct(r []float64) []float64 {
	step := m.shifted.Solve(m.Coordinates(r))
	if m.Space != nil {
		weights := step
		step = dense.Combine(m.Space.Images, weights)
		floats.AddScaled(step, -m.shift, dense.Combine(m.Space.Basis, weights))
		floats.Add(step, r)
	}
	m.project(step)
	return step
}

func (m *monodromy) apply(v []float64) ([]float64, error) {
	image := slices.Clone(v)
	m.project(image)
	if err := m.of.Apply([][]float64{image}); err != nil {
		return nil, err
	}
	floats.Sub(image, v)
	m.project(image)
	return image, nil
}

// exponentOf returns log(μ)/duration for a multiplier μ, unless the mapping has a rate of its own.
func (m *monodromy) exponentOf(multiplier krylov.Ritz) exponent {
	const rounding = 1e-14 // of the matrix, whose norm is about 1
	miss := rounding + multiplier.Residual
	if m.of.rate != nil {
		rate, slope := m.of.rate(multiplier.Value)
		return exponent{real(rate), slope * miss}
	}
	size := cmplx.Abs(multiplier.Value)
	return exponent{math.Log(size) / m.of.duration, miss / size / m.of.duration}
}

func (m *monodromy) leading() (exponent, error) {
	multiplier, err := m.leadingMultiplier()
	return m.exponentOf(multiplier), err
}

// leadingMultiplier has a vector only on a Krylov space.
func (m *monodromy) leadingMultiplier() (krylov.Ritz, error) {
	const (
		mostRestarts = 12   // after which the error is reported as it is
		accuracy     = 0.01 // of the exponent
	)
	rank := func(value complex128) float64 {
		return m.exponentOf(krylov.Ritz{Eigen: dense.Eigen{Value: value}}).value
	}
	if m.Space == nil {
		m.solver.spendCubes(eigenvaluesCost, len(m.Matrix))
		values := m.Matrix.Eigenvalues()
		if values == nil {
			return krylov.Ritz{}, dense.ErrEigenvalues
		}
		value := slices.MaxFunc(values, func(a, b complex128) int { return cmp.Compare(rank(a), rank(b)) })
		return krylov.Ritz{Eigen: dense.Eigen{Value: value}}, nil
	}
	pair, err := m.Space.Leading(krylov.Search{
		Rank: rank, Capacity: m.capacity(), MostRestarts: mostRestarts,
		Converged: func(pair krylov.Ritz) bool {
			e := m.exponentOf(pair)
			return e.error <= max(accuracy*math.Abs(e.value), marginalRate/4*m.solver.rate)
		},
	})
	if err != nil && !errors.Is(err, krylov.ErrUnconverged) {
		return pair, err
	}
	m.Matrix = m.Space.Projected()
	m.factorise()
	return pair, nil
}
