package synchrony

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/internal/elementary"
)

// carrier is disturbances, whether they are real or complex.
type carrier interface {
	carry(*track)
	// logSize returns the logarithm of the largest entry.
	logSize() float64
	// multiplier returns the logarithm of the dominant eigenvalue. It needs as many vectors as species.
	multiplier() complex128
}

func (u *Uniform) disturb(eigenvalue complex128, vectors int) carrier {
	if imag(eigenvalue) == 0 {
		return newDisturbances(reals, u, eigenvalue, vectors)
	}
	return newDisturbances(complexes, u, eigenvalue, vectors)
}

// These do not go by the compiled tangent system or orbit.Frame: they are complex, are carried along one stored
// track for each of many Λ, and need implicit steps in ΛD.

// disturbances are solutions of v' = (J(t) + ΛD(t)) v. Each is exp(logScale) times its vector, so none overflows or
// underflows.
type disturbances[T scalar] struct {
	*collocation[T]
	uniform    *Uniform
	eigenvalue complex128
	vectors    []T
	logScale   complex128
	// bound holds the constraints: each is a total's weights, and the direction in which that is taken away.
	bound [][2][]T
}

// newDisturbances starts from the identity matrix, or from one vector in no special direction.
func newDisturbances[T scalar](a arithmetic[T], u *Uniform, eigenvalue complex128, vectors int) *disturbances[T] {
	n := len(u.peaks)
	d := &disturbances[T]{collocation: newCollocation(a, n), uniform: u, eigenvalue: eigenvalue, vectors: make([]T, vectors*n)}
	for i := range n {
		if vectors == n {
			d.vectors[i*n+i] = 1
		} else {
			d.vectors[i] = d.number(generic(i) * u.unit(i, 0))
		}
	}
	for _, direction := range u.bound {
		weights := floats.DivTo(make([]float64, n), direction, u.units)
		change := floats.MulTo(make([]float64, n), direction, u.units)
		d.bound = append(d.bound, [2][]T{d.numbers(make([]T, n), weights), d.numbers(make([]T, n), change)})
	}
	for v := range slices.Chunk(d.vectors, n) {
		d.project(v)
	}
	return d
}

// generic returns numbers from 0.5 to 1.5 among which no symmetry of a model holds.
func generic(i int) float64 { return 0.5 + math.Mod(float64(i+1)*math.Phi, 1) }

func (d *disturbances[T]) number(v float64) T { return d.from(complex(v, 0)) }

// numbers returns values as scalars, in dst unless they are that already.
func (d *disturbances[T]) numbers(dst []T, values []float64) []T {
	if same, ok := any(values).([]T); ok {
		return same
	}
	for i, v := range values {
		dst[i] = d.number(v)
	}
	return dst
}

func (d *disturbances[T]) project(v []T) {
	for _, constraint := range d.bound {
		var along T
		for i, weight := range constraint[0] {
			along += weight * v[i]
		}
		for i, change := range constraint[1] {
			v[i] -= along * change
		}
	}
}

func (d *disturbances[T]) carry(t *track) {
	const wide = 1e20
	n, coupling, eigenvalue := d.species, d.uniform.on(t), d.from(d.eigenvalue)
	var matrices [stages][]T
	for j := range matrices {
		matrices[j] = make([]T, n*n)
	}
	b, added, scratch, origin := make([]T, stages*n), make([]T, n*n), make([]T, n*n), complex(0, 0)
	for k, h := range t.steps {
		for j, a := range matrices {
			stage := k*stages + j
			if stage < len(coupling.matrices) {
				origin = shift(d.eigenvalue, coupling.spectra[stage])
				for i, v := range d.numbers(scratch, coupling.matrices[stage]) {
					added[i] = eigenvalue * v
				}
				for i := range n {
					added[i*n+i] -= d.from(origin)
				}
			}
			for i, v := range d.numbers(scratch, t.jacobians[stage*n*n:][:n*n]) {
				a[i] = v + added[i]
			}
			d.logScale += complex(h*radauWeights[j], 0) * origin
		}
		d.factorise(d.number(h), matrices)
		for from := 0; from < len(d.vectors); from += n {
			v := d.vectors[from:][:n]
			for i, value := range v {
				b[i], b[n+i], b[2*n+i] = value, value, value
			}
			d.solve(b)
			copy(v, b[2*n:])
			d.project(v)
		}
		if size := d.largest(); size > wide || size < 1/wide {
			d.logScale += complex(math.Log(size), 0)
			for i := range d.vectors {
				d.vectors[i] /= d.number(size)
			}
		}
	}
}

func (d *disturbances[T]) largest() (size float64) {
	for _, v := range d.vectors {
		size = max(size, d.size(v))
	}
	return size
}

func (d *disturbances[T]) logSize() float64 { return real(d.logScale) + math.Log(d.largest()) }

// unscaled returns the vectors at their true size, one after the other.
func (d *disturbances[T]) unscaled() []T {
	scaled, factor := slices.Clone(d.vectors), d.number(elementary.Exp(real(d.logScale)))
	for i := range scaled {
		scaled[i] *= factor
	}
	return scaled
}

func (d *disturbances[T]) multiplier() complex128 {
	n, turn := d.species, cmplx.Rect(1, imag(d.logScale))
	// A + iB has, with its conjugate, the eigenvalues of the real matrix [A -B; B A].
	m := dense.New(2 * n)
	for k, v := range d.vectors {
		i, j, z := k%n, k/n, turn*d.complex(v)
		m[i][j], m[i][n+j] = real(z), -imag(z)
		m[n+i][j], m[n+i][n+j] = imag(z), real(z)
	}
	if imag(d.eigenvalue) == 0 {
		m = m.Leading(n)
	}
	return cmplx.Log(dominant(m)) + complex(real(d.logScale), 0)
}
