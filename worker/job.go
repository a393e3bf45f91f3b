package worker

import (
	"slices"
	"time"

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
	links   []int64
	missing int64
	// open holds the runs that are due or under way, and inherited those that ended under an earlier worker.
	open      map[int64]*pb.OpenRun
	inherited map[int64]*pb.Run
	// networks keeps those of open chains, and so their spectra, from being dropped between links.
	networks map[int64]*engine.Network

	*holding
	saved time.Time
}

func newJob(plan *sweeps.Plan, lease *pb.LeaseResponse, h *holding) *job {
	shard := lease.GetShard()
	j := &job{
		plan: plan, result: &pb.ShardResult{Shard: shard, ProgramVersion: version.Program()}, holding: h, saved: time.Now(),
		points: map[int64]*pb.Point{}, networks: map[int64]*engine.Network{}, open: map[int64]*pb.OpenRun{}, inherited: map[int64]*pb.Run{},
		first: shard.GetFirstRun(), fresh: shard.GetFirstRun(), end: shard.GetFirstRun() + shard.GetRuns(), missing: shard.GetRuns(),
	}
	if plan.Protocol() != sweeps.Linear {
		j.result.Runs = make([]*pb.Run, shard.GetRuns())
	}
	j.restore(lease.GetCheckpoint())
	return j
}

func (j *job) owns(run int64) bool { return run >= j.first && run < j.end }

// ready reports whether next has a run to look at.
func (j *job) ready() bool { return len(j.links) > 0 || j.fresh < j.end }

// next analyses the next run's grid point if it is new, and returns the run if it is to be integrated.
func (j *job) next() (engine.Run, bool) {
	id := j.fresh
	if len(j.links) > 0 {
		id, j.links = j.links[0], j.links[1:]
	} else {
		for j.fresh++; j.continues(j.fresh); {
			j.fresh++
		}
	}
	at := j.plan.Place(id)
	run, values, err := j.plan.Run(at)
	if j.points[at.Point] == nil {
		j.points[at.Point] = analyse(j.plan, at, run, values, err)
		j.result.Points = append(j.result.Points, j.points[at.Point])
	}
	if at.Opens {
		addFindings(j.points[at.Point], j.plan, at, run)
	}
	if j.plan.Protocol() == sweeps.Hysteresis {
		j.networks[at.Line] = run.Network
	}
	switch {
	case j.plan.Protocol() == sweeps.Linear:
		j.finishOne()
	case j.inherited[id] != nil:
		j.keep(j.inherited[id])
	case err != nil:
		j.record(engine.Failure(id, engine.Invalid, err.Error()))
	default:
		if j.open[id] == nil {
			j.open[id] = &pb.OpenRun{Run: id}
		}
		// After a failed run, a chain goes on from the sweep's own start.
		if run.Resume = j.open[id].GetSnapshot(); len(j.open[id].GetFrom()) > 0 {
			run.Start = engine.Start{Kind: engine.Perturbed, Size: run.Start.Size, Values: j.open[id].GetFrom()}
		}
		return run, true
	}
	return run, false
}

func (j *job) continues(run int64) bool {
	return j.plan.Protocol() == sweeps.Hysteresis && j.owns(run) && j.plan.Place(run).Continues
}

func (j *job) record(r engine.Result) {
	if j.continues(r.ID + 1) {
		j.open[r.ID+1] = &pb.OpenRun{Run: r.ID + 1, From: r.Final}
	}
	j.keep(runMessage(r, j.plan.Output().Nodes))
}

func (j *job) keep(run *pb.Run) {
	id := run.GetRun()
	if j.result.Runs[id-j.first] = run; j.continues(id + 1) {
		j.links = append(j.links, id+1)
	}
	delete(j.open, id)
	j.finishOne()
}

func (j *job) finishOne() {
	j.ended.Add(1)
	if j.missing--; j.missing == 0 {
		slices.SortFunc(j.result.Points, func(a, b *pb.Point) int { return int(a.GetIndex() - b.GetIndex()) })
	}
}
