package work

import (
	"slices"

	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/study"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// Refinement works out each round of a refined sweep from the results of those before it. Stored
// shards list their runs, so a change to its rule makes later rounds of stored sweeps start again.
//
// All networks get the same points, so that an ensemble is whole at each of them.
type Refinement struct {
	sweep *study.Sweep
	mesh  *design.Mesh
	// outcomes holds, by point of the mesh, that on each network.
	outcomes map[int64][]outcome
}

// Round is the runs of one round, in rising order.
type Round struct {
	grid   *design.Grid
	points []int64
}

// NewRefinement returns the first round too.
func NewRefinement(s *study.Sweep) (*Refinement, Round) {
	mesh, points := s.Grid.NewMesh()
	return &Refinement{s, mesh, map[int64][]outcome{}}, Round{&s.Grid, points}
}

// Runs returns their number.
func (r Round) Runs() int64 { return int64(len(r.points)) * r.grid.Starts * r.grid.Networks }

// Run returns the i-th.
func (r Round) Run(i int64) int64 {
	point, count := i/r.grid.Starts, int64(len(r.points))
	return r.grid.RunAt(point/count*r.grid.AxisPoints()+r.points[point%count], i%r.grid.Starts, false)
}

// Index is the inverse of Run.
func (r Round) Index(run int64) (i int64, found bool) {
	point := run / r.grid.Starts
	k, found := slices.BinarySearch(r.points, point%r.grid.AxisPoints())
	return (point/r.grid.AxisPoints()*int64(len(r.points))+int64(k))*r.grid.Starts + run%r.grid.Starts, found
}

// Add takes a shard of the latest round. The order does not matter, and nor does a repeat.
func (f *Refinement) Add(result *pb.ShardResult) {
	g, points := &f.sweep.Grid, byIndex(result.GetPoints())
	for i, run := range result.GetShard().GetListed() {
		index := run / g.Starts
		point := index % g.AxisPoints()
		if f.outcomes[point] == nil {
			f.outcomes[point] = make([]outcome, g.Networks)
		}
		o := &f.outcomes[point][index/g.AxisPoints()]
		o.instability = points[index].GetStability().GetInstability()
		if i < len(result.GetRuns()) {
			o.add(result.GetRuns()[i], f.sweep.Integration.Tolerance)
		}
	}
}

// Next follows the last Add of a round. The round after the last has no runs.
func (f *Refinement) Next() Round { return Round{&f.sweep.Grid, f.mesh.Next(f.differ)} }

func (f *Refinement) differ(e design.Edge) bool {
	for network := range f.sweep.Grid.Networks {
		var line [4]outcome
		for i, point := range e.Points {
			if point >= 0 {
				line[i] = f.outcomes[point][network]
			}
		}
		if line[1].unlike(&line[2]) || jumps(&line, e.Lengths, 0) || jumps(&line, e.Lengths, 1) {
			return true
		}
	}
	return false
}

// Pieces cuts a stored shard of a round into one for each run,
// so that the rounds can be merged in the order of their runs.
func Pieces(s *study.Sweep, result *pb.ShardResult) (pieces []*pb.ShardResult) {
	points := byIndex(result.GetPoints())
	for i, run := range result.GetShard().GetListed() {
		piece := &pb.ShardResult{
			Shard: &pb.Shard{FirstRun: run, Runs: 1}, Points: []*pb.Point{points[run/s.Grid.Starts]},
			ProgramVersion: result.GetProgramVersion(), EarlierVersions: result.GetEarlierVersions(),
		}
		if i < len(result.GetRuns()) {
			piece.Runs = result.GetRuns()[i : i+1]
		}
		pieces = append(pieces, piece)
	}
	return pieces
}
