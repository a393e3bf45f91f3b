package solve

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/internal/elementary"
)

// mapping is the derivative M of a map that advances the state by some time.
type mapping struct {
	duration float64
	// admit projects a vector on the directions that count, of which there are so many.
	admit   func([]float64)
	freedom int
	// advance replaces admitted vectors by their images, which it admits. It reports whether it could.
	advance func([][]float64) bool
	// rate returns the eigenvalue that a multiplier stands for, and its derivative's size. It is nil for a flow.
	rate func(multiplier complex128) (rate complex128, slope float64)
	// narrow is set if advance gains nothing from lanes. A Krylov space of a smaller block is then as good at less than half the size.
	narrow bool
}

// monodromy is the linearisation of Φ(x) - x = 0. It knows M on a subspace: on all
// directions of a small system, and otherwise on a block Krylov space, which holds the slow ones.
type monodromy struct {
	solver *solver
	of     mapping
	// basis is orthonormal, and images holds M times each. Both are nil if the subspace is the whole.
	basis, images [][]float64
	// next is orthonormal to basis, and spans what images has outside it.
	next [][]float64
	// projected is M on the subspace, and shifted is 1 + shift - projected.
	projected *mat.Dense
	shift     float64
	shifted   *mat.LU
	// vector is the leading Ritz vector that leading found, as its real and imaginary parts.
	vector [2][]float64
}

// monodromy returns nil if it fails. The seed, if not nil, is a residual that is to be corrected well.
// The shift is a rate, as in denseJacobian.
func (s *solver) monodromy(of mapping, seed []float64, shift float64) *monodromy {
	m, n := &monodromy{solver: s, of: of, shift: shift * of.duration}, len(s.x)
	if n > largestDense {
		if seed != nil {
			m.propose(slices.Clone(seed))
		}
		if !m.grow(m.capacity() / 2) {
			return nil
		}
		return m
	}
	columns := make([][]float64, n)
	for i := range columns {
		columns[i] = make([]float64, n)
		columns[i][i] = 1
		of.admit(columns[i])
	}
	if !of.advance(columns) {
		return nil
	}
	m.setProjection(mat.DenseCopyOf(mat.NewDense(n, n, slices.Concat(columns...)).T()))
	return m
}

func (m *monodromy) setProjection(projected *mat.Dense) {
	var shifted mat.Dense
	shifted.Scale(-1, projected)
	for i := range shifted.RawMatrix().Rows {
		shifted.Set(i, i, shifted.At(i, i)+1+m.shift)
	}
	m.projected, m.shifted = projected, m.solver.factorise(&shifted)
}

// capacity is the largest size of the Krylov space. With its images it takes up to half a gigabyte.
func (m *monodromy) capacity() int {
	const most, fewest, values = 16 * block, 4 * block, 1 << 25
	if m.of.narrow {
		return 3 * most / 8
	}
	return max(fewest, min(most, values/len(m.solver.x)/block*block))
}

// propose adds what is new in a vector to next. It reports whether there was any.
func (m *monodromy) propose(v []float64) bool {
	const dependent = 1e-12
	before := length(v)
	for range 2 { // once leaves too much rounding, where little is new
		m.of.admit(v)
		for _, b := range slices.Concat(m.basis, m.next) {
			floats.AddScaled(v, -floats.Dot(v, b), b)
		}
		size := length(v)
		if !(size > dependent*before) {
			return false
		}
		floats.Scale(1/size, v)
		before = 1
	}
	m.next = append(m.next, v)
	return true
}

// grow extends the Krylov space to about a size.
func (m *monodromy) grow(size int) bool {
	block := block
	if m.of.narrow {
		block = 2
	}
	for len(m.basis) < min(size, m.of.freedom) {
		for len(m.next) < block && len(m.basis)+len(m.next) < m.of.freedom {
			if !m.propose(m.solver.randomDirection()) {
				break
			}
		}
		images := make([][]float64, len(m.next))
		for i, v := range m.next {
			images[i] = slices.Clone(v)
		}
		if len(images) == 0 || !m.of.advance(images) {
			return false
		}
		m.basis, m.images, m.next = append(m.basis, m.next...), append(m.images, images...), nil
		for _, image := range images {
			m.propose(slices.Clone(image))
		}
		m.solver.spend(8 * float64(block*len(m.basis)*len(m.solver.x)))
	}
	k := len(m.basis)
	projected := mat.NewDense(k, k, nil)
	projected.Apply(func(i, j int, _ float64) float64 { return floats.Dot(m.basis[i], m.images[j]) }, projected)
	m.setProjection(projected)
	return true
}

