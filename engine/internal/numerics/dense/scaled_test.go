package dense

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

// wildUnits returns some between 1e-12 and 1e12.
func wildUnits(rng *rand.Rand, n int) []float64 {
	units := make([]float64, n)
	for i := range units {
		units[i] = math.Pow(10, 24*rng.Float64()-12)
	}
	return units
}

// rescaled returns diag(rows) m / diag(columns).
func rescaled(m Matrix, rows, columns []float64) Matrix {
	scaled := m.Leading(len(m))
	for i, row := range scaled {
		floats.Scale(rows[i], row)
		floats.Div(row, columns)
	}
	return scaled
}

func spectralRadius(m Matrix) (radius float64) {
	for _, value := range byLAPACK(m) {
		radius = max(radius, cmplx.Abs(value))
	}
	return radius
}

func TestRadiusBoundIsCloseAbovePerronsRootInAnyUnits(t *testing.T) {
	for seed := range uint64(400) {
		n := 1 + int(seed%12)
		m, units := random(n, seed, []float64{0.15, 0.4, 1}[seed/12%3]), wildUnits(numeric.Random(seed), n)
		absolute := m.Leading(n)
		for _, row := range absolute {
			for j, v := range row {
				row[j] = math.Abs(v)
			}
		}
		perron := spectralRadius(absolute)
		got := RadiusBound(slices.Concat(rescaled(m, units, units)...), n, 0)
		if !(perron*(1-1e-12) <= got && got <= 4*perron) {
			t.Errorf("seed %d: the bound is %g for a root of %g", seed, got, perron)
		}
	}
}

// The eigenvalues of a one-way chain are its diagonal, however strong the links are.
func TestRadiusBoundOfAOneWayChain(t *testing.T) {
	for n := 2; n <= 40; n++ {
		for _, rate := range []float64{0, 1e-24, 1e-12, 1} {
			m := New(n)
			m[0][0] = -rate
			for i := 1; i < n; i++ {
				m[i][i-1] = 1e12
			}
			got := RadiusBound(slices.Concat(m...), n, 0)
			if !(got >= rate) || rate == 0 && n <= 10 && got != 0 {
				t.Errorf("%d links: the bound is %g for a radius of %g", n-1, got, rate)
			}
		}
	}
}

func TestRadiusBoundIsNotSoughtBelowTheLeast(t *testing.T) {
	for _, m := range [][]float64{{0, 0, 0, 0}, {1, 2, -2, 1}} {
		if got := RadiusBound(m, 2, 7); got != 7 {
			t.Errorf("got %g for %v", got, m)
		}
	}
}

func TestLeastSquaresSolvesARegularSystemInAnyUnitsOfItsRows(t *testing.T) {
	for seed := range uint64(200) {
		n, rng := 1+int(seed%10), numeric.Random(seed+1000)
		m, want := random(n, seed, 0.5), Random(rng, n)
		scaled := rescaled(m, wildUnits(rng, n), slices.Repeat([]float64{1}, n))
		solver := scaled.LeastSquares()
		got := solver.Solve(scaled.Times(want))
		if solver.Singular() || !(floats.Distance(got, want, 2) < 1e-14*mat.Cond(m.general(), 2)*Length(want)) {
			t.Errorf("seed %d: got %v, want %v", seed, got, want)
		}
		if solver.Sign()*mat.Det(m.general()) <= 0 || len(solver.NullSpace(Null)) != 0 {
			t.Errorf("seed %d: the sign is %g, and the null space %v", seed, solver.Sign(), solver.NullSpace(Null))
		}
	}
}

