package symmetric

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Sizes in a matrix whose largest entry is about 1.
const (
	rounding   = 0x1p-53
	negligible = 0x1p-60  // dropping a vector this long changes the matrix by less than rounding does
	tiny       = 0x1p-200 // smaller entries become zero, as their products would be subnormal, and slow
)

// normalise scales the matrix by 2^-exponent, so that its largest entry is from 1/2 to 1 and no square overflows.
func (m Matrix) normalise() (exponent int) {
	largest := 0.0
	for _, row := range m {
		largest = max(largest, floats.Norm(row, math.Inf(1)))
	}
	_, exponent = math.Frexp(largest)
	for _, row := range m {
		for j, a := range row {
			if a != 0 {
				row[j] = flush(math.Ldexp(a, -exponent))
			}
		}
	}
	return exponent
}

func flush(x float64) float64 {
	if math.Abs(x) < tiny {
		return 0
	}
	return x
}

// tridiagonalise reduces the matrix from its last row up. beside[i] joins rows i and i + 1. Each reflector is a
// vector u for I - u uᵀ on the leading len(u) rows; they lie in the matrix's memory, the last one applied first.
//
// A reflection subtracts u wᵀ + w uᵀ, where p = A u and w = p - (uᵀp/2) u. That is put off until the pass
// that forms the next p, so the matrix is read once for each row and not twice.
func (m Matrix) tridiagonalise() (diagonal, beside []float64, reflectors [][]float64) {
	n := len(m)
	diagonal, beside = make([]float64, n), make([]float64, n)
	zero, w, p := make([]float64, n), make([]float64, n), make([]float64, n)
	v, pending := zero, false // the reflector whose update has been put off
	for k, row := range slices.Backward(m) {
		updateRow(row, v, w, zero, p)
		if diagonal[k] = row[k]; k == 0 {
			break
		}
		u, reflects := row[:k], false
		if beside[k-1], reflects = householder(u); reflects {
			reflectors = append(reflectors, u)
		} else {
			u = zero[:k]
		}
		clear(p)
		for i := 0; i < k && (pending || reflects); i++ {
			updateRow(m[i], v, w, u, p)
		}
		floats.AddScaledTo(w[:k], p[:k], -floats.Dot(u, p[:k])/2, u)
		v, pending = u, reflects
	}
	slices.Reverse(reflectors)
	return diagonal, beside, reflectors
}

// householder overwrites x with the u for which (I - u uᵀ) x is zero but for its last entry, and returns
// that entry. It reports false, and leaves x, if x is of that form already.
func householder(x []float64) (image float64, reflects bool) {
	last := len(x) - 1
	rest := floats.Dot(x[:last], x[:last])
	if rest <= negligible*negligible {
		return x[last], false
	}
	image = -math.Copysign(math.Sqrt(rest+x[last]*x[last]), x[last])
	x[last] -= image
	scale := 1 / math.Sqrt(-image*x[last])
	for i := range x {
		x[i] = flush(scale * x[i])
	}
	return image, true
}

// sweep is one step of the QL method. From the last i to 0, it turns rows first + i and first + i + 1 by an angle θ
// of at most π/2. tangents[i] is tan(θ/2), which gives the sine and the cosine in half the memory.
type sweep struct {
	first    int
	tangents []float64
}

// diagonalise leaves the eigenvalues of a tridiagonal matrix in d, and destroys e, which joins its rows.
func diagonalise(d, e []float64) (sweeps []sweep, converged bool) {
	const sweepsPerValue = 30 // as in LAPACK; about two are needed
	for first := 0; first < len(d); {
		last := first
		for last < len(d)-1 && math.Abs(e[last]) > max(negligible, rounding*(math.Abs(d[last])+math.Abs(d[last+1]))) {
			last++
		}
		switch {
		case last == first:
			first++
		case len(sweeps) == sweepsPerValue*len(d):
			return nil, false
		default:
			sweeps = append(sweeps, sweep{first, stepQL(d[first:last+1], e[first:last+1])})
		}
	}
	return sweeps, true
}

// stepQL does an implicit QL step with Wilkinson's shift, on a block in which only the last of e is negligible.
func stepQL(d, e []float64) (tangents []float64) {
	last := len(d) - 1
	tangents = make([]float64, last)
	g := (d[1] - d[0]) / (2 * e[0])
	g = d[last] - d[0] + e[0]/(g+math.Copysign(math.Hypot(g, 1), g))
	sin, cos, p := 1.0, 1.0, 0.0
	for i := last - 1; i >= 0; i-- {
		f, b := sin*e[i], cos*e[i]
		r := math.Sqrt(f*f + g*g)
		if r < tiny { // the squares may have underflowed
			r = math.Hypot(f, g)
		}
		if r == 0 { // the block has split, and the remaining angles are zero
			d[i+1], e[i+1], e[last] = d[i+1]-p, 0, 0
			return tangents
		}
		r = math.Copysign(r, g)
		sin, cos, e[i+1] = f/r, g/r, r
		tangents[i] = sin / (1 + cos)
		g = d[i+1] - p
		r = (d[i]-g)*sin + 2*cos*b
		p = sin * r
		d[i+1], g = g+p, cos*r-b
	}
	d[0], e[0], e[last] = d[0]-p, g, 0
	return tangents
}
