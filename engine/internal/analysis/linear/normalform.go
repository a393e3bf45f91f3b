package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
)

// normalForm gives the coefficients of one mode's amplitude equation,
//
//	|z|' = |z| (growth rate + quadratic |z| + cubic |z|²).
//
// They are the usual projection formulas (Kuznetsov, Elements of Applied
// Bifurcation Theory), with each second-order response summed over the Laplacian modes.
type normalForm struct {
	local    *Local
	spectrum *graph.Spectrum
}

// squares expands the node-wise square of each shape in the Laplacian modes.
func (f normalForm) squares(shapes ...[]float64) [][]float64 {
	nodewise := make([][]float64, len(shapes))
	for i, shape := range shapes {
		nodewise[i] = floats.MulTo(make([]float64, len(shape)), shape, shape)
	}
	return f.spectrum.Project(nodewise...)
}

// absent is a weight that symmetry makes zero. Its response is skipped, as it may be resonant.
const absent = 1e-10

// feedback sums the responses of all Laplacian modes to a mode's square, as they act back on that mode.
func (f normalForm) feedback(square []float64, respond func(eigenvalue float64) []complex128) []complex128 {
	sum := make([]complex128, len(f.local.Steady))
	for _, space := range f.spectrum.Spaces {
		if weight := floats.Norm(square[space.First:][:space.Count], 2); weight > absent {
			cmplxs.AddScaled(sum, complex(weight*weight, 0), respond(space.Value))
		}
	}
	return sum
}

// forced returns the response of each Laplacian mode to the product of two species vectors.
func (f normalForm) forced(frequency float64, a, b []complex128) func(float64) []complex128 {
	forcing := f.forcing(a, b)
	return func(eigenvalue float64) []complex128 {
		return f.local.response(eigenvalue, frequency, forcing(eigenvalue))
	}
}

// forcing returns what that product drives each mode with. It is the same for all, unless the coupling has terms of its
// own.
func (f normalForm) forcing(a, b []complex128) func(eigenvalue float64) []complex128 {
	local := f.local.derivative(0, a, b)
	return func(eigenvalue float64) []complex128 {
		if f.local.Cross == nil {
			return local
		}
		return f.local.derivative(eigenvalue, a, b)
	}
}

// CircularCubic returns the cubic coefficient of an oscillation whose shape is
// (a + ib)/√2, for orthogonal shapes a and b of one eigenvalue: a travelling wave.
func (f normalForm) CircularCubic(m *Mode, a, b []float64) float64 {
	squares := f.squares(a, b, floats.AddTo(make([]float64, len(a)), a, b))
	aa, bb, turning, mean := squares[0], squares[1], squares[2], make([]float64, len(a))
	for k := range mean {
		// The shape's square is (a² - b²)/2 + iab, and only the sizes of its weights matter.
		mean[k], turning[k] = (aa[k]+bb[k])/2, math.Hypot(aa[k]-bb[k], turning[k]-aa[k]-bb[k])/2
	}
	return f.oscillatingCubic(m, mean, turning)
}

// oscillatingCubic takes the weights of the shape's squared size, and of its square.
func (f normalForm) oscillatingCubic(m *Mode, mean, turning []float64) float64 {
	q, qBar := m.Right, conjugate(m.Right)
	sum := f.local.derivative(m.Eigenvalue, q, q, qBar)
	cmplxs.Scale(complex(floats.Dot(mean, mean)/2, 0), sum)
	cmplxs.Add(sum, f.local.derivative(m.Eigenvalue, q, f.feedback(mean, f.forced(0, q, qBar))))
	cmplxs.AddScaled(sum, 0.5, f.local.derivative(m.Eigenvalue, qBar, f.feedback(turning, f.forced(2*imag(m.Rate), q, q))))
	return real(cmplxs.Dot(m.Left, sum))
}

// Coefficients returns a mode's coefficients. The quadratic one is exactly zero
// for an oscillation, and where a symmetry of the network or the model removes it.
func (f normalForm) Coefficients(m *Mode) (quadratic, cubic float64) {
	q, square := m.Right, f.squares(m.Shape)[0]
	if m.Oscillates() {
		return 0, f.oscillatingCubic(m, square, square)
	}
	const roundoff = 1e-9
	second, skew := f.local.derivative(m.Eigenvalue, q, q), 0.0
	for _, v := range m.Shape {
		skew += v * v * v
	}
	if math.Abs(skew) > roundoff && f.local.cosine(m.Left, second) > roundoff {
		quadratic = skew * real(cmplxs.Dot(m.Left, second)) / 2
	}
	sum := f.local.derivative(m.Eigenvalue, q, q, q)
	cmplxs.Scale(complex(floats.Dot(square, square)/6, 0), sum)
	cmplxs.AddScaled(sum, 0.5, f.local.derivative(m.Eigenvalue, q, f.feedback(square, f.slaved(m))))
	return quadratic, real(cmplxs.Dot(m.Left, sum))
}

// slaved returns the steady response to a stationary mode's square, without
// the part along the mode itself, which the quadratic coefficient carries.
func (f normalForm) slaved(m *Mode) func(float64) []complex128 {
	forcing := f.forcing(m.Right, m.Right)
	return func(eigenvalue float64) []complex128 {
		if eigenvalue != m.Eigenvalue {
			return f.local.response(eigenvalue, 0, forcing(eigenvalue))
		}
		across := func(v []complex128) []complex128 {
			return cmplxs.AddScaledTo(make([]complex128, len(v)), v, -cmplxs.Dot(m.Left, v), m.Right)
		}
		const detuning = 1e-8 // makes the matrix regular; the root of rounding balances the two errors
		return across(f.local.response(eigenvalue, detuning*f.local.ReactionRate(), across(forcing(eigenvalue))))
	}
}

// Displace adds a mode with amplitude z to a state, with the second-order
// terms that it drives. Without them a run would start off its orbit.
func (f normalForm) Displace(x []float64, m *Mode, z complex128) {
	m.Displace(x, z)
	square := f.squares(m.Shape)[0]
	add := func(factor complex128, respond func(float64) []complex128) {
		driven := slices.Collect(slices.Chunk(make([]float64, len(x)), len(square))) // [species][mode]
		for k, weight := range square {
			if math.Abs(weight) > absent {
				for s, r := range respond(f.spectrum.Values[k]) {
					driven[s][k] = real(factor * complex(weight, 0) * r)
				}
			}
		}
		f.spectrum.Superpose(x, driven)
	}
	if !m.Oscillates() {
		add(z*z/2, f.slaved(m))
		return
	}
	add(z*z, f.forced(2*imag(m.Rate), m.Right, m.Right))
	add(complex(real(z)*real(z)+imag(z)*imag(z), 0), f.forced(0, m.Right, conjugate(m.Right)))
}
