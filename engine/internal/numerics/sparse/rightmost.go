package sparse

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/krylov"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// subspace is a matrix on the vectors that meet some constraints, which may be nil.
type subspace struct {
	matrix      Matrix
	constraints Constraints
	radius      float64
}

// rightmost works out all eigenvalues of a small matrix, and of a moderate one whose Krylov space does not converge.
func (s subspace) rightmost() (Leading, error) {
	const (
		small    = 300  // rows, up to which that is quicker
		moderate = 1600 // rows, for which it takes some seconds
	)
	if len(s.matrix) == 1 && s.constraints == nil {
		return Leading{Eigen: dense.Eigen{Value: complex(s.matrix[0][0].Value, 0), Vector: [2][]float64{{1}, {0}}}}, nil
	}
	if len(s.matrix) > small {
		if found, err := s.byKrylovSpace(); err == nil || len(s.matrix) > moderate {
			return found, err
		}
	}
	return s.byAllEigenvalues()
}

func (s subspace) project(v []float64) {
	if s.constraints != nil {
		s.constraints.Remove(v)
	}
}

func (s subspace) times(v []float64) []float64 {
	image := s.matrix.Times(v)
	s.project(image)
	return image
}

// operator is a function of the matrix, given by its product with a vector.
func (s subspace) operator(times func([]float64) []float64) krylov.Operator {
	op := krylov.Operator{Length: len(s.matrix), Dimension: len(s.matrix), Block: 1}
	op.Apply = func(vectors [][]float64) error {
		for _, v := range vectors {
			copy(v, times(v))
		}
		return nil
	}
	if s.constraints != nil {
		op.Project = s.constraints.Remove
		op.Dimension -= s.constraints.Len()
	}
	return op
}

func byRealPart(a, b complex128) int {
	return cmp.Or(cmp.Compare(real(a), real(b)), cmp.Compare(imag(a), imag(b)))
}

// overlap returns |wᵀv| for unit left and right eigenvectors. One over it is the eigenvalue's condition number.
func overlap(left, right [2][]float64) float64 {
	return math.Hypot(
		floats.Dot(left[0], right[0])-floats.Dot(left[1], right[1]),
		floats.Dot(left[0], right[1])+floats.Dot(left[1], right[0]),
	)
}

func conjugate(v [2][]float64) [2][]float64 {
	return [2][]float64{v[0], floats.ScaleTo(make([]float64, len(v[1])), -1, v[1])}
}

func (s subspace) byAllEigenvalues() (Leading, error) {
	const rounding = 1e-15 // of the radius: the change of the matrix for which the QR algorithm is exact
	n := len(s.matrix)
	full, _ := s.operator(s.times).Matrix() // its product cannot fail
	for i := 0; i < n && s.constraints != nil; i++ {
		excluded := make([]float64, n)
		excluded[i] = 1
		s.project(excluded)
		excluded[i]--
		floats.AddScaled(full[i], beyond*s.radius, excluded)
	}
	// The condition that counts is that in the units in which the QR algorithm works.
	full, units := full.Balanced()
	values := full.Eigenvalues()
	if values == nil {
		return Leading{}, dense.ErrEigenvalues
	}
	value := slices.MaxFunc(values, byRealPart)
	right := full.Eigenvector(value, [2][]float64{dense.Random(numeric.Random(1), n), make([]float64, n)})
	// From this start, a repeated value gets the left vector that goes with this right one.
	left := full.Transposed().Eigenvector(value, conjugate(right))
	found := Leading{Eigen: dense.Eigen{Value: value, Vector: right}, Error: rounding * s.radius / overlap(left, right)}
	if !(found.Error <= Resolution*s.radius) {
		found.Error = sensitivity(full, real(value))
	}
	for _, part := range right {
		floats.Mul(part, units)
	}
	return found, nil
}

