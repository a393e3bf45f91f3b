package settle

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
)

// escape follows the largest value that a run has had, at each doubling of its steps. A
// solution may grow without bound and yet never overflow, since its steps shrink as it grows.
type escape struct {
	// peaks holds the value at the last few doublings, the latest last. That one is still rising.
	peaks [4]float64
	until float64
}

func (e *escape) note(steps float64, x []float64) {
	const last = len(e.peaks) - 1
	if steps > e.until {
		copy(e.peaks[:], e.peaks[1:])
		e.until = 2 * steps
	}
	e.peaks[last] = max(e.peaks[last], floats.Norm(x, math.Inf(1)))
}

// certain reports whether the run has grown through each doubling, and is far beyond the size of its start and of any steady state.
func (e *escape) certain(x []float64, usualSize func() float64) bool {
	const (
		growth = 1.2 // in each doubling; growth as the root of the time gives 1.4
		beyond = 1e3
	)
	p, now := e.peaks, floats.Norm(x, math.Inf(1))
	return p[0] > 0 && p[1] > growth*p[0] && p[2] > growth*p[1] && max(p[3], now) >= p[2] && now > p[0] && now > beyond*cmp.Or(usualSize(), 1)
}
