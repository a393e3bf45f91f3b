package worker

import (
	"context"
	"slices"
	"time"

	"github.com/turingsweep/turingsweep/engine"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
	"github.com/turingsweep/turingsweep/sweeps"
)

// thread keeps one integrator's lanes full. Runs differ in length a
// thousandfold, so it starts on the next shard while earlier ones are still open.
type thread struct {
	plan       *sweeps.Plan
	session    *session
	integrator *engine.Integrator
	open       []*job
	// askAfter keeps a busy thread from asking for shards all the time when none are left.
	askAfter time.Time
}

func compute(ctx context.Context, plan *sweeps.Plan, kernel string, s *session) error {
	integrator, err := engine.NewIntegrator(plan.Model(), engine.IntegratorOptions{Kernel: kernel})
	if err != nil {
		return err
	}
	defer integrator.Close()
	t := &thread{plan: plan, session: s, integrator: integrator}
	for ctx.Err() == nil {
		if err := t.feed(ctx); err != nil {
			return err
		}
		results, err := integrator.Advance(50 * time.Millisecond)
		if err != nil {
			return err
		}
		for _, result := range results {
			t.open[slices.IndexFunc(t.open, func(j *job) bool { return j.owns(result.ID) })].record(result)
		}
		if err := t.handIn(ctx); err != nil {
			return err
		}
	}
	return context.Cause(ctx)
}

// feed adds runs until the lanes are full or there are no more to be had.
func (t *thread) feed(ctx context.Context) error {
	for t.integrator.Hungry() && ctx.Err() == nil {
		if at := slices.IndexFunc(t.open, (*job).ready); at >= 0 {
			if run, ok := t.open[at].next(); ok {
				t.integrator.Add(run)
			}
			continue
		}
		if err := t.handIn(ctx); err != nil {
			return err
		}
		idle := len(t.open) == 0
		if !idle && time.Now().Before(t.askAfter) {
			return nil
		}
		shard, err := t.session.take(ctx, idle)
		if shard == nil {
			t.askAfter = time.Now().Add(2 * time.Second)
			return err
		}
		t.open = append(t.open, newJob(t.plan, shard))
	}
	return nil
}

func (t *thread) handIn(ctx context.Context) error {
	var finished []*pb.ShardResult
	t.open = slices.DeleteFunc(t.open, func(j *job) bool {
		if j.missing == 0 {
			finished = append(finished, j.result)
		}
		return j.missing == 0
	})
	for _, result := range finished {
		if err := t.session.hand(ctx, result); err != nil {
			return err
		}
	}
	return nil
}