// sensitivity measures the error of a rightmost eigenvalue that is poorly conditioned, by changing the matrix at
// random. The first-order bound is of no use there: it is infinite for a defective value, whose error is only a root of
// rounding.
func sensitivity(m dense.Matrix, growth float64) (worst float64) {
	const (
		change = 1e-14 // of each entry: some fifty roundings
		trials = 2     // the second is of the transpose, whose rounding goes another way
		safety = 4     // for trials that happen to change it little
	)
	rng := numeric.Random(2)
	for range trials {
		m = m.Transposed()
		for _, row := range m {
			for j := range row {
				row[j] *= 1 + change*rng.NormFloat64()
			}
		}
		values := m.Eigenvalues()
		if values == nil {
			return math.Inf(1)
		}
		worst = max(worst, safety*math.Abs(real(slices.MaxFunc(values, byRealPart))-growth))
	}
	return worst
}

// byKrylovSpace finds the right vector, and then enough of the left one to know the condition.
func (s subspace) byKrylovSpace() (Leading, error) {
	// The left vector is off by its residual over the gap to the next eigenvalue, which is rarely below this share of
	// the radius.
	const gap = 1e-5
	right, err := s.search(func(p krylov.Ritz) bool { return p.Residual <= Resolution*s.radius }, nil)
	if err != nil || s.matrix.symmetric() {
		return Leading{Eigen: right.Eigen, Error: right.Residual}, err
	}
	transposed := subspace{s.matrix.Transposed(), s.constraints, s.radius}
	left, err := transposed.search(func(p krylov.Ritz) bool {
		return p.Residual <= max(Resolution, gap*overlap(p.Vector, right.Vector))*s.radius
	}, right.Vector[0])
	if err != nil {
		return Leading{}, err
	}
	return Leading{Eigen: right.Eigen, Error: right.Residual / overlap(left.Vector, right.Vector)}, nil
}

// search returns the rightmost pair, from a seed that may be nil.
//
// In a Krylov space of the matrix itself, the corners of the spectrum converge first, and a pair with a small residual
// may have others to its right. That space serves only where this cannot be. Otherwise the space is that of the flow
// exp(τA), whose multipliers have the order of the real parts, and one filling of the first only shows how to cut its
// series.
func (s subspace) search(converged func(krylov.Ritz) bool, seed []float64) (krylov.Ritz, error) {
	const (
		capacity     = 48  // vectors, for which orthogonalising is still cheap
		mostRestarts = 600 // enough for gaps of 1e-7 of the radius in a real spectrum
		// A space of the flow is smaller, as each of its vectors takes dozens of products.
		flowCapacity = 24
	)
	symmetric := s.matrix.symmetric()
	direct := krylov.Search{Rank: func(z complex128) float64 { return real(z) }, Converged: converged, Capacity: capacity}
	if symmetric || s.constraints == nil && s.matrix.cooperative() {
		direct.MostRestarts = mostRestarts
	}
	first, err := krylov.NewSpace(s.operator(s.times), seed).Leading(direct)
	if direct.MostRestarts > 0 && (err != nil || symmetric || oneSigned(first.Eigen)) {
		return first, err
	}
	if first.Vector[0] == nil {
		return first, err
	}
	ofMatrix := func(p krylov.Ritz) krylov.Ritz { return krylov.Rayleigh(s.times, p.Vector) }
	pair, err := krylov.NewSpace(s.operator(s.flow(real(first.Value))), seed).Leading(krylov.Search{
		Rank: cmplx.Abs, Converged: func(p krylov.Ritz) bool { return converged(ofMatrix(p)) },
		Capacity: flowCapacity, MostRestarts: mostRestarts,
	})
	if err != nil {
		return krylov.Ritz{}, err
	}
	return ofMatrix(pair), nil
}

func oneSigned(e dense.Eigen) bool {
	const noise = 1e-7 // of a unit vector, which is off by its residual over the gap
	return imag(e.Value) == 0 && (slices.Min(e.Vector[0]) > -noise || slices.Max(e.Vector[0]) < noise)
}
