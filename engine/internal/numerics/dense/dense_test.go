package dense

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

func random(n int, seed uint64, filled float64) Matrix {
	m, rng := New(n), numeric.Random(seed)
	for i, row := range m {
		for j := range row {
			if i == j || rng.Float64() < filled {
				row[j] = rng.NormFloat64()
			}
		}
	}
	return m
}

func byLAPACK(m Matrix) []complex128 {
	var eigen mat.Eigen
	eigen.Factorize(mat.NewDense(len(m), len(m), slices.Concat(m...)), mat.EigenNone)
	return eigen.Values(nil)
}

func sameValues(t *testing.T, got, want []complex128) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("got %d eigenvalues of %d", len(got), len(want))
	}
	for _, w := range want {
		at := slices.IndexFunc(got, func(g complex128) bool { return cmplx.Abs(g-w) < 1e-10 })
		if at < 0 {
			t.Fatalf("%v is not among %v", w, got)
		}
		got = slices.Delete(got, at, at+1)
	}
}

func TestEigenvaluesAreThoseOfLAPACK(t *testing.T) {
	for n := 1; n < 70; n++ {
		for _, filled := range []float64{0, 0.05, 1} {
			m := random(n, uint64(n), filled)
			sameValues(t, m.Eigenvalues(), byLAPACK(m))
		}
	}
}

// A cycle stalls the usual shifts, and a complete graph has one eigenvalue many times.
func TestEigenvaluesOfACycleAndOfACompleteGraph(t *testing.T) {
	for n := 2; n < 40; n++ {
		cycle, complete, roots := New(n), New(n), make([]complex128, n)
		for i := range n {
			cycle[i][(i+1)%n], roots[i] = 1, cmplx.Rect(1, 2*math.Pi*float64(i)/float64(n))
			floats.AddConst(1, complete[i])
		}
		sameValues(t, cycle.Eigenvalues(), roots)
		sameValues(t, complete.Eigenvalues(), append(make([]complex128, n-1), complex(float64(n), 0)))
	}
}

func TestSolutionsAndEigenvectorsSatisfyTheirEquations(t *testing.T) {
	for n := 1; n < 30; n++ {
		m, b := random(n, uint64(n), 0.3), random(n, 99, 1)[0]
		x, value := m.Leading(n).Factorise().Solve(b), byLAPACK(m)[0]
		v := m.Eigenvector(value, [2][]float64{b, make([]float64, n)})
		for i, row := range m {
			rest := complex(floats.Dot(row, v[0]), floats.Dot(row, v[1])) - value*complex(v[0][i], v[1][i])
			if !(math.Abs(floats.Dot(row, x)-b[i]) < 1e-13*floats.Norm(x, 1) && cmplx.Abs(rest) < 1e-10) {
				t.Fatalf("row %d of %d fails", i, n)
			}
		}
	}
}

func BenchmarkAgainstGonum(b *testing.B) {
	m := random(150, 1, 1)
	for name, work := range map[string]func(){
		"eigenvalues/ours": func() { m.Eigenvalues() }, "eigenvalues/gonum": func() { byLAPACK(m) },
		"LU/ours": func() { m.Leading(len(m)).Factorise() }, "LU/gonum": func() { new(mat.LU).Factorize(mat.NewDense(len(m), len(m), slices.Concat(m...))) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				work()
			}
		})
	}
}

// Two like oscillators with no coupling have the pair ±i twice, and at 1e-17 it is what rounding makes of a real value.
func TestEigenpairsOfARepeatedComplexPair(t *testing.T) {
	for _, w := range []float64{1, 1e-17} {
		m := mat.NewDense(4, 4, []float64{1, w, 0, 0, -w, 1, 0, 0, 0, 0, 1, w, 0, 0, -w, 1})
		left, right := FromRows(m.RawMatrix().Data, 4).TwoSidedEigenpairs()
		sides := map[float64][]Eigen{1: right, -1: left}
		for sign, pairs := range sides {
			if len(pairs) < 2 {
				t.Fatalf("got %d pairs at frequency %g", len(pairs), w)
			}
			for _, p := range pairs {
				re, im := p.Vector[0], p.Vector[1]
				v := cmplxs.Complex(make([]complex128, 4), re, im)
				for i := range v {
					row := mat.Row(nil, i, m)
					if sign < 0 {
						row = mat.Col(nil, i, m)
					}
					rest := complex(floats.Dot(row, re), floats.Dot(row, im)) - complex(1, sign*w)*v[i]
					if !(cmplx.Abs(rest) < 1e-15 && math.Abs(cmplxs.Norm(v, 2)-1) < 1e-15) {
						t.Errorf("%v is no unit eigenvector at frequency %g", v, w)
					}
				}
			}
		}
	}
}
