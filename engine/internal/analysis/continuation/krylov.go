package continuation

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// large reports whether a Krylov space is quicker than all eigenvalues.
func (f *family) large() bool {
	const quickest = 700
	return f.species*f.Network.Nodes() > cmp.Or(f.LargestDense, quickest)
}

// vast reports whether steady states too are known only on such a space. Below that size, elimination copes with crowded modes where it cannot.
func (f *family) vast() bool {
	const affordable = 3000
	return f.species*f.Network.Nodes() > cmp.Or(f.LargestDense, affordable)
}

// quickSpectrum returns that of a steady state from a Krylov space, or nil unless it leaves no doubt.
func (t *tracer) quickSpectrum(n *node) *spectrum {
	flow := shooting{t}
	r, err := flow.resolve(n.U, n.Scales, t.Head)
	if err != nil {
		return nil
	}
	if l, err := flow.linearise(n.U, n.Scales, r, n.Border, true); err == nil && !l.spectrum.Unresolved && l.spectrum.neutral() == 0 {
		return l.spectrum
	}
	return nil
}

// project gives a linearisation a block Krylov space of the monodromy, which comes to hold the slow directions and the
// responses to the columns. For stability it grows until the unstable multipliers, and the next, no longer change.
func (s shooting) project(l *linearisation, of monodromy, stability bool) error {
	const (
		firstSize, growth, mostSize, mostValues = 8 * block, 1.3, 96 * block, 1 << 25
		dependent                               = 1e-10
		accuracy                                = 1e-3 // of the growth rate that is nearest to zero
	)
	n, rng := len(l.scales)-2, numeric.Random(1)
	capacity := min(n, max(2*firstSize, min(mostSize, mostValues/n)))
	var next [][]float64
	propose := func(v []float64) {
		v, known := slices.Clone(v), slices.Concat(l.basis, next)
		if before := dense.Length(v); len(known) < n && dense.Orthonormalise(v, known)[len(known)] > dependent*before {
			next = append(next, v)
		}
	}
	for _, v := range [][]float64{of.first, l.columns[1], stateOf(l.rows[1])} {
		if v != nil {
			propose(v)
		}
	}
	var products [][]float64 // of each image with the basis
	for size := float64(firstSize); ; size *= growth {
		for len(l.basis) < min(int(size), capacity) {
			for len(next) < min(block, n-len(l.basis)) {
				propose(randomVector(rng, n))
			}
			images, err := of.apply(next)
			if err != nil {
				return err
			}
			l.basis, l.images, next = append(l.basis, next...), append(l.images, images...), nil
			for _, image := range images {
				propose(image)
			}
		}
		l.projected = dense.New(len(l.basis))
		products = append(products, make([][]float64, len(l.images)-len(products))...)
		for j, image := range l.images {
			for _, b := range l.basis[len(products[j]):] {
				products[j] = append(products[j], floats.Dot(b, image))
			}
			for i, v := range products[j] {
				l.projected[i][j] = v
			}
		}
		if !stability {
			if size > 2*firstSize || len(l.basis) >= capacity {
				return nil
			}
			continue
		}
		before := l.spectrum
		var err error
		if l.spectrum, err = l.multipliers(of); err != nil || len(l.basis) == n {
			return err
		} else if before == nil {
			continue
		}
		change, nearest := l.spectrum.changeFrom(before)
		if converged := change <= max(l.uncertainty, accuracy*nearest); converged || len(l.basis) >= capacity {
			l.spectrum.Uncertainty, l.spectrum.Unresolved = max(l.spectrum.Uncertainty, change), !converged
			return nil
		}
	}
}

// changeFrom compares the growth rates down to the first that is stable in both. It also returns the least in size.
func (s *spectrum) changeFrom(before *spectrum) (change, nearest float64) {
	_, possible := s.counts(0)
	_, earlier := before.counts(0)
	now, then, nearest := s.Groups[0].Growth, before.Groups[0].Growth, math.Inf(1)
	if max(possible, earlier) >= len(then) {
		return math.Inf(1), 0
	}
	for rank := range max(possible, earlier) + 1 {
		change, nearest = max(change, math.Abs(now[rank]-then[rank])), min(nearest, math.Abs(now[rank]))
	}
	return change, nearest
}