// correct solves (1 + shift - M) step = r on the subspace. Outside it M is small, and one plain step of the map serves.
func (m *monodromy) correct(r []float64) []float64 {
	if m.basis == nil {
		step := solveWith(m.shifted, r)
		m.of.admit(step)
		return step
	}
	along := make([]float64, len(m.basis))
	for i, b := range m.basis {
		along[i] = floats.Dot(b, r)
	}
	weights := solveWith(m.shifted, along)
	step := dense.Combine(m.images, weights)
	floats.AddScaled(step, -m.shift, dense.Combine(m.basis, weights))
	floats.Add(step, r)
	m.of.admit(step)
	return step
}

func (m *monodromy) apply(v []float64) []float64 {
	image := slices.Clone(v)
	if m.of.admit(image); !m.of.advance([][]float64{image}) {
		return nil
	}
	floats.Sub(image, v)
	m.of.admit(image)
	return image
}

func bySize(a, b complex128) int { return cmp.Compare(cmplx.Abs(a), cmplx.Abs(b)) }

// leading returns log(μ)/duration for the largest multiplier μ.
func (m *monodromy) leading() (complex128, float64) {
	const (
		rounding     = 1e-14
		mostRestarts = 12
		accuracy     = 0.01 // of the exponent
	)
	exponent := func(multiplier complex128, residual float64) (complex128, float64) {
		if m.of.rate != nil {
			rate, slope := m.of.rate(multiplier)
			return rate, slope * (rounding + residual)
		}
		return cmplx.Log(multiplier) / complex(m.of.duration, 0), (rounding + residual) / cmplx.Abs(multiplier) / m.of.duration
	}
	if m.basis == nil {
		if multipliers := m.solver.eigenvalues(m.projected); multipliers != nil {
			return exponent(slices.MaxFunc(multipliers, bySize), 0)
		}
		return cmplx.NaN(), math.NaN()
	}
	// A full space is needed before a small residual is believed, since the leading direction may begin with a tiny share.
	for restarts := 0; m.grow(m.capacity()); restarts++ {
		pairs := m.ritzPairs()
		if pairs == nil {
			break
		}
		rate, uncertainty := exponent(pairs[0].Value, m.residual(pairs[0]))
		if uncertainty <= max(accuracy*math.Abs(real(rate)), marginalRate/4*m.solver.rate) || restarts == mostRestarts {
			return rate, uncertainty
		}
		m.restart(pairs)
	}
	return cmplx.NaN(), math.NaN()
}

// ritzPairs returns one of each conjugate pair, the largest first.
func (m *monodromy) ritzPairs() []dense.Eigen {
	m.solver.spend(25 * elementary.Pow(float64(len(m.basis)), 3))
	pairs := dense.Eigenpairs(m.projected)
	slices.SortStableFunc(pairs, func(a, b dense.Eigen) int {
		if m.of.rate == nil {
			return bySize(b.Value, a.Value)
		}
		first, _ := m.of.rate(a.Value)
		second, _ := m.of.rate(b.Value)
		return cmp.Compare(real(second), real(first))
	})
	return pairs
}

// residual returns |M v - μ v|, and keeps v.
func (m *monodromy) residual(p dense.Eigen) float64 {
	m.vector = [2][]float64{dense.Combine(m.basis, p.Vector[0]), dense.Combine(m.basis, p.Vector[1])}
	re, im := dense.Combine(m.images, p.Vector[0]), dense.Combine(m.images, p.Vector[1])
	floats.AddScaled(re, -real(p.Value), m.vector[0])
	floats.AddScaled(re, imag(p.Value), m.vector[1])
	floats.AddScaled(im, -real(p.Value), m.vector[1])
	floats.AddScaled(im, -imag(p.Value), m.vector[0])
	return math.Hypot(length(re), length(im))
}

// restart keeps the leading part of the space, as in Stewart's Krylov-Schur method. What its images have outside it is still in next.
func (m *monodromy) restart(pairs []dense.Eigen) {
	const dependent = 1e-8
	var kept, basis, images [][]float64
	for _, pair := range pairs {
		if len(kept) >= m.capacity()/3 {
			break
		}
		for _, weights := range pair.Vector {
			for range 2 {
				for _, other := range kept {
					floats.AddScaled(weights, -floats.Dot(weights, other), other)
				}
			}
			if size := length(weights); size > dependent {
				floats.Scale(1/size, weights)
				kept, basis, images = append(kept, weights), append(basis, dense.Combine(m.basis, weights)), append(images, dense.Combine(m.images, weights))
			}
		}
	}
	m.basis, m.images = basis, images
}
