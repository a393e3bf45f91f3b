package linear

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

// rivalShare is the amplitude that a mode which might grow is given, relative
// to the pattern's. It is large enough for growth to show, and adds only its square to the amplitude.
const rivalShare = 0.03

// Grown returns what noise grows into, as far as the normal form can tell. Each
// watched mode keeps the share and phase that this very noise gives it, so where
// two patterns are stable, the run heads for the one that the noise would reach.
// Where the normal form has nothing to say, it returns the noise. It needs a Dispersion.
func (l Linearization) Grown(noise []float64) []float64 {
	d := l.Dispersion
	if d.Spectrum.Directed || d.Local.derivatives == nil {
		return noise
	}
	modes, z := l.project(noise)
	if len(modes) == 0 {
		return noise
	}
	steady := slices.Repeat(l.Steady, len(noise)/len(l.Steady))
	if l.Unstable {
		z = d.normalForm().Grow(modes, z, d.UnstableModes() == 1)
	}
	largest := 0.0
	for _, amplitude := range z {
		largest = max(largest, cmplx.Abs(amplitude))
	}
	// Far from the threshold the prediction is too large to trust, and could make a density negative.
	const useless = 1e-6 // a prediction shrunk further is no better than the noise
	for shrink := 1.0; shrink > useless; shrink /= 2 {
		x := slices.Clone(steady)
		for i, mode := range modes {
			size := max(cmplx.Abs(z[i]), rivalShare*largest)
			d.normalForm().Displace(x, mode, cmplx.Rect(shrink*size, cmplx.Phase(z[i])))
		}
		if moderate(x, steady) {
			return x
		}
	}
	return noise
}

// moderate reports whether a state is finite, and within half of each steady value that is not zero.
func moderate(x, steady []float64) bool {
	for i, v := range x {
		if !numeric.Finite(v) || steady[i] != 0 && math.Abs(v-steady[i]) > math.Abs(steady[i])/2 {
			return false
		}
	}
	return true
}

// project returns the watched modes with a state's amplitude in each. Within a
// repeated eigenvalue, the real and imaginary parts of the projection are the modes.
func (l Linearization) project(x []float64) (modes []*Mode, z []complex128) {
	d := l.Dispersion
	for _, k := range l.Watched {
		basis := d.Spectrum.Basis(l.space(k))
		mode, ok := d.Local.Mode(l.space(k).Value, basis[0])
		if !ok {
			return nil, nil
		}
		along := func(shape []float64) (sum complex128) {
			for i, v := range x {
				s := i % len(l.Steady)
				sum += cmplx.Conj(mode.Left[s]) * complex(shape[i/len(l.Steady)]*(v-l.Steady[s]), 0)
			}
			return sum
		}
		if len(basis) == 1 {
			modes, z = append(modes, mode), append(z, along(mode.Shape))
			continue
		}
		parts := map[complex128][]float64{1: make([]float64, len(mode.Shape)), 1i: make([]float64, len(mode.Shape))}
		for _, vector := range basis {
			share := along(vector)
			floats.AddScaled(parts[1], real(share), vector)
			floats.AddScaled(parts[1i], imag(share), vector)
		}
		for _, phase := range []complex128{1, 1i} {
			if part, size := *mode, floats.Norm(parts[phase], 2); size > 0 {
				part.Shape = floats.ScaleTo(parts[phase], 1/size, parts[phase])
				modes, z = append(modes, &part), append(z, phase*complex(size, 0))
			}
		}
	}
	return modes, z
}
