package work

import (
	"errors"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/study/tables"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// branchWork is a unit of continuation under way.
type branchWork struct {
	progress
	sweep *study.Sweep
	unit  branchUnit
	input *pb.Input
	// snapshot is what an earlier worker reached, or nil.
	snapshot []byte
	// tracer is nil before the first call of Next.
	tracer *engine.Tracer
	axis   study.Origin
}

func (k branches) begin(shard *pb.Shard, c *pb.Checkpoint, input *pb.Input) Work {
	w := &branchWork{progress: newProgress(shard), sweep: k.sweep, unit: k.locate(shard), input: input}
	if canContinue(c) && len(c.GetOpen()) > 0 {
		w.snapshot = c.GetOpen()[0].GetSnapshot()
	}
	return w
}

func (w *branchWork) Ready() bool { return w.missing > 0 }

func (w *branchWork) Next(slice Slice) (Step, error) {
	if w.tracer == nil {
		if err := w.start(slice.Options); err != nil {
			w.refuse(err)
			return Step{}, nil
		}
	}
	found, done, err := w.tracer.Advance(slice.Limit)
	if err != nil || !done {
		return Step{Paused: true}, err
	}
	for i := range found {
		w.result.Branches = append(w.result.Branches, tables.BranchMessage(&found[i], w.axis))
	}
	w.missing = 0
	return Step{}, nil
}

func (w *branchWork) start(options engine.IntegratorOptions) error {
	at := w.sweep.Grid.Place(w.unit.first)
	task, axis, err := w.sweep.ContinuationAt(at)
	if err != nil {
		return err
	}
	network, err := w.sweep.Network(at)
	if err != nil {
		return err
	}
	switch w.unit.origin {
	case finding.FromCrossing:
		task.Crossing = int(w.unit.task+1) / 2
		task.Side = int(w.unit.task+1) % 2
	case finding.FromRun:
		task.Seeds = []engine.BranchSeed{} // nil would ask for the base state
		for _, seed := range w.input.GetSeeds() {
			task.Seeds = append(task.Seeds, engine.BranchSeed{
				Value: seed.GetValue(), State: seed.GetState(), Frequency: seed.GetFrequency(), Step: seed.GetDt(),
			})
		}
		for _, p := range w.input.GetKnown() {
			task.Known = append(task.Known, tables.BranchPointOf(p))
		}
	}
	w.axis = axis
	w.tracer, err = engine.NewTracer(w.sweep.Model, network, task, options, w.snapshot)
	return err
}

// refuse ends a unit that cannot start. A line says why once, unless it lacks a threshold: then its own rows say so.
func (w *branchWork) refuse(cause error) {
	if w.unit.origin == finding.FromBase && !errors.Is(cause, study.ErrNoThreshold) {
		w.fail(cause.Error())
	}
	w.missing = 0
}

func (w *branchWork) fail(message string) {
	w.result.Branches = []*pb.Branch{tables.FailedBranch(len(w.sweep.Species), message)}
}

func (*branchWork) Record(engine.Result) {}

// Checkpoint stores the number of points as the time, by which the coordinator tells which of two has got further.
func (w *branchWork) Checkpoint(*engine.Integrator) *pb.Checkpoint {
	if w.tracer == nil {
		return nil
	}
	snapshot, points := w.tracer.Snapshot()
	c := newCheckpoint(w.Shard())
	c.Open = []*pb.OpenRun{{Run: w.Shard().GetFirstRun(), Snapshot: snapshot, Time: float64(points)}}
	return c
}

func (w *branchWork) Abandon(message string) *pb.ShardResult {
	w.fail(message)
	return w.giveUp()
}

func (w *branchWork) Close() {
	if w.tracer != nil {
		w.tracer.Close()
	}
}
