package sparse

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

func rightmostByLAPACK(t testing.TB, m Matrix) complex128 {
	t.Helper()
	var eigen mat.Eigen
	if !eigen.Factorize(mat.NewDense(len(m), len(m), slices.Concat(m.Dense()...)), mat.EigenNone) {
		t.Fatal("LAPACK does not converge")
	}
	return slices.MaxFunc(eigen.Values(nil), byRealPart)
}

// covers checks that the error covers the truth, and is within some share of the radius.
func covers(t *testing.T, got Leading, err error, want complex128, share float64) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	if !(cmplx.Abs(got.Value-want) <= got.Error && got.Error <= share*got.Radius) {
		t.Errorf("got %v ± %.2g with a radius of %.2g, want %v", got.Value, got.Error, got.Radius, want)
	}
}

// fits checks the vector of m.Scaled(units) against m itself.
func fits(t *testing.T, m Matrix, got Leading, units []float64, limit float64) {
	t.Helper()
	if got.Vector[0] == nil {
		t.Fatal("there is no vector")
	}
	re, im := slices.Clone(got.Vector[0]), slices.Clone(got.Vector[1])
	floats.Mul(re, units)
	floats.Mul(im, units)
	imageRe, imageIm, rest := m.Times(re), m.Times(im), 0.0
	for i := range re {
		rest = math.Hypot(rest, cmplx.Abs(complex(imageRe[i], imageIm[i])-got.Value*complex(re[i], im[i])))
	}
	if rest /= math.Hypot(floats.Norm(re, 2), floats.Norm(im, 2)); !(rest <= limit) {
		t.Errorf("the vector's residual is %g", rest)
	}
}

// ring has a patch on each node, whose species each diffuse at their own rate.
func ring(nodes int, patch func(node int) dense.Matrix, diffusion ...float64) builder {
	species := len(diffusion)
	b := newBuilder(nodes * species)
	for node := range nodes {
		for s, row := range patch(node) {
			i, next := node*species+s, (node+1)%nodes*species+s
			for k, v := range row {
				b[i][node*species+k] += v
			}
			b.move(i, next, diffusion[s])
			b.move(next, i, diffusion[s])
		}
	}
	return b
}

// oscillators has a tall spectrum. Its top corner is isolated, and a little to the left of the rightmost value.
func oscillators(nodes int, lead float64) Matrix {
	return ring(nodes, func(node int) dense.Matrix {
		growth, frequency := -0.01, 5+2*math.Sin(1.7*float64(node*node))
		switch node {
		case 0:
			growth, frequency = growth+0.015, 8
		case nodes / 2:
			growth += 0.015 + lead
		}
		return dense.Matrix{{growth, -frequency}, {frequency, growth}}
	}, 0.005, 0.005).matrix()
}

// landscape is predators and prey whose patches differ.
func landscape(rng *rand.Rand, nodes int, spread float64) Matrix {
	return ring(nodes, func(int) dense.Matrix {
		return dense.Matrix{{0.2 + spread*rng.NormFloat64(), -1}, {1 + spread*rng.Float64(), -0.5}}
	}, 0.1, 1).matrix()
}

func randomMatrix(rng *rand.Rand, n, perRow int) Matrix {
	b := newBuilder(n)
	for i := range n {
		b[i][i] = rng.NormFloat64() - 2
		for range perRow {
			b[i][rng.IntN(n)] += rng.NormFloat64()
		}
	}
	return b.matrix()
}

func TestRightmostIsThatOfLAPACKInAnyUnits(t *testing.T) {
	for seed := range uint64(300) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			n, rng := 1+int(seed%25), numeric.Random(seed)
			m, units := randomMatrix(rng, n, 1+int(seed%3)), wildUnits(rng, n)
			want, inverse := rightmostByLAPACK(t, m), floats.DivTo(make([]float64, n), ones(n), units)
			got, err := m.Scaled(units).Rightmost(inverse, nil)
			covers(t, got, err, want, 1e-9)
			fits(t, m, got, units, 1e-9)
			// The value must hold even if the units are not known.
			got, err = m.Scaled(units).Rightmost(ones(n), nil)
			covers(t, got, err, want, 1e-9)
		})
	}
}

