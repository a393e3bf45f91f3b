package tables

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/suggest"
	"github.com/turingsweep/turingsweep/internal/table"
)

// responseTables are those whose columns have indices, in the order in which a name is looked for.
var responseTables = []string{Bifurcation, CriticalModes, Thresholds, Hysteresis, Ensemble, SynchronyThresholds}

// OfLines reports whether a row of one of those is about a whole line of the first axis, and not one of its points.
func OfLines(source string) bool {
	return source != Bifurcation && source != CriticalModes && source != Ensemble
}

// response collects one column over the sample. It has a set of indices for each point of the axes
// and each direction, or for each line if that is what its rows are about. Networks and starts are averaged.
type response struct {
	name, table, column string
	value               func(*table.Row) table.Cell
	// uncertainty is nil unless the table has the column's error.
	uncertainty func(*table.Row) table.Cell
	// unsettled is nil unless the table's rows count the runs of a chain that are not ok.
	unsettled func(*table.Row) table.Cell
	grid      *design.Grid
	// along is how many points of the axes a set spans, and members how many rows each sampled point should get.
	along, directions, members int64
	groups                     []responseGroup
	// timed is set if the runs have given durations, and so give what was asked for whether or not they settle.
	timed    bool
	nextLine int64
}

// responseGroup holds the values for one set of indices.
type responseGroup struct {
	// sums and counts are by sampled point.
	sums   []float64
	counts []int32
	// Of the rows, so many are used, and so many are not ok. Some are both.
	used, notOK, both int64
	errors            float64 // added up
}

// FindQuantity returns the table and the column that a name under sensitivity stands for,
// or says why it can have no indices.
func FindQuantity(s *study.Sweep, name string) (source, column string, err error) {
	all := tablesOf(baseStages(s))
	for _, t := range all {
		_ = table.Arrange(t.Name, t.Columns) // a clash is reported with the folder's files
	}
	r, err := findResponse(s, all, name)
	if err != nil {
		return "", "", err
	}
	return r.table, r.column, nil
}

// numbers returns a column of numbers, or nil.
func (t Table) numbers(name string) func(*table.Row) table.Cell {
	for _, c := range t.Columns {
		if c.Name == name && c.Type != table.String {
			return c.Cell
		}
	}
	return nil
}

// findResponse finds a column: NAME, TABLE.NAME, or an observable's NAME_mean.
func findResponse(s *study.Sweep, all []Table, name string) (*response, error) {
	var known []string
	for _, source := range responseTables {
		at := slices.IndexFunc(all, func(t Table) bool { return t.Name == source })
		if at < 0 {
			continue
		}
		t := all[at]
		column := strings.TrimPrefix(name, source+".")
		if slices.Contains(s.Observables, column) && t.numbers(column+"_mean") != nil {
			column += "_mean"
		}
		if t.numbers(column) != nil {
			return newResponse(s, name, t, column)
		}
		for _, c := range t.Columns {
			if c.Type != table.String {
				known = append(known, c.Name)
			}
		}
	}
	observable := slices.Index(s.Observables, strings.TrimSuffix(name, "_mean"))
	if observable >= 0 && s.Traits.PerNode[observable] {
		return nil, fmt.Errorf("%s has a value on each node; "+
			"observe one number for the network, such as its mean", name)
	}
	return nil, fmt.Errorf("the sweep's tables have no column of numbers called %q%s", name, suggest.Hint(name, known))
}

// ofAnalysis reports whether a column is null without the linear analysis.
func ofAnalysis(source, column string) bool {
	switch source {
	case Bifurcation:
		return column == "overlap" || column == baseDistance
	case Ensemble:
		return strings.HasPrefix(column, "growth_rate_") || strings.HasPrefix(column, "share_unstable") ||
			strings.HasPrefix(column, baseDistance+"_")
	}
	return source == CriticalModes || source == Thresholds
}

func newResponse(s *study.Sweep, name string, t Table, column string) (*response, error) {
	const mostValues = 2e7 // in the merge's memory, at 12 bytes each
	g := &s.Grid
	r := &response{
		name: name, table: t.Name, column: column,
		value:       t.numbers(column),
		uncertainty: t.numbers(strings.TrimSuffix(column, "_mean") + "_error"),
		grid:        g,
		along:       1,
		directions:  1,
		members:     g.Networks * g.Starts,
		timed:       s.Integration.Fixed(),
	}
	switch {
	case s.SkipAnalysis && ofAnalysis(t.Name, column):
		return nil, fmt.Errorf("%s needs the linear analysis, and analysis is false", name)
	case t.Name == CriticalModes:
		r.members = g.Networks
	case !OfLines(t.Name):
		if g.ThereAndBack {
			r.directions = 2
		}
	case !g.HasControl():
		return nil, fmt.Errorf("%s needs a first axis under sweep, along which to look for it", name)
	case t.Name == Hysteresis:
		r.along = g.Axes[0].Scale.Points
		r.unsettled = t.numbers("unsettled_runs")
	default:
		r.along = g.Axes[0].Scale.Points
		r.members = g.Networks
	}
	values := g.Size() / float64(g.Networks*g.Starts*r.along)
	if values > mostValues {
		return nil, fmt.Errorf("%s would have %.3g values over the axes and the sample, and the limit is %g",
			name, values, mostValues)
	}
	return r, nil
}

