package work

import (
	"errors"
	"fmt"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/study"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// Verify checks that a result has all of its shard, in the shapes that the tables need.
// The shard must be one of the sweep's.
func Verify(s *study.Sweep, result *pb.ShardResult) error {
	return kindOf(s, result.GetShard()).verify(result)
}

// VerifyCheckpoint checks that a checkpoint speaks only of its shard's runs.
func VerifyCheckpoint(s *study.Sweep, c *pb.Checkpoint) error {
	shard := c.GetShard()
	owns := func(run int64) bool { return indexIn(shard, run) >= 0 }
	for _, run := range c.GetEnded() {
		if !owns(run.GetRun()) || !kindOf(s, shard).verifyEnded(run) {
			return fmt.Errorf("run %d is malformed", run.GetRun())
		}
	}
	if len(c.GetPoints()) > 0 {
		return errors.New("it has grid points, which only the coordinator adds")
	}
	if slices.ContainsFunc(c.GetOpen(), func(r *pb.OpenRun) bool { return !owns(r.GetRun()) }) {
		return errors.New("it has a run of another shard")
	}
	return nil
}

func verifyCount(result *pb.ShardResult, runs int64) error {
	if int64(len(result.GetRuns())) != runs {
		return fmt.Errorf("it has %d runs in place of %d", len(result.GetRuns()), runs)
	}
	return nil
}

func (k onGrid) verifyPoints(result *pb.ShardResult) error {
	points := byIndex(result.GetPoints())
	for i := range result.GetShard().GetRuns() {
		at := k.sweep.Grid.Place(runOf(result.GetShard(), i))
		point := points[at.Point]
		placed := point != nil && len(point.GetValues()) == len(at.Coordinates)
		if !placed || !pointFits(point, len(k.sweep.Species), k.storedNodes(at)) {
			return fmt.Errorf("the grid point of run %d is missing or malformed", at.Run)
		}
	}
	return nil
}

// storedNodes returns for how many nodes a run has values.
func (k onGrid) storedNodes(at design.Place) int {
	if !k.sweep.Nodes {
		return 0
	}
	network, err := k.sweep.Network(at)
	if err != nil {
		return 0
	}
	return network.Nodes()
}

var regimes = []engine.Regime{engine.Uniform, engine.UniformOscillation, engine.Stationary, engine.Oscillatory}

func runFits(run *pb.Run, species, nodes int) bool {
	status := engine.Status(run.GetStatus())
	if status == engine.Diverged || status == engine.Invalid {
		species, nodes = 0, 0
	} else if !slices.Contains(regimes, engine.Regime(run.GetRegime())) {
		return false
	}
	return slices.Contains(engine.Statuses(), status) &&
		len(run.GetMeans()) == species &&
		len(run.GetExtinct()) == species &&
		len(run.GetNodeAmplitudes()) == nodes &&
		len(run.GetFinal()) == nodes*species &&
		tablesFit(run.GetTables())
}

func tablesFit(given []*pb.Table) bool {
	return !slices.ContainsFunc(given, func(t *pb.Table) bool {
		return len(t.GetColumns()) == 0 || len(t.GetValues())%len(t.GetColumns()) != 0
	})
}

func pointFits(point *pb.Point, species, nodes int) bool {
	lacksMode := func(t *pb.Threshold) bool { return t.GetStability() == nil }
	if !tablesFit(point.GetTables()) || slices.ContainsFunc(point.GetThresholds(), lacksMode) {
		return false
	}
	s := point.GetStability()
	if s == nil {
		return true
	}
	shapeless := !(s.GetParticipation() > 0) && s.GetShape() == nil
	return len(s.GetSteady()) == species && (shapeless || len(s.GetShape()) == nodes)
}
