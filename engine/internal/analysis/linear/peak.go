package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/internal/elementary"
)

// Span returns the range of |Λ| outside which diffusion is negligible or overwhelming.
// It is empty if nothing moves or nothing reacts.
func (l *Local) Span() (from, to float64) {
	const margin = 1e3 // beyond it, one side of J + ΛD is a thousandth of the other
	slowest, fastest := math.Inf(1), 0.0
	for _, d := range l.Diffusion {
		if d > 0 {
			slowest, fastest = min(slowest, d), max(fastest, d)
		}
	}
	rate := l.ReactionRate()
	return rate / fastest / margin, rate / slowest * margin
}

// Peak returns the fastest mode that any network could have: the Laplacian
// eigenvalue, from zero down to -limit, at which the growth rate is largest.
func (l *Local) Peak(limit float64) (eigenvalue float64, rate complex128) {
	const perDecade = 16 // a hump of the growth rate is wider than this grid, though its tip need not be
	rate = l.Leading(0)
	from, to := l.Span()
	if to = min(to, limit); from == 0 || math.IsNaN(from) || from >= to {
		return 0, rate
	}
	// The library's LogSpan calls math.Exp, whose digits depend on the CPU.
	grid := floats.Span(make([]float64, 2+int(perDecade*math.Log10(to/from))), math.Log(from), math.Log(to))
	for i, logarithm := range grid {
		grid[i] = elementary.Exp(logarithm)
	}
	growth := make([]float64, len(grid))
	for i, size := range grid {
		growth[i] = real(l.Leading(-size))
	}
	// A narrow band can peak between grid points that all lie below the uniform mode, so each hump is refined.
	for i := range grid {
		before, after := max(0, i-1), min(len(grid)-1, i+1)
		if growth[i] <= growth[before] && i > 0 || growth[i] < growth[after] {
			continue
		}
		size := l.refinePeak(grid[before], grid[after])
		if r := l.Leading(-size); real(r) > real(rate) {
			eigenvalue, rate = -size, r
		}
	}
	return eigenvalue, rate
}

// refinePeak is a golden-section search.
func (l *Local) refinePeak(a, b float64) float64 {
	const shrink = math.Phi - 1
	growth := func(size float64) float64 { return real(l.Leading(-size)) }
	c, d := b-shrink*(b-a), a+shrink*(b-a)
	gc, gd := growth(c), growth(d)
	const sections = 32 // leave 2e-7 of the bracket, whose square is rounding
	for range sections {
		if gc > gd {
			b, d, gd = d, c, gc
			c = b - shrink*(b-a)
			gc = growth(c)
		} else {
			a, c, gc = c, d, gd
			d = a + shrink*(b-a)
			gd = growth(d)
		}
	}
	return (a + b) / 2
}
