// Package timeseries sums up sampled signals in bounded memory: their smoothed
// history, its trend with errors, and their turning points.
package timeseries

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/snapshot"
)

const (
	maxBins       = 128
	splineCells   = 4 // a cubic B-spline spans four cells
	samplesPerBin = 4 // at the least
)

// History keeps a smoothed copy of several signals, in a fixed amount of
// memory. Bin k is their average under a cubic B-spline over cells k-3 to k.
// A spline leaks little of a fast oscillation into its bin, which lets a slow
// drift show, and two-fold wider splines are exact sums of the narrow ones.
type History struct {
	channels int
	width    float64   // of a cell
	sums     []float64 // for each bin, the total weight and then the channels
	last     float64   // the latest time
}

// Add takes a sample with its weight. Times count from zero, and rise.
func (h *History) Add(t, weight float64, values []float64) {
	if h.sums == nil {
		h.channels, h.width = len(values), samplesPerBin*weight
		h.sums = make([]float64, (maxBins+splineCells)*(h.channels+1))
	}
	for t >= maxBins*h.width || samplesPerBin*weight > h.width {
		h.widen()
	}
	h.last = t
	position := t / h.width
	cell := int(position)
	u := position - float64(cell)
	v := 1 - u
	w0, w1, w2, w3 := weight*v*v*v, weight*(4+u*u*(3*u-6)), weight*(4+v*v*(3*v-6)), weight*u*u*u
	n := h.channels + 1
	bins := h.sums[cell*n:][:splineCells*n]
	b0, b1, b2, b3 := bins[:n], bins[n:2*n], bins[2*n:3*n], bins[3*n:]
	b0[0], b1[0], b2[0], b3[0] = b0[0]+w0, b1[0]+w1, b2[0]+w2, b3[0]+w3
	for i, x := range values {
		b0[i+1] += w0 * x
		b1[i+1] += w1 * x
		b2[i+1] += w2 * x
		b3[i+1] += w3 * x
	}
}

func (h *History) widen() {
	n, used := h.channels+1, int(h.last/h.width)+splineCells
	narrow := slices.Clone(h.sums[:used*n])
	clear(h.sums[:used*n])
	for wide := range used/2 + splineCells {
		for m, share := range [...]float64{1. / 8, 4. / 8, 6. / 8, 4. / 8, 1. / 8} {
			if k := 2*wide - 3 + m; k >= 0 && k < used {
				for i, v := range narrow[k*n:][:n] {
					h.sums[wide*n+i] += share * v
				}
			}
		}
	}
	h.width *= 2
}

// Window returns the complete bins that lie after a time.
func (h *History) Window(from float64) (first, end int) {
	if h.sums == nil {
		return 0, 0
	}
	end = int(h.last / h.width)
	return min(end, int(from/h.width)+splineCells-1), end
}

// Width returns the time between bins.
func (h *History) Width() float64 { return h.width }

// Series returns a channel over the bins of a Window.
func (h *History) Series(channel, first, end int) []float64 {
	n := h.channels + 1
	values := make([]float64, end-first)
	for k := range values {
		bin := h.sums[(first+k)*n:]
		values[k] = bin[channel+1] / bin[0]
	}
	return values
}

// Transfer saves or restores the history.
func (h *History) Transfer(c *snapshot.Codec) {
	c.Ints(&h.channels)
	c.Floats(&h.width, &h.last)
	c.Slices(&h.sums)
}
