package work

import (
	"github.com/turingsweep/turingsweep/engine"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// analyses is the kind of unit that analyses one grid point, and simulates nothing.
type analyses struct{ onGrid }

func (k analyses) begin(shard *pb.Shard, c *pb.Checkpoint, _ *pb.Input) Work {
	return &analysisWork{k.beginGrid(shard, c)}
}

func (k analyses) verify(result *pb.ShardResult) error {
	if err := verifyCount(result, 0); err != nil {
		return err
	}
	return k.verifyPoints(result)
}

func (analyses) verifyEnded(*pb.Run) bool { return false }

func (k analyses) take(r *Reuse, shard *pb.Shard) (*pb.ShardResult, *pb.Checkpoint, int64) {
	t := r.takePoints(shard)
	taken := int64(0)
	for i := range shard.GetRuns() {
		_, found := t.counterparts[k.sweep.Grid.Place(runOf(shard, i)).Point]
		if found {
			taken++
		}
	}
	return t.finish(nil, taken)
}

type analysisWork struct{ gridWork }

func (w *analysisWork) Ready() bool { return len(w.fresh) > 0 }

func (w *analysisWork) Next(Slice) (Step, error) {
	_, _ = w.analyse(w.pop(&w.fresh)) // the point's row has the error
	w.missing--
	return Step{}, nil
}

func (*analysisWork) Record(engine.Result) {}

// Checkpoint saves nothing, and so an interrupted shard is analysed again.
func (*analysisWork) Checkpoint(*engine.Integrator) *pb.Checkpoint { return nil }

func (w *analysisWork) Abandon(message string) *pb.ShardResult {
	w.abandonPoints(message)
	return w.giveUp()
}
