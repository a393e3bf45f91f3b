package engine

import (
	"maps"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/kernel"
)

// watchList gathers the Laplacian vectors that any lane watches, so that each is projected once.
type watchList struct {
	projections []projection
	stale       bool
}

// projection is one call of the kernel, and who gets which of its results.
type projection struct {
	modes   kernel.Modes
	readers []reader
}

type reader struct{ lane, column, energy int }

func newWatchList(batch *kernel.Batch, lanes []lane) watchList {
	readers := map[int][]reader{} // by the vector's position in the spectrum
	var vectors [][]float64
	for i, l := range lanes {
		if l.simulation == nil {
			continue
		}
		for energy, k := range l.watched {
			space := l.dispersion.Spaces[k]
			vectors = l.dispersion.Vectors
			for v := range min(space.Count, mostVectorsOfSpace) {
				readers[space.First+v] = append(readers[space.First+v], reader{lane: i, energy: energy})
			}
		}
	}
	var w watchList
	// In order, so that a lane sums a space's vectors alike whatever its neighbours watch.
	for group := range slices.Chunk(slices.Sorted(maps.Keys(readers)), kernel.ModesPerProjection) {
		var p projection
		var chosen [][]float64
		for column, v := range group {
			chosen = append(chosen, vectors[v])
			for _, r := range readers[v] {
				r.column = column
				p.readers = append(p.readers, r)
			}
		}
		p.modes = batch.Modes(chosen)
		w.projections = append(w.projections, p)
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
	for _, p := range w.projections {
		batch.Project(p.modes)
		for _, r := range p.readers {
			if l := &lanes[r.lane]; l.sampled {
				l.energies()[r.energy] += batch.Energy(r.lane, r.column)
			}
		}
	}
}
