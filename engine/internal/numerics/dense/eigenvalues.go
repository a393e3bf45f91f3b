package dense

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

// ErrEigenvalues is the reason to give where a function of this package returns no eigenvalues.
var ErrEigenvalues = errors.New("the eigenvalues do not converge")

// Eigenvalues returns all of them, or nil if the matrix is not finite or they do not converge.
func (m Matrix) Eigenvalues() []complex128 {
	n, data := len(m), slices.Concat(m...)
	if n == 0 || !numeric.Finite(data...) {
		return nil
	}
	low, high := gonum.Implementation{}.Dgebal(lapack.PermuteScale, n, data, n, make([]float64, n))
	values, core := make([]complex128, 0, n), Matrix{}
	for i := range n {
		if i < low || i > high {
			values = append(values, complex(data[i*n+i], 0))
		} else {
			core = append(core, data[i*n+low:i*n+high+1])
		}
	}
	core.reduce()
	return core.iterate(values)
}

// reduce makes the matrix upper Hessenberg, by similarity transformations that eliminate with pivoting.
func (m Matrix) reduce() {
	factors := make([]float64, len(m))
	for k := 1; k < len(m)-1; k++ {
		pivot := k
		for i := k + 1; i < len(m); i++ {
			if math.Abs(m[i][k-1]) > math.Abs(m[pivot][k-1]) {
				pivot = i
			}
		}
		m[k], m[pivot] = m[pivot], m[k]
		for _, row := range m {
			row[k], row[pivot] = row[pivot], row[k]
		}
		if m[k][k-1] == 0 {
			continue
		}
		for i := k + 1; i < len(m); i++ {
			if factors[i], m[i][k-1] = m[i][k-1]/m[k][k-1], 0; factors[i] != 0 {
				floats.AddScaled(m[i][k:], -factors[i], m[k][k:])
			}
		}
		for _, row := range m {
			row[k] += floats.Dot(row[k+1:], factors[k+1:])
		}
	}
}

// iterate appends the eigenvalues of a Hessenberg matrix, by Francis's double-shift QR steps on what has not yet split
// off.
func (m Matrix) iterate(values []complex128) []complex128 {
	const mostSteps, restless = 300, 10
	for end, steps := len(m), 0; end > 0; steps++ {
		first := m.lastSplit(end)
		last := m[end-1]
		if first == end-1 {
			values, end, steps = append(values, complex(last[end-1], 0)), first, 0
			continue
		}
		shifts := pair(m[end-2][end-2], m[end-2][end-1], last[end-2], last[end-1])
		switch {
		case first == end-2:
			values, end, steps = append(values, shifts[:]...), first, 0
			continue
		case steps == mostSteps:
			return nil
		case steps%restless == restless-1: // other shifts break a cycle
			size := math.Abs(last[end-2]) + math.Abs(m[end-2][end-3])
			shifts[0] = complex(last[end-1]+0.75*size, 0.66*size)
		case imag(shifts[0]) == 0 && math.Abs(real(shifts[1])-last[end-1]) < math.Abs(real(shifts[0])-last[end-1]):
			shifts[0] = shifts[1]
		}
		m.step(first, end, shifts[0])
	}
	return values
}

// lastSplit returns the first row of the last block that has no negligible entry below its diagonal.
func (m Matrix) lastSplit(end int) int {
	const (
		rounding = 0x1p-47 // no more than the reduction has left
		graded   = 64      // a slow rate beside a fast one is spared that much of the fast one's rounding
	)
	for i := end - 1; i > 0; i-- {
		beside := math.Abs(m[i][i]) + math.Abs(m[i-1][i-1])
		if i > 1 {
			beside += math.Abs(m[i-1][i-2])
		}
		beside = max(beside/graded, 2*min(math.Abs(m[i][i]), math.Abs(m[i-1][i-1])))
		if math.Abs(m[i][i-1]) <= max(rounding*beside, 0x1p-500) {
			m[i][i-1] = 0
			return i
		}
	}
	return 0
}

// pair returns the eigenvalues of [a b; c d].
func pair(a, b, c, d float64) [2]complex128 {
	half := (a - d) / 2
	square := half*half + b*c
	if square < 0 {
		return [2]complex128{complex(d+half, math.Sqrt(-square)), complex(d+half, -math.Sqrt(-square))}
	}
	far := half + math.Copysign(math.Sqrt(square), half)
	if far == 0 {
		return [2]complex128{complex(d, 0), complex(d, 0)}
	}
	return [2]complex128{complex(d+far, 0), complex(d-b*c/far, 0)}
}

// step chases the bulge of a shift and its conjugate through a block.
func (m Matrix) step(first, end int, shift complex128) {
	gap, below := m[first][first]-real(shift), m[first+1][first]
	x := gap*gap + imag(shift)*imag(shift) + m[first][first+1]*below
	y := below * (gap + m[first+1][first+1] - real(shift))
	z := below * m[first+2][first+1]
	for k := first; k < end-1; k++ {
		three := k < end-2
		if k > first {
			if x, y, z = m[k][k-1], m[k+1][k-1], 0; three {
				z, m[k+2][k-1] = m[k+2][k-1], 0
			}
		}
		size := math.Abs(x) + math.Abs(y) + math.Abs(z)
		if size == 0 {
			continue
		}
		x, y, z = x/size, y/size, z/size
		length := math.Copysign(math.Sqrt(x*x+y*y+z*z), x)
		if k > first {
			m[k][k-1], m[k+1][k-1] = -length*size, 0
		}
		h := reflection{(x + length) / length, y / (x + length), z / (x + length)}
		if three {
			h.onRows(m[k][k:end], m[k+1][k:end], m[k+2][k:end])
			h.onColumns(m[first:min(k+4, end)], k)
			continue
		}
		h.onRows(m[k][k:end], m[k+1][k:end], make([]float64, 2))
		for _, row := range m[first:end] {
			along := h.tau * (row[k] + h.second*row[k+1])
			row[k], row[k+1] = row[k]-along, row[k+1]-along*h.second
		}
	}
}

// reflection is 1 - tau v vᵀ, where v is (1, second, third).
type reflection struct{ tau, second, third float64 }

func (h reflection) onRows(a, b, c []float64) {
	b, c = b[:len(a)], c[:len(a)]
	for j, x := range a {
		y, z := b[j], c[j]
		along := h.tau * (x + h.second*y + h.third*z)
		a[j], b[j], c[j] = x-along, y-along*h.second, z-along*h.third
	}
}

func (h reflection) onColumns(rows Matrix, k int) {
	for _, row := range rows {
		v := (*[3]float64)(row[k:])
		x, y, z := v[0], v[1], v[2]
		along := h.tau * (x + h.second*y + h.third*z)
		v[0], v[1], v[2] = x-along, y-along*h.second, z-along*h.third
	}
}
