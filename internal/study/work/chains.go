package work

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/spec"
	"github.com/turingsweep/turingsweep/internal/study/tables"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// chains is the kind of unit that simulates runs, each from where the one before it ended.
// An independent run is a chain of one.
type chains struct{ onGrid }

func (k chains) begin(shard *pb.Shard, c *pb.Checkpoint, _ *pb.Input) Work {
	w := &chainWork{
		gridWork:  k.beginGrid(shard, c),
		open:      map[int64]*pb.OpenRun{},
		inherited: map[int64]*pb.Run{},
		networks:  map[int64]*engine.Network{},
	}
	w.result.Runs = make([]*pb.Run, shard.GetRuns())
	for _, run := range c.GetEnded() {
		w.inherited[run.GetRun()] = run
	}
	for _, run := range c.GetOpen() {
		if !canContinue(c) {
			run.Snapshot = nil
			run.Time = 0
		}
		w.open[run.GetRun()] = run
	}
	w.result.EarlierVersions = slices.Clone(c.GetEarlierVersions())
	if len(c.GetEnded()) > 0 && !canContinue(c) {
		w.result.EarlierVersions = append(w.result.EarlierVersions, c.GetProgramVersion())
	}
	return w
}

func (k chains) verify(result *pb.ShardResult) error {
	if err := verifyCount(result, result.GetShard().GetRuns()); err != nil {
		return err
	}
	for i, run := range result.GetRuns() {
		wanted := runOf(result.GetShard(), int64(i))
		if run.GetRun() != wanted || !k.verifyEnded(run) {
			return fmt.Errorf("run %d is missing or malformed", wanted)
		}
	}
	return k.verifyPoints(result)
}

func (k chains) verifyEnded(run *pb.Run) bool {
	return runFits(run, len(k.sweep.Species), k.storedNodes(k.sweep.Grid.Place(run.GetRun())))
}

// take copies only whole chains.
func (k chains) take(r *Reuse, shard *pb.Shard) (*pb.ShardResult, *pb.Checkpoint, int64) {
	t := r.takePoints(shard)
	length := k.sweep.Grid.Chain()
	var ended []*pb.Run
	for first := int64(0); first < shard.GetRuns(); first += length {
		var chain []*pb.Run
		for i := first; i < first+length; i++ {
			run := t.takeRun(k.sweep.Grid.Place(runOf(shard, i)))
			if run != nil {
				chain = append(chain, run)
			}
		}
		if int64(len(chain)) == length {
			ended = append(ended, chain...)
		}
	}
	return t.finish(ended, int64(len(ended)))
}

type chainWork struct {
	gridWork
	// due holds the later runs of chains, once their turn has come.
	due []int64
	// open holds the runs that are due or under way, and inherited those that ended under an earlier worker.
	open      map[int64]*pb.OpenRun
	inherited map[int64]*pb.Run
	// networks keeps those of long chains by line, and so their spectra, from being dropped between runs.
	networks map[int64]*engine.Network
}

func (w *chainWork) Ready() bool { return len(w.due)+len(w.fresh) > 0 }

// Next starts on a place, and returns its run unless that has ended already or cannot start.
func (w *chainWork) Next(Slice) (Step, error) {
	queue := &w.due
	if len(w.due) == 0 {
		queue = &w.fresh
	}
	at := w.pop(queue)
	run, cause := w.analyse(at)
	if w.sweep.Grid.Chain() > 1 {
		w.networks[at.Line] = run.Network
	}
	var step Step
	switch {
	case w.inherited[at.Run] != nil:
		w.keep(w.inherited[at.Run])
	case cause != nil:
		w.Record(engine.Failure(at.Run, engine.Invalid, cause.Error()))
	default:
		w.resume(&run)
		step.Run = &run
	}
	return step, nil
}

// resume opens a run, from its snapshot or the end of the run before it, if it has either.
// After a failed run, a chain goes on from the sweep's own start.
func (w *chainWork) resume(run *engine.Run) {
	if w.open[run.ID] == nil {
		w.open[run.ID] = &pb.OpenRun{Run: run.ID}
	}
	open := w.open[run.ID]
	run.Resume = open.GetSnapshot()
	if len(open.GetFrom()) > 0 {
		run.Start = engine.Start{Kind: spec.ContinuedStart, Size: run.Start.Size, Values: open.GetFrom()}
	}
}

func (w *chainWork) Record(r engine.Result) {
	w.keep(tables.RunMessage(w.sweep, &r))
	if !w.endsChain(r.ID) {
		w.open[r.ID+1] = &pb.OpenRun{Run: r.ID + 1, From: r.Final}
	}
}

func (w *chainWork) endsChain(run int64) bool { return (run+1)%w.sweep.Grid.Chain() == 0 }

func (w *chainWork) keep(run *pb.Run) {
	id := run.GetRun()
	w.result.Runs[indexIn(w.Shard(), id)] = run
	delete(w.open, id)
	w.missing--
	if !w.endsChain(id) {
		w.due = append(w.due, id+1)
	}
}

func (w *chainWork) Checkpoint(integrator *engine.Integrator) *pb.Checkpoint {
	c := newCheckpoint(w.Shard())
	c.EarlierVersions = w.result.GetEarlierVersions()
	for i, own := range w.result.GetRuns() {
		run := cmp.Or(own, w.inherited[runOf(w.Shard(), int64(i))])
		if run != nil {
			c.Ended = append(c.Ended, run)
		}
	}
	for _, id := range slices.Sorted(maps.Keys(w.open)) {
		run := w.open[id]
		snapshot, time := integrator.Snapshot(id)
		if snapshot != nil {
			run = &pb.OpenRun{Run: id, From: run.GetFrom(), Snapshot: snapshot, Time: time}
		}
		c.Open = append(c.Open, run)
	}
	return c
}

func (w *chainWork) Abandon(message string) *pb.ShardResult {
	w.abandonPoints(message)
	for i := range w.result.GetRuns() {
		id := runOf(w.Shard(), int64(i))
		failure := engine.Failure(id, engine.Invalid, message)
		w.result.Runs[i] = cmp.Or(w.inherited[id], tables.RunMessage(w.sweep, &failure))
	}
	return w.giveUp()
}
