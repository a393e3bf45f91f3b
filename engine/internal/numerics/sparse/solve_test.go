package sparse

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// builder gathers the entries of a matrix, by row and column.
type builder []map[int]float64

func newBuilder(n int) builder {
	b := make(builder, n)
	for i := range b {
		b[i] = map[int]float64{i: 0}
	}
	return b
}

// move adds a flow from one value to another, which conserves their sum.
func (b builder) move(from, to int, rate float64) {
	b[to][from] += rate
	b[from][from] -= rate
}

func (b builder) matrix() Matrix {
	m := make(Matrix, len(b))
	for i, row := range b {
		for _, j := range slices.Sorted(maps.Keys(row)) {
			m[i] = append(m[i], Entry{int32(j), row[j]})
		}
	}
	return m
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

// wildUnits returns some between 1e-12 and 1e12.
func wildUnits(rng *rand.Rand, n int) []float64 {
	units := make([]float64, n)
	for i := range units {
		units[i] = math.Pow(10, 24*rng.Float64()-12)
	}
	return units
}

// transport is a one-way ring with some random flows across it. Its rightmost eigenvalue is zero.
func transport(rng *rand.Rand, n, chords int) Matrix {
	b := newBuilder(n)
	for i := range n {
		b.move(i, (i+1)%n, 0.5+rng.Float64())
	}
	for range chords {
		b.move(rng.IntN(n), rng.IntN(n), rng.Float64())
	}
	return b.matrix()
}

// checkSolver compares with a known solution of (shift - m) x = b, in units where its values are alike.
func checkSolver(t *testing.T, m Matrix, shift float64, units []float64, solve func([]float64) []float64, limit float64) {
	t.Helper()
	want := dense.Random(numeric.Random(9), len(m))
	b := floats.ScaleTo(make([]float64, len(m)), shift, want)
	floats.Sub(b, m.Times(want))
	floats.Div(b, units)
	got := solve(b)
	if got == nil {
		t.Fatalf("%d rows, shift %g: no solution", len(m), shift)
	}
	floats.Mul(got, units)
	if off := floats.Distance(got, want, math.Inf(1)); !(off <= limit) {
		t.Errorf("%d rows, shift %g: the solution is off by %g", len(m), shift, off)
	}
}

func TestResolventSolvesOnBothSidesOfTheDenseLimit(t *testing.T) {
	for _, n := range []int{1, 2, 20, 150, 151, 600, 3500} {
		m := transport(numeric.Random(1), n, n)
		for _, shift := range []float64{1e-2, 1, 1e12} {
			checkSolver(t, m, shift, ones(n), m.Resolvent(shift), 1e-6)
		}
	}
}

// A residual that is small only beside the fast equations would leave the slow ones unsolved.
func TestResolventSolvesSlowEquationsBesideFastOnes(t *testing.T) {
	for _, n := range []int{100, 400} {
		rng := numeric.Random(1)
		m := transport(rng, n, 2*n)
		for i, rate := range wildUnits(rng, n) {
			*m.Diagonal(i) -= 2
			for k := range m[i] {
				m[i][k].Value *= rate
			}
		}
		checkSolver(t, m, 0, ones(n), m.Resolvent(0), 1e-6)
	}
}

func TestResolventSolvesAnIndefiniteSystem(t *testing.T) {
	const n = 300
	rng, b := numeric.Random(1), newBuilder(n)
	for i := range n {
		for _, j := range []int{(i + 1) % n, rng.IntN(n), rng.IntN(n), rng.IntN(n), rng.IntN(n), rng.IntN(n)} {
			b[i][j] = rng.NormFloat64()
		}
	}
	checkSolver(t, b.matrix(), 0, ones(n), b.matrix().Resolvent(0), 1e-6)
}

// A Turing instability gives a long ring many modes on both sides of zero, which incomplete factors do not resolve.
func TestResolventSolvesAnUnstableRingThatIsTooLargeForDenseElimination(t *testing.T) {
	m := ring(2000, func(int) dense.Matrix { return dense.Matrix{{1, -2}, {3, -4}} }, 0.5, 60).matrix()
	b := dense.Random(numeric.Random(1), len(m))
	x := m.Resolvent(0)(b)
	if x == nil {
		t.Fatal("no solution")
	}
	if residual := floats.Norm(floats.AddTo(x, m.Times(x), b), 2); !(residual <= 1e-9*floats.Norm(b, 2)) {
		t.Errorf("the residual is %g", residual)
	}
}

func TestResolventGivesNothingForWhatIsNotFinite(t *testing.T) {
	for _, n := range []int{5, 200} {
		for _, bad := range []float64{math.NaN(), math.Inf(1)} {
			m, b := transport(numeric.Random(1), n, n), ones(n)
			b[2] = bad
			if m.Resolvent(1)(b) != nil {
				t.Errorf("%d rows: solved with %g on the right", n, bad)
			}
		}
		m := transport(numeric.Random(1), n, n)
		*m.Diagonal(2) = math.NaN()
		if m.Finite() || m.Resolvent(1)(ones(n)) != nil {
			t.Errorf("%d rows: solved with NaN in the matrix", n)
		}
	}
}

func TestExactSolvesInAnyUnits(t *testing.T) {
	for _, n := range []int{1, 2, 30, 400} {
		rng := numeric.Random(uint64(n))
		m := transport(rng, n, n/4)
		for _, units := range [][]float64{ones(n), wildUnits(rng, n)} {
			for _, shift := range []float64{1e-11, 1e-3, 1, 1e12} {
				checkSolver(t, m, shift, units, m.Scaled(units).Exact(shift, 1000), 1e-13*max(1, 1/shift))
			}
		}
	}
}

func TestExactDeclinesWhatFillsInOrIsSingular(t *testing.T) {
	if transport(numeric.Random(1), 300, 3000).Exact(1, 100) != nil {
		t.Error("a well-mixed network is factorised within 100 operations a row")
	}
	if x := FromDense([]float64{1, 1, 1, 1}, 2).Exact(2, 100)(ones(2)); numeric.Finite(x...) {
		t.Errorf("a singular system has the solution %v", x)
	}
}

// ILU(0) is defined by L U = A on the pattern of A.
func TestIncompleteFactorsMatchOnThePatternInAnyUnits(t *testing.T) {
	const n = 60
	rng := numeric.Random(1)
	m := transport(rng, n, 3*n)
	for i := range m {
		*m.Diagonal(i)--
	}
	for _, units := range [][]float64{ones(n), wildUnits(rng, n)} {
		scaled := m.Scaled(units)
		factors := scaled.incomplete().Dense()
		for i, row := range scaled {
			for _, e := range row {
				j, product := int(e.Column), 0.0
				for k := range min(i, j+1) {
					product += factors[i][k] * factors[k][j]
				}
				if j >= i {
					product += factors[i][j]
				}
				if !(math.Abs(product-e.Value) <= 1e-12*units[j]/units[i]) {
					t.Fatalf("entry %d, %d of the product is %g, want %g", i, j, product, e.Value)
				}
			}
		}
	}
}

// A ring's Laplacian has the radius 4.
func TestRadiusInAnyUnits(t *testing.T) {
	for _, n := range []int{4, 50, 1000} {
		b := newBuilder(n)
		for i := range n {
			b.move(i, (i+1)%n, 1)
			b.move((i+1)%n, i, 1)
		}
		b[0][n/2] = math.Inf(1)
		for _, units := range [][]float64{ones(n), wildUnits(numeric.Random(1), n)} {
			if got := b.matrix().Scaled(units).Radius(); !(4*(1-1e-14) <= got && got <= 8) {
				t.Errorf("%d nodes: got %g", n, got)
			}
		}
	}
}