// The Krylov search is called by itself, since all eigenvalues would step in for it at these sizes.
func TestKrylovSearchIsThatOfLAPACK(t *testing.T) {
	for seed := range uint64(5) {
		rng := numeric.Random(seed)
		cooperative := transport(rng, 120, 30)
		for i := range cooperative {
			*cooperative.Diagonal(i) += 0.1 * rng.NormFloat64()
		}
		for name, m := range map[string]Matrix{
			"random":      randomMatrix(rng, 120, 5),
			"landscape":   landscape(rng, 60, 0.2),
			"tall":        oscillators(60, math.Pow(10, -2-float64(seed))),
			"cooperative": cooperative,
			"symmetric":   ring(120, func(int) dense.Matrix { return dense.Matrix{{rng.NormFloat64()}} }, 1).matrix(),
		} {
			t.Run(fmt.Sprint(name, seed), func(t *testing.T) {
				want, scale := rightmostByLAPACK(t, m), math.Pow(10, 6*float64(seed)-12)
				for _, row := range m {
					for k := range row {
						row[k].Value *= scale
					}
				}
				got, err := subspace{matrix: m, radius: m.Radius()}.byKrylovSpace()
				got.Radius = m.Radius()
				got.Error = max(got.Error, Resolution*got.Radius)
				covers(t, got, err, want*complex(scale, 0), 1e-9)
				fits(t, m, got, ones(len(m)), 1e-11*got.Radius)
			})
		}
	}
}

func TestRightmostOfLargeMatricesInUnitsThatAreNotKnown(t *testing.T) {
	for _, n := range []int{140, 320} {
		rng := numeric.Random(1)
		m := transport(rng, n, 2*n)
		got, err := m.Scaled(wildUnits(rng, n)).Rightmost(ones(n), nil)
		covers(t, got, err, 0, 1e-9)
	}
}

// On a ring of like patches, each mode but two comes twice, with the eigenvalues of J + ΛD.
func TestRightmostOfATuringRing(t *testing.T) {
	for _, nodes := range []int{3, 40, 200, 900} {
		m := ring(nodes, func(int) dense.Matrix { return dense.Matrix{{1, -2}, {3, -4}} }, 0.2, 6).matrix()
		want := complex(math.Inf(-1), 0)
		for k := range nodes {
			mode := 2*math.Cos(2*math.Pi*float64(k)/float64(nodes)) - 2
			a, d := 1+0.2*mode, -4+6*mode
			if value := complex((a+d)/2, 0) + cmplx.Sqrt(complex((a-d)*(a-d)/4-6, 0)); real(value) > real(want) {
				want = value
			}
		}
		got, err := m.Rightmost(ones(len(m)), nil)
		covers(t, got, err, want, 1e-10)
		fits(t, m, got, ones(len(m)), 1e-9)
	}
}

// With the same diffusion for both species, x + iy obeys one complex equation. Its eigenvalue at a weakly
// coupled node is a continued fraction along the ring in both directions.
func TestRightmostOfATallSpectrumIsNotItsCorner(t *testing.T) {
	const nodes, lead, coupling = 400, 0.01, 0.005
	m := oscillators(nodes, lead)
	own := func(node int) complex128 { return complex(*m.Diagonal(2 * node), *m.at(2*node+1, int32(2*node))) }
	want := own(nodes / 2)
	for range 50 {
		next := own(nodes / 2)
		for _, side := range []int{-1, 1} {
			var tail complex128
			for distance := 30; distance > 0; distance-- {
				tail = coupling * coupling / (want - own(nodes/2+side*distance) - tail)
			}
			next += tail
		}
		want = next
	}
	got, err := m.Rightmost(ones(len(m)), nil)
	covers(t, got, err, want, 1e-10)
}

// A tridiagonal Toeplitz matrix has the eigenvalues d + 2√(ab) cos(kπ/(n+1)), whose condition grows as (a/b)^(n/2).
func TestRightmostDownARiver(t *testing.T) {
	for _, n := range []int{10, 100, 400} {
		for _, upstream := range []float64{0, 0.01, 0.5, 0.97, 1} {
			t.Run(fmt.Sprint(n, upstream), func(t *testing.T) {
				b := newBuilder(n)
				for i := range n {
					b[i][i] = -1
					if i > 0 {
						b[i][i-1], b[i-1][i] = 1, upstream
					}
				}
				got, err := b.matrix().Rightmost(ones(n), nil)
				covers(t, got, err, complex(-1+2*math.Sqrt(upstream)*math.Cos(math.Pi/float64(n+1)), 0), 1e-9)
			})
		}
	}
}

