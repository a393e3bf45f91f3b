package study

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/spec"
	"github.com/turingsweep/turingsweep/internal/table"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// hysteresis goes along the first axis and back. Each run starts where the one
// before ended, and is otherwise like an independent one.
type hysteresis struct{ independent }

func (hysteresis) Name() string { return "hysteresis" }

func (hysteresis) Arrange(g *design.Grid) error {
	if !g.HasControl() {
		return errors.New("hysteresis needs a first axis that is a parameter of the model")
	}
	g.ThereAndBack = true
	return nil
}

func (hysteresis) Begin(w *Work, at design.Place) (engine.Run, bool) {
	run, integrate := w.simulate(at)
	w.networks[at.Line] = run.Network
	// After a failed run, a chain goes on from the sweep's own start.
	if from := w.open[at.Run].GetFrom(); len(from) > 0 {
		run.Start = engine.Start{Kind: spec.ContinuedStart, Size: run.Start.Size, Values: from}
	}
	return run, integrate
}

func (hysteresis) Follow(w *Work, run int64, result *engine.Result) {
	next := run + 1
	if next%w.sweep.Grid.Chain() == 0 {
		return
	}
	w.due = append(w.due, next)
	if result != nil {
		w.open[next] = &pb.OpenRun{Run: next, From: result.Final}
	}
}

func (hysteresis) Tables(s *Sweep) []Table {
	return slices.Concat(s.runTables(), s.pointTables(), []Table{s.loopTable()}, s.ensembleTable([]table.Column{directionColumn}, s.runQuantities()))
}

// loop follows a chain, and notes where its pattern first appears and first disappears.
type loop struct {
	// Each end lies between the last value before the change and the first after it.
	appears, disappears [2]float64
	unsettled           int64

	started, patterned bool
	previous           float64
}

func (l *loop) add(r *table.Row) {
	if !r.Continues {
		none := [2]float64{math.NaN(), math.NaN()}
		*l = loop{appears: none, disappears: none}
	}
	if !hasStatus(engine.OK)(r) { // it shows neither a pattern nor its absence
		l.unsettled++
		return
	}
	end := &l.disappears
	if patterned(r) {
		end = &l.appears
	}
	if l.started && patterned(r) != l.patterned && math.IsNaN(end[0]) {
		*end = [2]float64{l.previous, r.Values[0]}
	}
	l.started, l.patterned, l.previous = true, patterned(r), r.Values[0]
}

// width is the distance between the middles of the two ends.
func (l *loop) width() float64 {
	return math.Abs(l.appears[0]+l.appears[1]-l.disappears[0]-l.disappears[1]) / 2
}

func (l *loop) describe(parameter string) string {
	end := func(verb string, between [2]float64) string {
		if math.IsNaN(between[0]) {
			return "never " + verb
		}
		return fmt.Sprintf("%s between %s = %.7g and %.7g", verb, parameter, between[0], between[1])
	}
	return fmt.Sprintf("the pattern %s, and %s", end("appears", l.appears), end("disappears", l.disappears))
}

func (s *Sweep) loopTable() Table {
	const name = "hysteresis"
	l, parameter := &loop{}, s.Grid.Axes[0].Name
	return Table{
		Name: name,
		Columns: append(s.placeColumns(func(axis int) bool { return axis > 0 }),
			startColumn,
			table.Text("parameter", func(*table.Row) string { return parameter }),
			table.Number("last_uniform", func(*table.Row) float64 { return l.appears[0] }),
			table.Number("appears_at", func(*table.Row) float64 { return l.appears[1] }),
			table.Number("last_pattern", func(*table.Row) float64 { return l.disappears[0] }),
			table.Number("disappears_at", func(*table.Row) float64 { return l.disappears[1] }),
			table.Number("width", func(*table.Row) float64 { return l.width() }),
			table.Whole("unsettled_runs", func(*table.Row) int64 { return l.unsettled }),
		),
		Add: func(r *table.Row, out Output) {
			l.add(r)
			if (r.Run+1)%s.Grid.Chain() == 0 {
				out.Write(name, r)
				out.Note(name, l.describe(parameter))
			}
		},
	}
}
