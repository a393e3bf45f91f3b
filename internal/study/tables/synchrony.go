package tables

import (
	"cmp"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/spec"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/table"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

func synchronyStages(g *design.Grid, a *study.Analysis) (stages []stage) {
	for _, layout := range a.Layout() {
		var leading []table.Column
		if layout.Name == SynchronyThresholds {
			leading = append(leading, parameterColumn(g))
		}
		stages = append(stages, stage{Table: pointTable(g, a, layout, leading...)})
	}
	t := &synchronyTally{grid: g, found: finding.Synchrony{Attractors: map[engine.Attractor]int64{}}}
	return append(stages, stage{
		reads: readers{StoredRuns: t.add},
		end:   noting(func() finding.Finding { return t.found }),
	})
}

// synchronyTally moves the crossings to their own place on the axis, and counts the verdicts of the grid points.
type synchronyTally struct {
	grid  *design.Grid
	found finding.Synchrony
}

func (t *synchronyTally) add(r *table.Row, out Output) {
	if !r.Opens {
		return
	}
	given := r.Analysis.GetTables()
	t.addPoint(storedRows(given, SynchronyCurve), storedRows(given, Synchrony))
	for _, crossing := range storedRows(given, study.SynchronyCrossings) {
		out.Write(SynchronyThresholds, t.crossingRow(r, crossing))
		t.addCrossing(crossing)
	}
}

func storedRows(given []*pb.Table, name string) (rows []table.Cells) {
	for _, t := range given {
		if t.GetName() == name {
			rows = slices.AppendSeq(rows, table.Rows(t))
		}
	}
	return rows
}

// crossingRow places a crossing on the first axis.
// A distance counts from the steady state's threshold, as the grid's do.
func (t *synchronyTally) crossingRow(point *table.Row, cells table.Cells) *table.Row {
	r := placeOf(point)
	r.Cells = cells
	r.Values[0] = cells.Number("threshold")
	r.Coordinates[0] = math.NaN()
	thresholds := point.Analysis.GetThresholds()
	if t.grid.FromThreshold() && len(thresholds) > 0 {
		r.Coordinates[0] = originOf(thresholds[0]).Distance(r.Values[0])
	}
	return &r
}

// synchronyLevels holds, by name, the columns whose values stand for texts.
var synchronyLevels = func() map[string]table.Column {
	columns := map[string]table.Column{}
	for _, t := range engine.SynchronyLayout() {
		for _, c := range t.Columns {
			if c.Levels != nil {
				columns[c.Name] = table.Named(spec.Column(c))[0]
			}
		}
	}
	return columns
}()

func synchronyText(cells table.Cells, column string) string {
	return synchronyLevels[column].Cell(&table.Row{Cells: cells}).Text
}

func (t *synchronyTally) addPoint(curve, modes []table.Cells) {
	f := &t.found
	f.Points++
	if curve == nil {
		return
	}
	f.Moving++
	f.Attractors[engine.Attractor(synchronyText(curve[0], "attractor"))]++

	patterns, someGrow, allDecay := 0, false, true
	reason := synchronyText(curve[len(curve)-1], "message")
	for _, mode := range modes {
		if mode.Number("laplacian_eigenvalue") == 0 && mode.Number("laplacian_eigenvalue_imag") == 0 {
			f.Split = f.Split || mode.Number("multiplicity") > 1
			continue
		}
		exponent, uncertainty := mode.Number("exponent"), mode.Number("exponent_error")
		patterns++
		someGrow = someGrow || exponent > uncertainty
		allDecay = allDecay && exponent < -uncertainty
		reason = cmp.Or(reason, synchronyText(mode, "message"))
	}
	switch {
	case someGrow:
		f.Unstable++
	case reason != "":
		f.Unknown++
		f.Reason = cmp.Or(f.Reason, reason)
	case patterns == 0:
		f.WithoutModes++
	case allDecay:
		f.Stable++
	default:
		f.Neutral++
	}
}

func (t *synchronyTally) addCrossing(c table.Cells) {
	t.found.Crossings++
	if t.found.Crossings > 1 {
		return
	}
	t.found.First = finding.SynchronyLoss{
		Parameter:     t.grid.Axes[0].Name,
		Threshold:     c.Number("threshold"),
		Error:         c.Number("threshold_error"),
		UnstableBelow: synchronyText(c, "unstable_side") == "below",
		Kind:          synchronyText(c, "kind"),
		Mode:          c.Number("mode"),
		Eigenvalue:    c.Number("laplacian_eigenvalue"),
	}
}