// The patches are companion matrices of (λ + 1)^k, whose entries are exact.
func TestTheErrorOfADefectiveValueCoversIt(t *testing.T) {
	for _, patch := range []dense.Matrix{
		{{0, 1}, {-1, -2}},
		{{0, 1, 0}, {0, 0, 1}, {-1, -3, -3}},
		{{0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}, {-1, -4, -6, -4}},
	} {
		for _, nodes := range []int{1, 4, 20, 160, 170, 180} {
			t.Run(fmt.Sprint(len(patch), nodes), func(t *testing.T) {
				b := ring(nodes, func(int) dense.Matrix { return patch }, ones(len(patch))...)
				rng := numeric.Random(1)
				for range 2 * nodes {
					from, to := rng.IntN(nodes), rng.IntN(nodes)
					for s := range patch {
						b.move(from*len(patch)+s, to*len(patch)+s, 1)
					}
				}
				got, err := b.matrix().Rightmost(ones(len(b)), nil)
				if err != nil || !(math.Abs(real(got.Value)+1) <= got.Error && got.Error < 0.1) {
					t.Errorf("got %v ± %.2g and %v, want -1", got.Value, got.Error, err)
				}
			})
		}
	}
}

// total holds the sum of all values. It is that direction in some units, with unit length.
type total []float64

func holdTotal(units []float64) Constraints {
	return total(floats.ScaleTo(make([]float64, len(units)), 1/floats.Norm(units, 2), units))
}

func (total) Len() int { return 1 }

func (c total) Remove(v []float64) { floats.AddScaled(v, -floats.Dot(v, c), c) }

// A circulant has the eigenvalues a(ω - 1) + b(1/ω - 1) at the roots of unity ω, and its total has ω = 1.
func TestRightmostLeavesOutAConservedTotal(t *testing.T) {
	for _, n := range []int{3, 50, 320} {
		for _, back := range []float64{0, 0.5, 1} {
			t.Run(fmt.Sprint(n, back), func(t *testing.T) {
				b := newBuilder(n)
				for i := range n {
					b.move(i, (i+1)%n, 1)
					b.move((i+1)%n, i, back)
				}
				root := cmplx.Rect(1, 2*math.Pi/float64(n))
				got, err := b.matrix().Rightmost(ones(n), holdTotal)
				covers(t, got, err, root-1+complex(back, 0)*(1/root-1), 1e-10)
				fits(t, b.matrix(), got, ones(n), 1e-9)
			})
		}
	}
}

func TestRightmostLeavesOutAValueWhoseUnitIsZero(t *testing.T) {
	m := FromDense([]float64{-1, 1, math.Inf(1), 1, -1, 1, 1, 1, 5}, 3)
	got, err := m.Rightmost([]float64{1, 1, 0}, nil)
	covers(t, got, err, 0, 1e-11)
	got, err = m.Rightmost([]float64{1, 1, 0}, holdTotal)
	covers(t, got, err, -2, 1e-11)
}

func TestTheVectorOfASlowRateBesideAFastOne(t *testing.T) {
	const fast = 1e10
	// The first two values are one pool, which exchanges with the third. The slowest mode keeps all equal.
	m := FromDense([]float64{-fast - 1, fast, 0, fast, -fast - 2, 1, 0, 1, -2}, 3)
	got, err := m.Rightmost(ones(3), nil)
	covers(t, got, err, -1, 1e-11)
	if v := got.Vector[0]; v == nil || !(math.Abs(v[2]/v[0]-1) < 1e-4) {
		t.Errorf("got %v, want equal values", v)
	}
}

func TestRightmostRefusesWhatIsNotFinite(t *testing.T) {
	for _, bad := range []float64{math.NaN(), math.Inf(1)} {
		large := transport(numeric.Random(1), 320, 320)
		*large.Diagonal(7) = bad
		for _, m := range []Matrix{
			FromDense([]float64{bad}, 1),
			FromDense([]float64{-1, 0, 0, bad}, 2),
			FromDense([]float64{-1, 1, bad, -1}, 2),
			large,
		} {
			if got, err := m.Rightmost(ones(len(m)), nil); !errors.Is(err, dense.ErrEigenvalues) {
				t.Errorf("%d rows with %g: got %v and %v", len(m), bad, got.Value, err)
			}
		}
	}
}

func BenchmarkRightmost(b *testing.B) {
	for name, m := range map[string]Matrix{
		"tall/800":       oscillators(400, 0.01),
		"landscape/500":  landscape(numeric.Random(1), 250, 0.2),
		"landscape/5000": landscape(numeric.Random(1), 2500, 0.2),
		"smooth/2000":    landscape(numeric.Random(1), 1000, 0.01),
		"random/2000":    randomMatrix(numeric.Random(1), 2000, 5),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := m.Rightmost(ones(len(m)), nil); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
