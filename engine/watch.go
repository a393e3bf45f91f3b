package engine

import (
	"maps"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/graph"
	"github.com/turingsweep/turingsweep/engine/internal/kernel"
)

// watchList gathers the Laplacian vectors that any lane watches, so that each is projected once.
type watchList []projection

// projection is one call of the kernel, and who gets which of its results.
type projection struct {
	modes   kernel.Modes
	readers []reader
}

type reader struct{ lane, column, energy int }

func newWatchList(batch *kernel.Batch, lanes []lane) watchList {
	var spectra []*graph.Spectrum
	readers := map[[2]int][]reader{} // by spectrum, and the vector's position in it
	for i, l := range lanes {
		if l.simulation == nil || len(l.watched) == 0 {
			continue
		}
		if !slices.Contains(spectra, l.dispersion.Spectrum) {
			spectra = append(spectra, l.dispersion.Spectrum)
		}
		for energy, k := range l.watched {
			space := l.dispersion.Spaces[k]
			for v := range min(space.Count, mostVectorsOfSpace) {
				key := [2]int{slices.Index(spectra, l.dispersion.Spectrum), space.First + v}
				readers[key] = append(readers[key], reader{lane: i, energy: energy})
			}
		}
	}
	var w watchList
	// In order, so that a lane sums a space's vectors alike whatever its neighbours watch.
	keys := slices.SortedFunc(maps.Keys(readers), func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	for group := range slices.Chunk(keys, kernel.ModesPerProjection) {
		var p projection
		var chosen [][]float64
		for column, key := range group {
			chosen = append(chosen, spectra[key[0]].Vectors[key[1]])
			for _, r := range readers[key] {
				r.column = column
				p.readers = append(p.readers, r)
			}
		}
		p.modes = batch.Modes(chosen)
		w = append(w, p)
	}
	return w
}

// project completes the samples that have just been taken.
func (w watchList) project(batch *kernel.Batch, lanes []lane) {
	for i := range lanes {
		if lanes[i].sampled {
			clear(lanes[i].energies())
		}
	}
	for _, p := range w {
		batch.Project(p.modes)
		for _, r := range p.readers {
			if l := &lanes[r.lane]; l.sampled {
				l.energies()[r.energy] += batch.Energy(r.lane, r.column)
			}
		}
	}
}
