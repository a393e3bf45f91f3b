package worker

import (
	"cmp"
	"maps"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/version"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// restore adopts what an earlier worker reached. Grid points are analysed again, which is cheap.
func (j *job) restore(c *pb.Checkpoint) {
	for _, run := range c.GetEnded() {
		j.inherited[run.GetRun()] = run
	}
	for _, run := range c.GetOpen() {
		if j.open[run.GetRun()] = run; c.GetProgramVersion() != version.Program() {
			run.Snapshot, run.Time = nil, 0
		}
	}
}

// checkpoint returns all that the job has reached. It shares nothing that changes later.
func (j *job) checkpoint(integrator *engine.Integrator) *pb.Checkpoint {
	c := &pb.Checkpoint{Shard: j.result.GetShard(), ProgramVersion: version.Program()}
	for i, run := range j.result.GetRuns() {
		if run = cmp.Or(run, j.inherited[j.first+int64(i)]); run != nil {
			c.Ended = append(c.Ended, run)
		}
	}
	for _, id := range slices.Sorted(maps.Keys(j.open)) {
		run := j.open[id]
		if snapshot, time := integrator.Snapshot(id); snapshot != nil {
			run = &pb.OpenRun{Run: id, From: run.GetFrom(), Snapshot: snapshot, Time: time}
		}
		c.Open = append(c.Open, run)
	}
	return c
}
