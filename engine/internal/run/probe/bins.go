package probe

import (
	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/snapshot"
)

// mostBins is a power of two.
const mostBins = 128

// bins holds the integrals of several channels over equal times, from time zero on. When there are
// mostBins, neighbours are added up. So from the first call of add, at least half as many are complete.
type bins struct {
	channels   int
	width, end float64
	sums       []float64 // [bin][channel]
}

// add integrates constant values from the last end to a later time.
func (b *bins) add(to float64, values []float64) {
	if b.width == 0 {
		b.channels, b.width, b.sums = len(values), to/(mostBins/2), make([]float64, mostBins*len(values))
	}
	for to >= mostBins*b.width {
		for k := range mostBins / 2 {
			floats.AddTo(b.bin(k), b.bin(2*k), b.bin(2*k+1))
		}
		clear(b.sums[len(b.sums)/2:])
		b.width *= 2
	}
	for k := int(b.end / b.width); k < mostBins && float64(k)*b.width < to; k++ {
		floats.AddScaled(b.bin(k), min(to, float64(k+1)*b.width)-max(b.end, float64(k)*b.width), values)
	}
	b.end = to
}

func (b *bins) bin(k int) []float64 { return b.sums[k*b.channels:][:b.channels] }

// averages returns a channel's in the complete bins, without a share of them at the start.
func (b *bins) averages(channel int, skipped float64) (series []float64) {
	complete := int(b.end / b.width)
	for k := int(skipped * float64(complete)); k < complete; k++ {
		series = append(series, b.bin(k)[channel]/b.width)
	}
	return series
}

func (b *bins) transfer(c *snapshot.Codec) {
	c.Ints(&b.channels)
	c.Floats(&b.width, &b.end)
	c.Slices(&b.sums)
}