func TestLeastSquaresSolvesAFullSystemInAnyUnitsOfItsColumns(t *testing.T) {
	for seed := range uint64(200) {
		n, rng := 1+int(seed%10), numeric.Random(seed+1000)
		m, want, units := random(n, seed, 1), Random(rng, n), wildUnits(rng, n)
		got := rescaled(m, wildUnits(rng, n), units).LeastSquares().Solve(m.Times(make([]float64, n)))
		if Largest(got) != 0 {
			t.Errorf("seed %d: got %v for a right side of zeros", seed, got)
		}
		got = rescaled(m, slices.Repeat([]float64{1}, n), units).LeastSquares().Solve(m.Times(want))
		floats.Div(got, units)
		if !(floats.Distance(got, want, 2) < 1e-12*mat.Cond(m.general(), 2)*Length(want)) {
			t.Errorf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}

// The shortest solution is the one in the span of the rows.
func TestLeastSquaresGivesTheShortestSolutionOfASingularSystem(t *testing.T) {
	for seed := range uint64(400) {
		n, rng := 2+int(seed%8), numeric.Random(seed)
		rank := 1 + rng.IntN(n-1)
		var span [][]float64
		for range rank {
			v := Random(rng, n)
			Orthonormalise(v, span)
			span = append(span, v)
		}
		m := New(n)
		for i, unit := range wildUnits(rng, n) {
			floats.ScaleTo(m[i], unit, Combine(span, Random(rng, rank)))
		}
		want, solver := Combine(span, Random(rng, rank)), m.LeastSquares()
		for _, got := range [][]float64{solver.Solve(m.Times(want)), solver.Shortest(m.Times(want))} {
			if !(floats.Distance(got, want, 2) < 1e-10) {
				t.Errorf("seed %d: got %v, want %v", seed, got, want)
			}
		}
		null := solver.NullSpace(Null)
		if len(null) != n-rank {
			t.Fatalf("seed %d: %d null vectors, want %d", seed, len(null), n-rank)
		}
		for _, v := range null {
			if !(Largest(Matrix(span).Times(v)) < 1e-10 && math.Abs(Length(v)-1) < 1e-14) {
				t.Errorf("seed %d: %v is no unit null vector", seed, v)
			}
		}
	}
}

func TestLeastSquaresOfZeros(t *testing.T) {
	solver := New(3).LeastSquares()
	if x := solver.Solve([]float64{1, 2, 3}); !solver.Singular() || Largest(x) != 0 || len(solver.NullSpace(Null)) != 3 {
		t.Errorf("got %v, with the null space %v", x, solver.NullSpace(Null))
	}
}

// misfit returns |m v - λ v| / |v|.
func misfit(m Matrix, value complex128, v [2][]float64) float64 {
	re, im, rest := m.Times(v[0]), m.Times(v[1]), 0.0
	for i := range re {
		rest = math.Hypot(rest, cmplx.Abs(complex(re[i], im[i])-value*complex(v[0][i], v[1][i])))
	}
	return rest / math.Hypot(floats.Norm(v[0], 2), floats.Norm(v[1], 2))
}

func TestEigenvaluesAndVectorsInAnyUnits(t *testing.T) {
	for seed := range uint64(100) {
		n, rng := 2+int(seed%10), numeric.Random(seed+1000)
		m, units := random(n, seed, 1), wildUnits(rng, n)
		scaled, values := rescaled(m, units, units), byLAPACK(m)
		sameValues(t, scaled.Eigenvalues(), values)
		v := scaled.Eigenvector(values[0], [2][]float64{Random(rng, n), make([]float64, n)})
		floats.Div(v[0], units)
		floats.Div(v[1], units)
		if got := misfit(m, values[0], v); !(got < 1e-10) {
			t.Errorf("seed %d: the residual is %g", seed, got)
		}
	}
}

func TestEigenvaluesOfALargeMatrixInAnyUnits(t *testing.T) {
	const n = 140
	m, units := random(n, 1, 0.1), wildUnits(numeric.Random(2), n)
	sameValues(t, rescaled(m, units, units).Eigenvalues(), byLAPACK(m))
}

func TestEigenvectorOfASlowRateBesideAFastOne(t *testing.T) {
	for _, fast := range []float64{1e3, 1e6, 1e9, 1e12} {
		m := Matrix{{-1, 0, 0}, {1, -2, 0}, {0, fast, -fast}}
		v := m.Eigenvector(-2, [2][]float64{{1, 3, 2}, {0, 0, 0}})[0]
		// Rounding in the fast rate, over the gap of 1, is what a backward stable method may leave.
		if !(math.Abs(v[0]) < 1e-15*fast && math.Abs(v[1]/v[2]-(1-2/fast)) < 1e-9) {
			t.Errorf("beside %g: got %v", fast, v)
		}
	}
}

func TestEigenvectorOfARepeatedValueIsTheShareOfTheStart(t *testing.T) {
	complete := Matrix{{-2, 1, 1}, {1, -2, 1}, {1, 1, -2}}
	v := complete.Eigenvector(-3, [2][]float64{{6, 2, 1}, {0, 0, 0}})[0]
	want := floats.ScaleTo(make([]float64, 3), 1/math.Sqrt(14), []float64{3, -1, -2})
	if !floats.EqualApprox(v, want, 1e-6) {
		t.Errorf("got %v, want %v", v, want)
	}
}

func TestEigenvectorOfADefectiveValue(t *testing.T) {
	for n := 2; n <= 50; n += 6 {
		m := New(n)
		for i := range n {
			m[i][i] = -1
			if i > 0 {
				m[i][i-1] = 1
			}
		}
		v := m.Eigenvector(-1, [2][]float64{Random(numeric.Random(1), n), make([]float64, n)})[0]
		if !(math.Abs(math.Abs(v[n-1])-1) < 1e-8) {
			t.Errorf("a Jordan block of %d: got %v", n, v)
		}
	}
}

func TestAMatrixThatIsNotFiniteHasNoEigenvalues(t *testing.T) {
	for _, v := range []float64{math.NaN(), math.Inf(1)} {
		if m := (Matrix{{1, v}, {1, 1}}); m.Eigenvalues() != nil || m.Eigenpairs() != nil {
			t.Errorf("%v has some", m)
		}
	}
}
