package engine

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/stability"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// rivalShare is the amplitude that a mode which might grow is given, relative
// to the pattern's. It is large enough for growth to show, and adds only its square to the amplitude.
const rivalShare = 0.03

// firstState returns a run's start as [node][species].
func firstState(m *Model, r *Run, o outlook, rng *rand.Rand) ([]float64, error) {
	switch r.Start.Kind {
	case Values:
		return slices.Clone(r.Start.Values), nil
	case Perturbed:
		return perturb(slices.Clone(r.Start.Values), r.Start.Size, rng), nil
	case LogUniform:
		return logUniform(m, r, rng)
	}
	steady, err := m.SteadyState(r.Parameters)
	if err != nil {
		return nil, err
	}
	x := perturb(slices.Repeat(steady, r.Network.Nodes()), r.Start.Size, rng)
	switch r.Start.Kind {
	case Noise:
		return x, nil
	case CriticalMode:
		if o.dispersion == nil {
			_, err := newDispersion(m, r.Parameters, r.Network)
			return nil, fmt.Errorf("a critical-mode start needs the mode analysis: %w", err)
		}
		return o.grown(x), nil
	}
	return nil, fmt.Errorf("unknown start %q", r.Start.Kind)
}

func perturb(x []float64, size float64, rng *rand.Rand) []float64 {
	origin := floats.Norm(x, 1) == 0
	for i := range x {
		if origin { // a factor could not move it
			x[i] = size * rng.NormFloat64()
		} else {
			x[i] *= 1 + size*rng.NormFloat64()
		}
	}
	return x
}

func logUniform(m *Model, r *Run, rng *rand.Rand) ([]float64, error) {
	low, highs := cmp.Or(r.Start.Low, 1e-5), slices.Repeat([]float64{r.Start.High}, len(m.species))
	if r.Start.High == 0 {
		steady, err := m.SteadyState(r.Parameters)
		if err != nil {
			return nil, err
		}
		floats.ScaleTo(highs, 10, steady)
	}
	if s := floats.MinIdx(highs); highs[s] < low || low < 0 {
		return nil, fmt.Errorf("a log-uniform start of %s cannot run from %g to %g", m.species[s], low, highs[s])
	}
	x := slices.Repeat(highs, r.Network.Nodes())
	for i, high := range x {
		x[i] = low * math.Pow(high/low, rng.Float64())
	}
	return x, nil
}

// grown returns what noise grows into, as far as the normal form can tell. Each
// watched mode keeps the share and phase that this very noise gives it, so where
// two patterns are stable, the run heads for the one that the noise would reach.
// Where the normal form has nothing to say, it returns the noise.
func (o outlook) grown(noise []float64) []float64 {
	d := o.dispersion
	if d.Directed {
		return noise
	}
	modes, z := o.project(noise)
	if len(modes) == 0 {
		return noise
	}
	steady := slices.Repeat(d.Steady, len(noise)/len(d.Steady))
	if o.Unstable {
		z = d.Grow(modes, z, d.unstableModes() == 1)
	}
	largest := 0.0
	for _, amplitude := range z {
		largest = max(largest, cmplx.Abs(amplitude))
	}
	// Far from the threshold the prediction is too large to trust, and could make a density negative.
	for shrink := 1.0; shrink > 1e-6; shrink /= 2 {
		x := slices.Clone(steady)
		for i, mode := range modes {
			size := max(cmplx.Abs(z[i]), rivalShare*largest)
			d.Displace(x, mode, cmplx.Rect(shrink*size, cmplx.Phase(z[i])))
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
func (o outlook) project(x []float64) (modes []*stability.Mode, z []complex128) {
	d := o.dispersion
	for _, k := range o.watched {
		basis := d.Basis(d.Spaces[k])
		mode, ok := d.Mode(d.Spaces[k].Value, basis[0])
		if !ok {
			return nil, nil
		}
		along := func(shape []float64) (sum complex128) {
			for i, v := range x {
				s := i % len(d.Steady)
				sum += cmplx.Conj(mode.Left[s]) * complex(shape[i/len(d.Steady)]*(v-d.Steady[s]), 0)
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

// nudge displaces a state by size along each watched mode and the fastest one,
// so that a mode which is unstable but absent can show itself.
func (o outlook) nudge(x []float64, size float64, rng *rand.Rand) {
	d := o.dispersion
	shift := make([]float64, len(x))
	spaces := o.watched
	if !slices.Contains(spaces, d.fastest) {
		spaces = append([]int{d.fastest}, spaces...)
	}
	for _, k := range spaces {
		if mode, ok := d.Mode(d.Spaces[k].Value, randomShape(d.Spectrum, d.Spaces[k], rng)); ok {
			mode.Displace(shift, complex(size/mode.MeanSize(), 0))
		}
	}
	origin := floats.Norm(d.Steady, 1) == 0
	for i, v := range shift {
		if limit := math.Abs(x[i]) / 10; !origin { // no density changes sign, and no absent species appears
			v = max(-limit, min(limit, v))
		}
		x[i] += v
	}
}
