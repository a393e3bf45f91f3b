package krylov

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// withSpectrum returns a full matrix that has some values and their conjugates. The skew makes it non-normal.
func withSpectrum(values []complex128, skew float64) dense.Matrix {
	rng, n := numeric.Random(1), len(values)
	for _, value := range values {
		if imag(value) != 0 {
			n++
		}
	}
	schur, i := dense.New(n), 0
	for _, value := range values {
		first := i
		schur[i][i] = real(value)
		if imag(value) != 0 {
			schur[i][i+1], schur[i+1][i], schur[i+1][i+1] = imag(value), -imag(value), real(value)
			i++
		}
		i++
		floats.ScaleTo(schur[first][i:], skew/math.Sqrt(float64(n)), dense.Random(rng, n-i))
	}
	var q dense.Matrix
	for range n {
		v := dense.Random(rng, n)
		dense.Orthonormalise(v, q)
		q = append(q, v)
	}
	m := dense.New(n)
	for j := range m {
		m[j] = q.Times(schur.Times(q[j]))
	}
	return m
}

// inDisc returns values within a radius, which follow some others.
func inDisc(count int, radius float64, others ...complex128) []complex128 {
	rng := numeric.Random(7)
	for range count {
		others = append(others, cmplx.Rect(radius*math.Sqrt(rng.Float64()), math.Pi*rng.Float64()))
	}
	return others
}

func operatorOf(m dense.Matrix, scale float64, block int) Operator {
	return Operator{Length: len(m), Dimension: len(m), Block: block, Apply: func(vectors [][]float64) error {
		for _, v := range vectors {
			floats.ScaleTo(v, scale, m.Times(v))
		}
		return nil
	}}
}

func largest(residual float64) Search {
	converged := func(p Ritz) bool { return p.Residual <= residual }
	return Search{Rank: cmplx.Abs, Converged: converged, Capacity: 32, MostRestarts: 100}
}

func TestLeadingFindsTheLargestEigenvalue(t *testing.T) {
	for name, c := range map[string]struct {
		values          []complex128
		skew, tolerance float64
	}{
		"real":          {inDisc(50, 0.9, 1), 0, 1e-11},
		"complex":       {inDisc(50, 0.9, 0.6+0.8i), 0, 1e-11},
		"close":         {inDisc(50, 0.8, -1, 0.999999, -0.999999, 0.999999i), 0, 1e-11},
		"repeated":      {inDisc(50, 0.8, 1i, 1i, 1i), 0, 1e-11},
		"non-normal":    {inDisc(50, 0.8, 0.6+0.8i), 1, 1e-9},
		"defective":     {inDisc(50, 0.7, 1, 1), 1, 1e-5},
		"of rank one":   {append([]complex128{1}, make([]complex128, 60)...), 0, 1e-11},
		"of few values": {slices.Repeat([]complex128{1, 0.5, -0.25}, 20), 0, 1e-11},
		"small":         {[]complex128{1i, 0.5}, 1, 1e-11},
		"zero":          {make([]complex128, 40), 0, 0},
	} {
		m := withSpectrum(c.values, c.skew)
		for _, block := range []int{1, 3, 8} {
			for _, scale := range []float64{1e-12, 1, 1e12} {
				t.Run(fmt.Sprint(name, block, scale), func(t *testing.T) {
					got, err := NewSpace(operatorOf(m, scale, block)).Leading(largest(1e-12 * scale))
					value := got.Value / complex(scale, 0)
					if err != nil || !(cmplx.Abs(value-c.values[0]) <= c.tolerance) {
						t.Fatalf("got %v and %v, want %v", value, err, c.values[0])
					}
					re, im := got.Vector[0], got.Vector[1]
					rest, length := 0.0, math.Hypot(dense.Length(re), dense.Length(im))
					for i, row := range m {
						image := complex(floats.Dot(row, re), floats.Dot(row, im))
						rest = math.Hypot(rest, cmplx.Abs(image-value*complex(re[i], im[i])))
					}
					if !(math.Abs(rest-got.Residual/scale) < 1e-14 && math.Abs(length-1) < 1e-12) {
						t.Errorf("the residual is %g, not %g, and the length %g", rest, got.Residual/scale, length)
					}
				})
			}
		}
	}
}

func TestASeedThatIsALesserEigenvectorDoesNotHideTheLeadingOne(t *testing.T) {
	const n = 100
	m, seed := dense.New(n), make([]float64, n)
	for i := range m {
		m[i][i] = float64(i+1) / n
	}
	seed[n-2] = 1
	got, err := NewSpace(operatorOf(m, 1, 1), nil, seed, seed).Leading(largest(1e-12))
	if err != nil || !(cmplx.Abs(got.Value-1) < 1e-11) {
		t.Errorf("got %v and %v, want 1", got.Value, err)
	}
}

