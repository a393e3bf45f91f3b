package symmetric

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// laplacian has the given weight between each i and each j below it.
func laplacian(n int, weight func(i, j int) float64) *mat.SymDense {
	a := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i {
			w := weight(i, j)
			a.SetSym(i, j, w)
			a.SetSym(i, i, a.At(i, i)-w)
			a.SetSym(j, j, a.At(j, j)-w)
		}
	}
	return a
}

func edge(present bool) float64 {
	if present {
		return 1
	}
	return 0
}

func decompose(t testing.TB, a *mat.SymDense) *Eigen {
	m := NewMatrix(a.SymmetricDim())
	for i, row := range m {
		for j := range row {
			row[j] = a.At(i, j)
		}
	}
	e, ok := m.Diagonalise()
	if !ok {
		t.Fatal("no convergence")
	}
	return e
}

func hardMatrices() map[string]*mat.SymDense {
	const n = 150
	rng := rand.New(rand.NewPCG(1, 2))
	random := func(int, int) float64 { return edge(rng.IntN(15) == 0) }
	wilkinson := mat.NewSymDense(n, nil) // copies of W21, barely joined, whose eigenvalues crowd without being equal
	for i := range n {
		if wilkinson.SetSym(i, i, math.Abs(float64(i%21-10))); i > 0 {
			wilkinson.SetSym(i, i-1, max(1e-9, edge(i%21 != 0)))
		}
	}
	all := map[string]*mat.SymDense{
		"wilkinson": wilkinson,
		"no edges":  mat.NewSymDense(n, nil),
		"ring":      laplacian(n, func(i, j int) float64 { return edge(i-j == 1 || i-j == n-1) }),
		"star":      laplacian(n, func(_, j int) float64 { return edge(j == 0) }),
		"complete":  laplacian(n, func(int, int) float64 { return 1 }),
		"parts":     laplacian(n, func(i, j int) float64 { return edge(i%7 == j%7) }),
		"graded":    laplacian(n, func(i, _ int) float64 { return math.Exp(-4 * float64(i) * (1 + rng.Float64())) }),
		"huge":      laplacian(n, func(i, j int) float64 { return 1e200 * random(i, j) }),
		"small":     laplacian(n, func(i, j int) float64 { return 1e-200 * random(i, j) }),
	}
	for _, size := range []int{1, 2, 3, 8, 9, 16, 17, 33, n} {
		all[fmt.Sprint("random ", size)] = laplacian(size, func(int, int) float64 { return rng.NormFloat64() })
	}
	return all
}

func TestDecomposition(t *testing.T) {
	const tolerance = 1e-13
	for name, a := range hardMatrices() {
		e, n, size := decompose(t, a), a.SymmetricDim(), mat.Norm(a, 1)
		var reference mat.EigenSym
		// Without vectors, gonum panics on the extreme scales.
		if !reference.Factorize(a, true) {
			t.Fatal(name)
		}
		if gap := floats.Distance(e.Values, reference.Values(nil), math.Inf(1)); !(gap <= tolerance*size) {
			t.Errorf("%s: the eigenvalues are %g from gonum's", name, gap)
		}
		x := make([]float64, n)
		for i := range x {
			x[i] = math.Sin(float64(i * i))
		}
		weights := e.Project(slices.Repeat([][]float64{x}, width+1)...)[width]
		if gap := floats.Distance(e.Combine(weights)[0], x, math.Inf(1)); !(gap <= tolerance) {
			t.Errorf("%s: Combine undoes Project only to %g", name, gap)
		}
		var residual, overlap, projection float64
		for k, value := range e.Values {
			v, product := mat.NewVecDense(n, e.Vector(k)), mat.NewVecDense(n, nil)
			product.MulVec(a, v)
			product.AddScaledVec(product, -value, v)
			residual = max(residual, mat.Norm(product, math.Inf(1)))
			projection = max(projection, math.Abs(weights[k]-floats.Dot(x, e.Vector(k))))
			for other := range k + 1 {
				overlap = max(overlap, math.Abs(floats.Dot(e.Vector(k), e.Vector(other))-edge(k == other)))
			}
		}
		if !(residual <= tolerance*size && overlap <= tolerance && projection <= tolerance) {
			t.Errorf("%s: errors of %g in A v = λ v, %g in orthonormality and %g in Project", name, residual, overlap, projection)
		}
	}
}

func TestBitsDependOnNeitherCPUNorOrder(t *testing.T) {
	defer func(was bool) { vectorised = was }(vectorised)
	available := vectorised
	for name, a := range hardMatrices() {
		var results [2][]float64
		for pass := range results {
			vectorised = available && pass == 0
			e := decompose(t, a)
			for k := len(e.Values) - 1; pass == 1 && k >= 0; k-- {
				e.Vector(k)
			}
			results[pass] = slices.Concat(e.Values, e.Project(e.Values)[0], e.Combine(e.Values)[0])
			for k := range e.Values {
				results[pass] = append(results[pass], e.Vector(k)...)
			}
		}
		if !slices.EqualFunc(results[0], results[1], func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }) {
			t.Errorf("%s: the results differ", name)
		}
	}
}

func BenchmarkEigen(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	a := laplacian(2000, func(int, int) float64 { return edge(rng.IntN(200) == 0) })
	var e *Eigen
	b.Run("values", func(b *testing.B) {
		for b.Loop() {
			e = decompose(b, a)
		}
	})
	b.Run("projection", func(b *testing.B) {
		for e = decompose(b, a); b.Loop(); {
			e.Project(e.Values)
		}
	})
}
