package sparse

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/internal/elementary"
)

// The flow exp(τA) as a polynomial in A. It is Faber's series on an ellipse round the field of values (Beckermann and
// Reichel 2009), which is Chebyshev's for a flat ellipse and Taylor's for a circle. A polynomial has exactly the
// eigenvectors of A, so its errors can only exchange the order of two eigenvalues that nearly tie.

// ellipse has its centre on the real axis. Its half-axes lie along and across that.
type ellipse struct{ centre, along, across float64 }

// fieldOfValues returns a rectangle that holds it, by Bendixson's theorem and Gershgorin's discs.
func (m Matrix) fieldOfValues() (left, right, height float64) {
	symmetric, skew := make([]float64, len(m)), make([]float64, len(m))
	for i, row := range m {
		for _, e := range row {
			switch j, back := int(e.Column), m.at(int(e.Column), int32(i)); {
			case j == i:
			case back != nil:
				symmetric[i] += math.Abs(e.Value+*back) / 2
				skew[i] += math.Abs(e.Value-*back) / 2
			default: // the other row has no entry from which to count it
				for _, k := range []int{i, j} {
					symmetric[k] += math.Abs(e.Value) / 2
					skew[k] += math.Abs(e.Value) / 2
				}
			}
		}
	}
	left, right = math.Inf(1), math.Inf(-1)
	for i, radius := range symmetric {
		left, right = min(left, *m.Diagonal(i)-radius), max(right, *m.Diagonal(i)+radius)
	}
	return left, right, slices.Max(skew)
}

// truncated is the number of e-foldings by which the first term that is left out lies below the largest.
const truncated = 28

// bestEllipse returns that through the rectangle's corners on which a term of the series covers the most time, and that
// time. It takes a rough estimate of the leading growth rate.
func (m Matrix) bestEllipse(growth float64) (best ellipse, time float64) {
	const (
		// The terms are as large as the flow is at the ellipse's tip. So many e-foldings above the result leave it
		// thirteen digits.
		cancelled = 6
		// These bound the time by the half-axes, so that a series has about a hundred terms.
		longest = 200
		highest = 60
		tips    = 12 // are tried, each half as far beyond the rectangle as the one before
	)
	left, right, height := m.fieldOfValues()
	width := max((right-left)/2, height/highest, math.SmallestNonzeroFloat64)
	pace := 0.0
	for k := range tips {
		stretch := 1 + math.Ldexp(2, -k)
		e := ellipse{(left + right) / 2, stretch * width, height / math.Sqrt(1-1/(stretch*stretch))}
		t := min(cancelled/max(0, e.centre+e.along-growth), longest/e.along, highest/e.across)
		if terms := t*e.across + math.Sqrt(2*truncated*t*e.along) + truncated/2; t/terms > pace {
			best, time, pace = e, t, t/terms
		}
	}
	return best, time
}

// faberSeries returns the coefficients of exp(τz) over its value at the tip. They are its Fourier coefficients round
// the ellipse.
func (e ellipse) faberSeries(time float64) (coefficients []float64) {
	const points = 512 // twice the most terms
	var turns, values [points]complex128
	for j := range turns {
		turns[j] = cmplx.Rect(1, 2*math.Pi*float64(j)/points)
		values[j] = elementary.ComplexExp(complex(time*e.along*(real(turns[j])-1), time*e.across*imag(turns[j])))
	}
	last := 1
	for k := range points / 2 {
		sum := 0.0
		for j, value := range values {
			sum += real(value * cmplx.Conj(turns[j*k%points]))
		}
		coefficients = append(coefficients, sum/points)
		if math.Abs(sum/points) > elementary.Exp(-truncated) {
			last = max(last, k)
		}
	}
	return coefficients[:last+1]
}

// flow returns the product with a multiple of exp(τA). With z = centre + γ(w + δ/w) on the unit circle of w, Faber's
// polynomials are
//
//	F₀ = 1,  F₁ = y,  F₂ = y F₁ - 2δ,  Fₖ₊₁ = y Fₖ - δ Fₖ₋₁,  where y = (A - centre)/γ.
func (s subspace) flow(growth float64) func([]float64) []float64 {
	e, time := s.matrix.bestEllipse(growth)
	coefficients := e.faberSeries(time)
	gamma, delta := (e.along+e.across)/2, (e.along-e.across)/(e.along+e.across)
	y := s.matrix.Clone()
	for i, row := range y {
		*y.Diagonal(i) -= e.centre
		for k := range row {
			row[k].Value /= gamma
		}
	}
	product := y.packed()
	return func(v []float64) []float64 {
		sum := floats.ScaleTo(make([]float64, len(v)), coefficients[0], v)
		room := 4 * len(product)
		earlier, latest := make([]float64, len(v), room), make([]float64, len(v), room)
		copy(latest, v)
		for k, coefficient := range coefficients[1:] {
			weight := delta
			if k == 1 {
				weight *= 2
			}
			product.recur(earlier, latest, weight)
			earlier, latest = latest, earlier
			s.project(latest)
			floats.AddScaled(sum, coefficient, latest)
		}
		return sum
	}
}

// packed is a matrix for many products, without its zeros. Its rows are in groups of four, whose
// entries take turns, so that their sums proceed side by side. Zeros fill the shorter rows of a group.
type packed [][]quartet

type quartet struct {
	columns [4]int32
	values  [4]float64
}

func (m Matrix) packed() (p packed) {
	for rows := range slices.Chunk(m, 4) {
		var group []quartet
		for lane, row := range rows {
			k := 0
			for _, e := range row {
				if e.Value == 0 {
					continue
				}
				if k == len(group) {
					group = append(group, quartet{})
				}
				group[k].columns[lane], group[k].values[lane] = e.Column, e.Value
				k++
			}
		}
		p = append(p, group)
	}
	return p
}

// recur replaces earlier by p latest - weight earlier. Both must have room for whole groups.
func (p packed) recur(earlier, latest []float64, weight float64) {
	for g, group := range p {
		out := (*[4]float64)(earlier[4*g : 4*g+4])
		a, b, c, d := -weight*out[0], -weight*out[1], -weight*out[2], -weight*out[3]
		for k := range group {
			q := &group[k]
			a += q.values[0] * latest[q.columns[0]]
			b += q.values[1] * latest[q.columns[1]]
			c += q.values[2] * latest[q.columns[2]]
			d += q.values[3] * latest[q.columns[3]]
		}
		out[0], out[1], out[2], out[3] = a, b, c, d
	}
}
