package work

import (
	"iter"
	"math"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/tables"
	"github.com/turingsweep/turingsweep/internal/table"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// onGrid is what chains and analyses share: their shards are lists of places, and need no other results.
type onGrid struct{ sweep *study.Sweep }

func (onGrid) needs(*pb.Shard) [][2]int64                   { return nil }
func (onGrid) gather(*pb.Shard, *pb.Input, *pb.ShardResult) {}

func (k onGrid) turn(shard *pb.Shard) turn {
	return turnOfRuns(k.sweep, shard.GetFirstRun(), shard.GetRuns())
}

func (k onGrid) rows(result *pb.ShardResult) iter.Seq2[string, *table.Row] {
	return func(yield func(string, *table.Row) bool) {
		points := byIndex(result.GetPoints())
		for i := range result.GetShard().GetRuns() {
			at := k.sweep.Grid.Place(runOf(result.GetShard(), i))
			point := points[at.Point]
			r := &table.Row{Place: at, Values: point.GetValues(), Analysis: point, Stability: point.GetStability()}
			if i < int64(len(result.GetRuns())) {
				r.Result = result.GetRuns()[i]
				r.Cells = table.Own(r.Result.GetTables())
			}
			if !yield(tables.StoredRuns, r) {
				return
			}
		}
	}
}

func byIndex(list []*pb.Point) map[int64]*pb.Point {
	points := map[int64]*pb.Point{}
	for _, point := range list {
		points[point.GetIndex()] = point
	}
	return points
}

// gridWork is the part of such a shard under way that visits its places, and analyses their grid points.
type gridWork struct {
	progress
	sweep *study.Sweep
	// fresh holds the first runs of the units that have not begun.
	fresh  []int64
	points map[int64]*pb.Point
	// reused holds the points whose analysis came from another folder.
	reused map[int64]*pb.Point
	// latest keeps the last network analysed, and so its spectrum, however many other threads use the cache.
	latest *engine.Network
}

func (k onGrid) beginGrid(shard *pb.Shard, c *pb.Checkpoint) gridWork {
	w := gridWork{
		progress: newProgress(shard),
		sweep:    k.sweep,
		fresh:    unitOrder(k.sweep, shard),
		points:   map[int64]*pb.Point{},
	}
	if canContinue(c) { // other grid points are analysed again, which is cheap
		w.reused = byIndex(c.GetPoints())
	}
	return w
}

func (*gridWork) Close() {}

// pop takes the first run of a queue.
func (w *gridWork) pop(queue *[]int64) design.Place {
	run := (*queue)[0]
	*queue = (*queue)[1:]
	return w.sweep.Grid.Place(run)
}

// analyse describes a place's grid point if it is new, and returns its run, or why it has none.
func (w *gridWork) analyse(at design.Place) (engine.Run, error) {
	run, values, err := w.sweep.Run(at)
	w.latest = run.Network
	switch {
	case w.points[at.Point] != nil:
	case w.reused[at.Point] != nil:
		w.addPoint(w.reused[at.Point])
	case err != nil:
		w.addPoint(&pb.Point{Index: at.Point, Values: values, Message: err.Error()})
	default:
		point := w.stability(run)
		point.Index = at.Point
		point.Values = values
		w.addPoint(point)
	}
	if at.Opens { // only one shard needs to say the rest
		w.complete(w.points[at.Point], at, run)
	}
	return run, err
}

func (w *gridWork) stability(run engine.Run) *pb.Point {
	analysis, err := w.sweep.Analyse(run)
	if err != nil {
		return &pb.Point{Message: err.Error()}
	}
	return tables.PointMessage(w.sweep, analysis)
}

// complete adds a point's thresholds, and the rows of the measures of grid points.
func (w *gridWork) complete(point *pb.Point, at design.Place, run engine.Run) {
	for _, t := range w.sweep.Thresholds(at) {
		point.Thresholds = append(point.Thresholds, tables.ThresholdMessage(&t))
	}
	for _, a := range w.sweep.Analyses() {
		if a.Rows == nil || a.NeedsStability && point.GetStability() == nil {
			continue
		}
		point.Tables = append(point.Tables, table.Messages(a.Rows(w.sweep, at, run))...)
	}
}

func (w *gridWork) addPoint(point *pb.Point) {
	w.points[point.GetIndex()] = point
	w.result.Points = append(w.result.Points, point)
}

// abandonPoints gives each grid point a message in place of its analysis.
func (w *gridWork) abandonPoints(message string) {
	for i := range w.Shard().GetRuns() {
		at := w.sweep.Grid.Place(runOf(w.Shard(), i))
		if w.sweep.Grid.FromThreshold() {
			at.Coordinates[0] = math.NaN()
		}
		if w.points[at.Point] == nil {
			w.addPoint(&pb.Point{Index: at.Point, Values: at.Coordinates, Message: message})
		}
	}
}
