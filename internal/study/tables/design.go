package tables

import (
	"slices"

	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/table"
)

// The findings of a sample and of a refinement. Both are about the first network.

func sampleStage(g *design.Grid) stage {
	const mostKept = 1 << 22 // thresholds, or 32 MB
	var thresholds []float64
	nextLine := int64(0) // is past the last line that had a threshold
	add := func(r *table.Row, _ Output) {
		if r.Network > 0 || r.Line < nextLine || len(thresholds) == mostKept {
			return
		}
		nextLine = r.Line + 1
		othersAtFirst := r.Point%g.AxisPoints() < g.Axes[0].Scale.Points
		if othersAtFirst {
			thresholds = append(thresholds, r.Values[0])
		}
	}
	return stage{reads: readers{Thresholds: add}, end: noting(func() finding.Finding {
		slices.Sort(thresholds)
		return finding.Sample{Grid: g, Thresholds: thresholds}
	})}
}

func refinementStage(g *design.Grid) stage {
	found := finding.Refinement{Grid: g}
	add := func(r *table.Row, _ Output) {
		if r.Network > 0 {
			return
		}
		found.Points++
		if g.Level(r.Place) < int64(g.Levels) {
			return
		}
		found.Finest++
		if len(g.Axes) == 1 && g.Networks == 1 && found.Finest <= finding.MostListed {
			found.Boundaries = append(found.Boundaries, r.Values[0])
		}
	}
	return stage{reads: readers{CriticalModes: add}, end: noting(func() finding.Finding { return found })}
}