// sets returns how many sets of indices there are.
func (r *response) sets() int64 { return r.grid.AxisPoints() / r.along * r.directions }

// placeOf returns that of a set. If it is of a whole line, its first coordinate is NaN.
func (r *response) placeOf(set int64) design.Place {
	at := r.grid.Place(r.grid.RunAt(set/r.directions*r.along, 0, set%r.directions > 0))
	if OfLines(r.table) {
		at.Coordinates[0] = math.NaN()
	}
	return at
}

func (r *response) group(set int64) *responseGroup {
	if r.groups == nil {
		r.groups = make([]responseGroup, r.sets())
	}
	g := &r.groups[set]
	if g.sums == nil {
		g.sums = make([]float64, r.grid.Sample.Count())
		g.counts = make([]int32, r.grid.Sample.Count())
	}
	return g
}

// add takes a row of the response's table.
func (r *response) add(row *table.Row) {
	if OfLines(r.table) && r.table != Hysteresis && row.Line < r.nextLine { // only a line's first threshold counts
		return
	}
	r.nextLine = row.Line + 1
	set := row.Point % r.grid.AxisPoints() / r.along * r.directions
	if row.Back && r.directions > 1 {
		set++
	}
	g := r.group(set)
	members, notOK, usable := r.standing(row)
	g.notOK += notOK
	v := r.value(row).Number
	if !usable || !numeric.Finite(v) {
		return
	}
	point := r.grid.SampleOf(row.Place)
	g.sums[point] += v
	g.counts[point]++
	g.used += members
	g.both += notOK
	if r.uncertainty != nil && notOK == 0 && r.uncertainty(row).Number > 0 {
		g.errors += r.uncertainty(row).Number
	}
}

// standing returns for how many members a row stands, how many of those are not ok, and whether its value may count.
func (r *response) standing(row *table.Row) (members, notOK int64, usable bool) {
	switch ok := row.Cells.Number(string(engine.OK)); {
	case r.table == Ensemble && ok >= 0:
		return r.members, r.members - int64(ok), true
	case r.table == Ensemble: // of a linear sweep
		return r.members, 0, true
	case r.table == Bifurcation && !isOK(row):
		return 1, 1, r.timed && statusOf(row) == engine.NotConverged
	case r.unsettled != nil && r.unsettled(row).Number > 0:
		return 1, 1, false
	}
	return 1, 0, true
}

// estimate is one set of indices. They are nil if the basis says why there are none.
type estimate struct {
	indices [][]float64
	basis   finding.Basis
}

func (r *response) estimate(g *responseGroup) estimate {
	const (
		fewestBlocks = 8     // the scatter of fewer says too little
		rounding     = 1e-12 // a smaller relative range is no variation
	)
	sample := r.grid.Sample
	for i := range g.sums {
		g.sums[i] /= float64(g.counts[i])
	}
	var blocks [][]float64
	low, high := math.Inf(1), math.Inf(-1)
	for block := range slices.Chunk(g.sums, int(sample.Block())) {
		if numeric.Finite(block...) {
			blocks = append(blocks, block)
			low = min(low, block[0], block[1])
			high = max(high, block[0], block[1])
		}
	}
	runs := sample.Count() * r.members
	e := estimate{basis: finding.Basis{
		Quantity:    r.name,
		Runs:        runs,
		NotOK:       g.notOK,
		Valueless:   runs - g.used - g.notOK + g.both,
		Tolerated:   g.both,
		ViaEnsemble: r.table == Ensemble,
		Points:      sample.Base,
		PointsUsed:  int64(len(blocks)),
	}}
	switch {
	case len(blocks) < fewestBlocks:
		e.basis.Verdict = finding.TooFewPoints
	case high-low <= max(2*g.errors/float64(g.used), rounding*max(high, -low)):
		e.basis.Verdict = finding.WithinError
	default:
		e.indices = sobolIndices(blocks)
	}
	return e
}