// A lazy walk on a ring has the value 1 for its total, and then (1 + cos(2π/n))/2.
func TestLeadingStaysInItsSubspace(t *testing.T) {
	for _, n := range []int{2, 5, 33, 80} {
		m := dense.New(n)
		for i, row := range m {
			row[i] += 0.5
			row[(i+1)%n] += 0.25
			row[(i+n-1)%n] += 0.25
		}
		for _, block := range []int{1, 8} {
			op := operatorOf(m, 1, block)
			op.Dimension--
			op.Project = func(v []float64) { floats.AddConst(-floats.Sum(v)/float64(n), v) }
			got, err := NewSpace(op, slices.Repeat([]float64{1}, n)).Leading(largest(1e-12))
			want := (1 + math.Cos(2*math.Pi/float64(n))) / 2
			if err != nil || !(cmplx.Abs(got.Value-complex(want, 0)) < 1e-11) {
				t.Errorf("%d nodes in blocks of %d: got %v and %v, want %v", n, block, got.Value, err, want)
			}
		}
	}
}

func TestASpaceIsOrthonormalAndKnowsItsOperator(t *testing.T) {
	m := withSpectrum(inDisc(20, 1), 2)
	op := operatorOf(m, 1, 3)
	space := NewSpace(op)
	for _, size := range []int{5, 20, 100} {
		if err := space.Extend(size); err != nil || len(space.Basis) < min(size, len(m)) {
			t.Fatalf("got %d vectors of %d: %v", len(space.Basis), size, err)
		}
		projected := space.Projected().Transposed()
		for j, v := range space.Basis {
			unit := space.Coordinates(v)
			unit[j]--
			if !(dense.Largest(unit) < 1e-14) || !floats.EqualApprox(projected[j], space.Coordinates(m.Times(v)), 1e-14) {
				t.Fatalf("vector %d of %d is wrong", j, size)
			}
		}
	}
	if whole, err := op.Matrix(); err != nil || !slices.EqualFunc(whole, m, slices.Equal) {
		t.Errorf("the operator is not written out as its matrix: %v", err)
	}
}

func TestLeadingSaysWhyItFails(t *testing.T) {
	op, search := operatorOf(withSpectrum(inDisc(50, 1), 0), 1, 1), largest(1e-12)
	search.MostRestarts = 0
	if got, err := NewSpace(op).Leading(search); !errors.Is(err, ErrUnconverged) || !(got.Residual > 1e-12) {
		t.Errorf("with no restarts: got %v, with a residual of %g", err, got.Residual)
	}
	if _, err := NewSpace(operatorOf(dense.New(50), math.NaN(), 1)).Leading(search); !errors.Is(err, dense.ErrEigenvalues) {
		t.Errorf("with images that are not finite: got %v", err)
	}
	broken := errors.New("broken")
	op.Apply = func([][]float64) error { return broken }
	if _, err := NewSpace(op).Leading(search); !errors.Is(err, broken) {
		t.Errorf("with an operator that fails: got %v", err)
	}
}

func TestRayleighGivesTheUpperOfAPair(t *testing.T) {
	m := dense.Matrix{{-1, 2}, {-2, -1}}
	for _, sign := range []float64{1, -1} {
		got := Rayleigh(m.Times, [2][]float64{{math.Sqrt(0.5), 0}, {0, sign * math.Sqrt(0.5)}})
		if !(cmplx.Abs(got.Value-(-1+2i)) < 1e-15 && got.Residual < 1e-15 && got.Vector[1][1] > 0) {
			t.Errorf("got %+v", got)
		}
	}
}

func TestGMRESReachesItsResidual(t *testing.T) {
	for _, radius := range []float64{0, 0.5, 0.95} {
		m := withSpectrum(inDisc(100, radius, 0), 0.3*radius)
		for i := range m {
			m[i][i]++
		}
		exact := m.Leading(len(m)).Factorise().Solve
		for _, precondition := range []func([]float64) []float64{slices.Clone[[]float64], exact} {
			for _, size := range []float64{0, 1e-200, 1e-12, 1, 1e12, 1e200} {
				b := dense.Random(numeric.Random(2), len(m))
				floats.Scale(size, b)
				x, err := GMRES(m.Times, precondition, b, 1e-10)
				if err != nil || !(floats.Distance(m.Times(x), b, 2) <= 1e-10*floats.Norm(b, 2)) {
					t.Errorf("radius %g, size %g: the residual is too large, or %v", radius, size, err)
				}
			}
		}
	}
}

func TestGMRESFailsWhereItHasNoSolution(t *testing.T) {
	const n = 200 // more than a cycle's vectors, so that a cyclic shift makes no progress
	shift := func(v []float64) []float64 { return slices.Concat(v[1:], v[:1]) }
	singular := func(v []float64) []float64 { return slices.Concat([]float64{0}, v[1:]) }
	for name, c := range map[string]struct {
		times func([]float64) []float64
		first float64
	}{
		"stagnant": {shift, 1},
		"singular": {singular, 1},
		"infinite": {slices.Clone[[]float64], math.Inf(1)},
		"NaN":      {slices.Clone[[]float64], math.NaN()},
	} {
		b := make([]float64, n)
		b[0] = c.first
		if x, err := GMRES(c.times, slices.Clone, b, 1e-9); x != nil || !errors.Is(err, errStalls) {
			t.Errorf("%s: got the error %v", name, err)
		}
	}
}
