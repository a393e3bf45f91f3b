package lanes

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
)

// watchList gathers the vectors that any lane watches, so that each is projected once.
type watchList []projection

// projection is one call of the kernel, and who gets which of its results.
type projection struct {
	modes   kernel.Modes
	readers []reader
}

type reader struct{ lane, column, group int }

func newWatchList(batch *kernel.Batch, seats []seat) watchList {
	// Lanes that watch a group list its vectors alike, so each sums them in one order whatever its neighbours watch.
	var vectors [][]float64
	var w watchList
	for lane, s := range seats {
		if s.task == nil {
			continue
		}
		for group, members := range s.task.Watched() {
			for _, vector := range members {
				at := slices.IndexFunc(vectors, func(known []float64) bool { return &known[0] == &vector[0] })
				if at < 0 {
					at, vectors = len(vectors), append(vectors, vector)
				}
				call := at / kernel.ModesPerProjection
				if call == len(w) {
					w = append(w, projection{})
				}
				w[call].readers = append(w[call].readers, reader{lane, at % kernel.ModesPerProjection, group})
			}
		}
	}
	for call, chosen := range slices.Collect(slices.Chunk(vectors, kernel.ModesPerProjection)) {
		w[call].modes = batch.Modes(chosen)
	}
	return w
}

// project completes the samples that have just been taken.
func (w watchList) project(batch *kernel.Batch, seats []seat) {
	for i := range seats {
		if seats[i].weighed {
			clear(seats[i].energies)
		}
	}
	for _, p := range w {
		batch.Project(p.modes)
		for _, r := range p.readers {
			if s := &seats[r.lane]; s.weighed {
				s.energies[r.group] += batch.Energy(r.lane, r.column)
			}
		}
	}
}
