package worker

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/version"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
	"github.com/turingsweep/turingsweep/sweeps"
)

// job is a shard under way: it yields the runs, and collects their results.
type job struct {
	plan   *sweeps.Plan
	result *pb.ShardResult
	points map[int64]*pb.Point
	// fresh is the next run that waits for no other, and end is past the shard's last.
	first, fresh, end int64
	// links are the runs of hysteresis chains whose turn has come.
	links   []pending
	missing int64
	// networks keeps those of open chains, and so their spectra, from being dropped between links.
	networks map[int64]*engine.Network
}

// pending is a run and the state that it starts from.
type pending struct {
	run  int64
	from []float64 // nil if the run before it failed
}

func newJob(plan *sweeps.Plan, shard *pb.Shard) *job {
	j := &job{
		plan: plan, result: &pb.ShardResult{Shard: shard, ProgramVersion: version.Program()},
		points: map[int64]*pb.Point{}, networks: map[int64]*engine.Network{},
		first: shard.GetFirstRun(), fresh: shard.GetFirstRun(), end: shard.GetFirstRun() + shard.GetRuns(), missing: shard.GetRuns(),
	}
	if plan.Protocol() != sweeps.Linear {
		j.result.Runs = make([]*pb.Run, shard.GetRuns())
	}
	return j
}

func (j *job) owns(run int64) bool { return run >= j.first && run < j.end }

// ready reports whether next has a run to look at.
func (j *job) ready() bool { return len(j.links) > 0 || j.fresh < j.end }

// next analyses the next run's grid point if it is new, and returns the run if it is to be integrated.
func (j *job) next() (engine.Run, bool) {
	var l pending
	if len(j.links) > 0 {
		l, j.links = j.links[0], j.links[1:]
	} else {
		for l.run, j.fresh = j.fresh, j.fresh+1; j.continues(j.fresh); {
			j.fresh++
		}
	}
	at := j.plan.Place(l.run)
	run, values, err := j.plan.Run(at)
	if j.points[at.Point] == nil {
		j.points[at.Point] = analyse(j.plan, at, run, values, err)
		j.result.Points = append(j.result.Points, j.points[at.Point])
	}
	if at.Opens {
		addFindings(j.points[at.Point], j.plan, at, run)
	}
	switch {
	case j.plan.Protocol() == sweeps.Linear:
		j.finishOne()
		return run, false
	case err != nil:
		j.record(engine.Failure(at.Run, engine.Invalid, err.Error()))
	case l.from != nil:
		run.Start = engine.Start{Kind: engine.Perturbed, Size: run.Start.Size, Values: l.from}
	}
	if j.plan.Protocol() == sweeps.Hysteresis {
		j.networks[at.Line] = run.Network
	}
	return run, err == nil
}

func (j *job) continues(run int64) bool {
	return j.plan.Protocol() == sweeps.Hysteresis && j.owns(run) && j.plan.Place(run).Continues
}

func (j *job) record(r engine.Result) {
	j.result.Runs[r.ID-j.first] = runMessage(r, j.plan.Output().Nodes)
	if j.continues(r.ID + 1) {
		j.links = append(j.links, pending{r.ID + 1, r.Final})
	}
	j.finishOne()
}

func (j *job) finishOne() {
	if j.missing--; j.missing == 0 {
		slices.SortFunc(j.result.Points, func(a, b *pb.Point) int { return int(a.GetIndex() - b.GetIndex()) })
	}
}
