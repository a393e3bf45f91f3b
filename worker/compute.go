package worker

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/work"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
	"github.com/turingsweep/turingsweep/sweeps"
)

// thread keeps one integrator's lanes full. Runs differ in length a
// thousandfold, so it starts on the next shard while earlier ones are still open.
type thread struct {
	plan       *sweeps.Plan
	session    *session
	integrator *engine.Integrator
	slice      work.Slice
	open       []*job
	// askAfter keeps a busy thread from asking for shards all the time when none are left.
	askAfter time.Time
}

// job is a shard that the thread holds.
type job struct {
	work    work.Work
	holding *holding
	saved   time.Time
}

// slice is how long a thread computes before it looks at its leases and checkpoints, and whether it should stop.
const slice = 50 * time.Millisecond

func compute(ctx context.Context, plan *sweeps.Plan, kernel string, s *session) error {
	options := engine.IntegratorOptions{Kernel: kernel}
	integrator, err := engine.NewIntegrator(plan.Model(), options)
	if err != nil {
		return err
	}
	defer integrator.Close()
	t := &thread{plan: plan, session: s, integrator: integrator, slice: work.Slice{Limit: slice, Options: options}}
	defer func() {
		if !errors.Is(context.Cause(ctx), errFinished) {
			t.save(0)
		}
		for _, j := range t.open {
			j.work.Close()
		}
	}()
	for ctx.Err() == nil {
		if err := t.feed(ctx); err != nil {
			return err
		}
		results, err := integrator.Advance(slice)
		if err != nil {
			return err
		}
		for _, result := range results {
			t.open[slices.IndexFunc(t.open, func(j *job) bool { return j.work.Owns(result.ID) })].work.Record(result)
		}
		t.tidy()
		t.save(s.checkpointInterval)
	}
	return context.Cause(ctx)
}

// feed goes on with the work until the lanes are full, a piece of it pauses, or there is no more to be had.
func (t *thread) feed(ctx context.Context) error {
	for t.integrator.Hungry() && ctx.Err() == nil {
		ready := slices.IndexFunc(t.open, func(j *job) bool { return j.work.Ready() })
		if ready >= 0 {
			step, err := t.open[ready].work.Next(t.slice)
			if step.Run != nil {
				t.integrator.Add(*step.Run)
			}
			if err != nil || step.Paused {
				return err
			}
			continue
		}
		t.tidy()
		idle := len(t.open) == 0
		if !idle && time.Now().Before(t.askAfter) {
			return nil
		}
		lease, holding, err := t.take(ctx, idle)
		if lease == nil {
			if soon := time.Now().Add(2 * time.Second); soon.After(t.askAfter) {
				t.askAfter = soon
			}
			return err
		}
		begun := work.Begin(study.Of(t.plan), lease.GetShard(), lease.GetCheckpoint(), lease.GetInput())
		t.open = append(t.open, &job{begun, holding, time.Now()})
	}
	return nil
}

// take asks for a shard. A thread with work does not wait long for a coordinator that is away.
func (t *thread) take(ctx context.Context, idle bool) (*pb.LeaseResponse, *holding, error) {
	if idle {
		return t.session.take(ctx, true)
	}
	brief, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	lease, h, err := t.session.take(brief, false)
	if err != nil && brief.Err() != nil && ctx.Err() == nil {
		t.askAfter, err = time.Now().Add(time.Minute), nil
	}
	return lease, h, err
}

// tidy notes progress, hands in the shards that are finished, and drops those that another worker has.
func (t *thread) tidy() {
	t.open = slices.DeleteFunc(t.open, func(j *job) bool {
		begun, left := t.integrator.Progress(j.work.Owns)
		j.holding.progress.Store(&progress{j.work.Ended(), begun, left})
		switch result := j.work.Result(); {
		case result != nil:
			t.session.submit(result)
		case j.holding.obsolete.Load():
			t.integrator.Cancel(j.work.Owns)
			t.session.forget(j.work.Shard().GetIndex())
		default:
			return false
		}
		j.work.Close()
		return true
	})
}

// save checkpoints the shards that were last saved longer ago than age.
func (t *thread) save(age time.Duration) {
	for _, j := range t.open {
		if time.Since(j.saved) < age {
			continue
		}
		if c := j.work.Checkpoint(t.integrator); c != nil {
			t.session.save(c)
		}
		j.saved = time.Now()
	}
}
