package tables

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/spec"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/table"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// stateRow is a row of the states table: a state, or the runs of one status that have none.
type stateRow struct {
	// number is -1 if the row is no state. like is that of the first state that is alike, which may be its own.
	number, like, count int
	// share holds the values of shareNames.
	share  []float64
	run    int64
	status engine.Status
	// A row has a caveat, or the message of a run that is not ok, or neither.
	caveat  finding.Caveat
	message string
	// example is nil if the row is no state.
	example *pb.Run
}

// stateWriter collects the starts of each grid point and direction, and writes their rows when the last has come.
// Under hysteresis, all the points of a line are open at once.
type stateWriter struct {
	grid  *design.Grid
	open  map[startsKey]*starts
	spool runSpool
	// row is the one being written.
	row   stateRow
	found finding.States
}

type startsKey struct {
	point int64
	back  bool
}

// starts is the runs of a grid point so far.
type starts struct {
	place table.Row
	count int
	// ended holds those that have an end state, and others sums up the rest.
	ended  []spooled
	others []stateRow
}

func statesStage(s *study.Sweep) stage {
	w := &stateWriter{grid: &s.Grid, open: map[startsKey]*starts{}, found: finding.States{Grid: &s.Grid}}
	columns := placeColumns(&s.Grid, everyAxis)
	if s.Grid.ThereAndBack {
		columns = append(columns, directionColumn)
	}
	row := &w.row
	own := []table.Column{
		counted("state", 0, func() int64 { return int64(row.number) }),
		table.Whole("count", func(*table.Row) int64 { return int64(row.count) }),
	}
	for i, suffix := range shareNames {
		own = append(own, table.Number("share"+suffix, func(*table.Row) float64 { return row.share[i] }))
	}
	own = append(own, table.Text("status", func(*table.Row) string { return string(row.status) }))
	own = append(own, describingColumns(s)...)
	own = append(own,
		table.Whole("run", func(*table.Row) int64 { return row.run }),
		counted("like_state", 0, func() int64 { return int64(row.like) }),
		table.Text("message", func(*table.Row) string { return cmp.Or(row.message, row.caveat.String()) }),
	)
	return stage{
		Table:    Table{Name: States, Columns: append(columns, table.Since(1, own...)...)},
		needsAll: true,
		reads:    readers{StoredRuns: w.add},
		end:      w.end,
		close:    w.spool.close,
	}
}

// describingColumns returns those of bifurcation that belong to a state, and not to the way there.
func describingColumns(s *study.Sweep) []table.Column {
	kept := []string{
		"regime", "amplitude", "amplitude_error", "frequency", "extinct",
		attractorColumn, exponentColumn, exponentErrorColumn,
	}
	columns := runRecord.Columns(s.Species, slices.Concat(outcomeFields, closingFields))
	columns = slices.DeleteFunc(columns, func(c table.Column) bool {
		return !slices.Contains(kept, c.Name) && !strings.HasPrefix(c.Name, "mean_")
	})
	return append(columns, observedColumns(s, false)...)
}

func (w *stateWriter) add(r *table.Row, out Output) {
	key := startsKey{r.Point, r.Back}
	if w.open[key] == nil {
		w.open[key] = &starts{place: placeOf(r)}
	}
	at := w.open[key]
	switch {
	case !isOK(r):
		at.addOther(stateRow{run: r.Run, status: statusOf(r), message: r.Result.GetMessage()})
	case len(signatureOf(r.Result)) == 0:
		at.addOther(stateRow{run: r.Run, status: engine.NotConverged, caveat: finding.Caveat{StillMoving: true}})
	default:
		at.ended = append(at.ended, w.spool.put(description(r.Result), out.Scratch()))
	}
	at.count++
	if int64(at.count) < w.grid.Starts {
		return
	}
	w.write(at, out)
	delete(w.open, key)
	if len(w.open) == 0 {
		w.spool.rewind()
	}
}

// description returns a run without its nodes and series.
func description(r *pb.Run) *pb.Run {
	unneeded := func(t *pb.Table) bool {
		name := t.GetName()
		return name != "" && name != spec.SignatureTable && name != baseTable &&
			!strings.HasPrefix(name, spec.ObservedPrefix)
	}
	return &pb.Run{
		Run: r.GetRun(), Regime: r.GetRegime(), Amplitude: r.GetAmplitude(), AmplitudeError: r.GetAmplitudeError(),
		Frequency: r.GetFrequency(), Means: r.GetMeans(), Extinct: r.GetExtinct(),
		Tables: slices.DeleteFunc(slices.Clone(r.GetTables()), unneeded),
	}
}

func (s *starts) addOther(row stateRow) {
	i := slices.IndexFunc(s.others, func(other stateRow) bool {
		return other.status == row.status && other.caveat == row.caveat
	})
	if i < 0 {
		row.number, row.like = -1, -1
		i = len(s.others)
		s.others = append(s.others, row)
	}
	s.others[i].count++
}

// stateRows returns those of the states that some runs ended on.
func stateRows(runs []*pb.Run) (rows []stateRow) {
	for i, state := range sortIntoStates(runs) {
		like := slices.IndexFunc(rows, func(earlier stateRow) bool {
			return earlier.like == earlier.number && alike(earlier.example, state.example)
		})
		if like < 0 {
			like = i
		}
		rows = append(rows, stateRow{
			number: i, like: like, count: state.count,
			run: state.example.GetRun(), status: engine.OK, example: state.example,
			caveat: finding.Caveat{Neutral: isNeutral(state.example), Blurred: state.blurred},
		})
	}
	return rows
}

// isNeutral reports whether a run ended on a fixed point or a cycle whose exponent cannot be told from zero.
func isNeutral(run *pb.Run) bool {
	kind := AttractorOf(run)
	cells := table.Own(run.GetTables())
	return (kind == engine.FixedPoint || kind == engine.Periodic) &&
		math.Abs(cells.Number(exponentColumn)) <= cells.Number(exponentErrorColumn)
}

func (w *stateWriter) write(at *starts, out Output) {
	var runs []*pb.Run
	for _, place := range at.ended {
		runs = append(runs, w.spool.get(place))
	}
	if w.spool.err != nil {
		return
	}
	slices.SortStableFunc(at.others, func(a, b stateRow) int {
		return slices.Index(engine.Statuses(), a.status) - slices.Index(engine.Statuses(), b.status)
	})
	rows := append(stateRows(runs), at.others...)
	for i := range rows {
		row := &rows[i]
		if i > 0 && row.count == rows[i-1].count {
			row.share = rows[i-1].share
		} else {
			reached := append(slices.Repeat([]float64{1}, row.count), make([]float64, at.count-row.count)...)
			row.share = sample{values: reached, groupSize: 1}.share()
		}
		w.row = *row
		at.place.Result = row.example
		out.Write(States, &at.place)
	}
	tallyStates(&w.found, &at.place, rows)
}

// end also writes any point that has fewer runs than the sweep has starts.
func (w *stateWriter) end(out Output) error {
	byRun := func(a, b *starts) int { return cmp.Compare(a.place.Run, b.place.Run) }
	for _, at := range slices.SortedFunc(maps.Values(w.open), byRun) {
		w.write(at, out)
	}
	out.Note(w.found)
	return w.spool.err
}
