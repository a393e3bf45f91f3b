package linear

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mathext"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
)

// Mode is a solution of the linearised equations. With amplitude z, species s
// on node i is displaced by Shape[i] times z*Right[s], plus the conjugate if it oscillates.
type Mode struct {
	Shape      []float64 // a unit Laplacian eigenvector
	Eigenvalue float64
	Rate       complex128
	// Right has unit length, and cmplxs.Dot(Left, Right) is 1.
	Right, Left []complex128
}

// Oscillates reports whether the mode's rate is complex.
func (m *Mode) Oscillates() bool { return imag(m.Rate) != 0 }

// Mode returns the leading mode for a Laplacian eigenvector. It fails where
// the leading rate is defective.
func (l *Local) Mode(eigenvalue float64, shape []float64) (*Mode, bool) {
	n := len(l.Steady)
	left, right := dense.FromRows(l.matrix(nil, eigenvalue), n).TwoSidedEigenpairs()
	if right == nil {
		return nil, false
	}
	k := 0
	for j := range right {
		if byGrowth(right[j].Value, right[k].Value) > 0 {
			k = j
		}
	}
	m := &Mode{
		Shape: shape, Eigenvalue: eigenvalue, Rate: right[k].Value,
		Right: cmplxs.Complex(make([]complex128, n), right[k].Vector[0], right[k].Vector[1]),
		Left:  cmplxs.Complex(make([]complex128, n), left[k].Vector[0], left[k].Vector[1]),
	}
	overlap := cmplxs.Dot(m.Left, m.Right)
	units := l.complexUnits()
	cmplxs.Mul(m.Right, units)
	cmplxs.ScaleReal(1/cmplxs.Norm(m.Right, 2), m.Right)
	cmplxs.Div(m.Left, units)
	cmplxs.Scale(1/cmplx.Conj(cmplxs.Dot(m.Left, m.Right)), m.Left)
	const defective = 1e-10 // the left and right vectors of a defective rate are orthogonal
	return m, cmplx.Abs(overlap) > defective
}

// Displace adds the mode, with amplitude z, to a state given as [node][species].
func (m *Mode) Displace(x []float64, z complex128) {
	if m.Oscillates() {
		z *= 2
	}
	for i, weight := range m.Shape {
		for s, r := range m.Right {
			x[i*len(m.Right)+s] += weight * real(z*r)
		}
	}
}

// MeanSize returns the time average of the displacement's length, for |z| = 1.
func (m *Mode) MeanSize() float64 {
	if !m.Oscillates() {
		return 1
	}
	// The displacement runs round an ellipse; the mean radius is an elliptic integral.
	var square complex128
	for _, r := range m.Right {
		square += r * r
	}
	flatness := min(1, cmplx.Abs(square))
	return math.Sqrt(2+2*flatness) * 2 / math.Pi * mathext.CompleteE(2*flatness/(1+flatness))
}

// derivative applies Local.derivatives to complex directions, by linearity in each.
func (l *Local) derivative(eigenvalue float64, directions ...[]complex128) []complex128 {
	sum := make([]complex128, len(l.Steady))
	parts := make([][]float64, len(directions))
	for choice := range 1 << len(directions) {
		factor := complex(1, 0)
		for k, direction := range directions {
			if parts[k] = make([]float64, len(direction)); choice>>k&1 == 0 {
				cmplxs.Real(parts[k], direction)
			} else {
				cmplxs.Imag(parts[k], direction)
				factor *= 1i
			}
		}
		for s, v := range l.derivatives(eigenvalue, parts...) {
			sum[s] += factor * complex(v, 0)
		}
	}
	return sum
}

// response returns how the mode with this Laplacian eigenvalue follows a
// forcing of the given frequency: the solution h of (iω - M) h = forcing.
func (l *Local) response(eigenvalue, frequency float64, forcing []complex128) []complex128 {
	n := len(forcing)
	a := make([]complex128, n*n)
	for i, v := range l.matrix(nil, eigenvalue) {
		a[i] = complex(-v, 0)
	}
	for i := range n {
		a[i*n+i] += complex(0, frequency)
	}
	units := l.complexUnits()
	h := solveComplex(a, cmplxs.DivTo(make([]complex128, n), forcing, units))
	return cmplxs.MulTo(h, h, units)
}

func (l *Local) complexUnits() []complex128 {
	return cmplxs.Complex(make([]complex128, len(l.units)), l.units, make([]float64, len(l.units)))
}

// cosine returns that of the angle between a left and a right vector, in the units.
func (l *Local) cosine(left, right []complex128) float64 {
	units, n := l.complexUnits(), len(left)
	lengths := cmplxs.Norm(cmplxs.MulTo(make([]complex128, n), left, units), 2) *
		cmplxs.Norm(cmplxs.DivTo(make([]complex128, n), right, units), 2)
	return cmplx.Abs(cmplxs.Dot(left, right)) / lengths
}

// solveComplex overwrites b with the solution of a x = b, by Gaussian
// elimination with pivoting. gonum has no complex solver.
func solveComplex(a, b []complex128) []complex128 {
	n := len(b)
	size := func(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }
	for k := range n {
		pivot := k
		for i := k + 1; i < n; i++ {
			if size(a[i*n+k]) > size(a[pivot*n+k]) {
				pivot = i
			}
		}
		b[k], b[pivot] = b[pivot], b[k]
		for j := k; j < n; j++ {
			a[k*n+j], a[pivot*n+j] = a[pivot*n+j], a[k*n+j]
		}
		for i := k + 1; i < n; i++ {
			factor := a[i*n+k] / a[k*n+k]
			b[i] -= factor * b[k]
			for j := k + 1; j < n; j++ {
				a[i*n+j] -= factor * a[k*n+j]
			}
		}
	}
	for i := n - 1; i >= 0; i-- {
		for j := i + 1; j < n; j++ {
			b[i] -= a[i*n+j] * b[j]
		}
		b[i] /= a[i*n+i]
	}
	return b
}

func conjugate(v []complex128) []complex128 {
	out := make([]complex128, len(v))
	for i, z := range v {
		out[i] = cmplx.Conj(z)
	}
	return out
}
