package coordinator_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"

	"github.com/turingsweep/turingsweep/coordinator"
	"github.com/turingsweep/turingsweep/internal/link"
	"github.com/turingsweep/turingsweep/internal/output/store"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/work"
	"github.com/turingsweep/turingsweep/internal/sweeptest"
	"github.com/turingsweep/turingsweep/internal/version"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
	"github.com/turingsweep/turingsweep/sweeps"
	"github.com/turingsweep/turingsweep/worker"
)

// serving is a coordinator at work, with a connection to it.
type serving struct {
	*coordinator.Coordinator
	conn   *grpc.ClientConn
	client pb.CoordinatorServiceClient
	waited chan error
}

func serve(t testing.TB, plan *sweeps.Plan, dir string, options coordinator.Options) *serving {
	t.Helper()
	c, err := coordinator.Open(plan, dir, options)
	must(t, err)
	t.Cleanup(c.Close)
	conn, err := c.Connect()
	must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	s := &serving{c, conn, pb.NewCoordinatorServiceClient(conn), make(chan error, 1)}
	go func() { s.waited <- c.Wait(t.Context()) }()
	return s
}

func join(t testing.TB, client pb.CoordinatorServiceClient, name string) *pb.Caller {
	t.Helper()
	joined, err := client.Join(t.Context(), &pb.JoinRequest{Worker: name, ProgramVersion: version.Program()})
	must(t, err)
	return &pb.Caller{Worker: name, SweepDigest: joined.GetSweepDigest(), ProgramVersion: version.Program()}
}

// interrupting stops a worker each time that it has saved some shards.
type interrupting struct {
	grpc.ClientConnInterface
	stop func()
}

func (i interrupting) Invoke(ctx context.Context, method string, request, reply any, options ...grpc.CallOption) error {
	if method == pb.CoordinatorService_Save_FullMethodName {
		defer i.stop()
	}
	return i.ClientConnInterface.Invoke(ctx, method, request, reply, options...)
}

// Each worker is stopped at its first checkpoint, so the sweep ends only if the next goes on from there.
func TestWorkSurvivesOneTimeLimitAfterAnother(t *testing.T) {
	for name, plan := range map[string]*sweeps.Plan{
		"long runs": quick(t, "sweep.sigma_u.points=2", "integrate={transient: 2e5, average: 2e5}", "measure=[series]"),
		"a chain":   quick(t, "sweep.sigma_u.points=40", "integrate={transient: 2e3, average: 1e3}", "protocol=hysteresis", "output.nodes=false"),
	} {
		dir, want := t.TempDir(), t.TempDir()
		sweeptest.RunIn(t, want, plan)
		s, stopped := serve(t, plan, dir, coordinator.Options{CheckpointInterval: time.Nanosecond}), 0
		for ; s.Progress().GetStoredShards() == 0; stopped++ {
			ctx, stop := context.WithCancel(t.Context())
			_ = worker.Run(ctx, interrupting{s.conn, stop}, worker.Options{Threads: 1, Plan: plan})
			stop()
		}
		if must(t, <-s.waited); stopped < 3 {
			t.Errorf("%s: only %d workers were needed", name, stopped)
		}
		sweeptest.SameTables(t, dir, want)
		if left, _ := filepath.Glob(filepath.Join(dir, "shards", "*.checkpoint")); left != nil {
			t.Errorf("%s: %v is left", name, left)
		}
	}
}

func TestALongShardOnOneCoreKeepsItsLease(t *testing.T) {
	plan := quick(t, "sweep.sigma_u.points=2", "integrate={transient: 1e9, average: 1}")
	s := serve(t, plan, t.TempDir(), coordinator.Options{LeaseDuration: time.Second})
	ctx, stop := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() { ended <- worker.Run(ctx, s.conn, worker.Options{Threads: 1}) }()
	for s.Progress().GetLeasedShards() == 0 {
		time.Sleep(time.Millisecond)
	}
	time.Sleep(2500 * time.Millisecond)
	rival := join(t, s.client, "rival")
	if reply, err := s.client.Lease(t.Context(), &pb.LeaseRequest{Caller: rival}); err != nil || reply.GetShard() != nil {
		t.Errorf("got %v, %v", reply, err)
	}
	_, _ = s.client.Leave(t.Context(), &pb.LeaveRequest{Caller: rival})
	stop()
	if err := <-ended; s.Progress().GetLeasedShards() != 0 {
		t.Errorf("the worker stopped with %v, and did not hand its shard back", err)
	}
}

func TestAnIdleWorkerOvertakesAStraggler(t *testing.T) {
	dir, want := t.TempDir(), cleanRun(t)
	s := serve(t, quick(t), dir, coordinator.Options{LeaseDuration: 900 * time.Millisecond})
	straggler := join(t, s.client, "straggler")
	leased, err := s.client.Lease(t.Context(), &pb.LeaseRequest{Caller: straggler})
	must(t, err)
	go func() { _ = worker.Run(t.Context(), s.conn, worker.Options{}) }()
	for {
		reply, err := s.client.Renew(t.Context(), &pb.RenewRequest{Caller: straggler, Shards: []int64{leased.GetShard().GetIndex()}})
		if must(t, err); len(reply.GetObsoleteShards()) == 1 {
			break
		}
		time.Sleep(10 * time.Millisecond)
	}
	_, _ = s.client.Leave(t.Context(), &pb.LeaveRequest{Caller: straggler})
	must(t, <-s.waited)
	sweeptest.SameTables(t, dir, want)
}

func TestAShardThatCrashesWorkersEndsAsFailedRows(t *testing.T) {
	dir := t.TempDir()
	s := serve(t, quick(t), dir, coordinator.Options{})
	for i := range 3 {
		caller := join(t, s.client, fmt.Sprint(i))
		_, err := s.client.Lease(t.Context(), &pb.LeaseRequest{Caller: caller})
		must(t, err)
		_, err = s.client.Leave(t.Context(), &pb.LeaveRequest{Caller: caller, Crash: "signal: killed"})
		must(t, err)
	}
	must(t, worker.Run(t.Context(), s.conn, worker.Options{}))
	must(t, <-s.waited)
	for i, r := range sweeptest.Table(t, dir, "bifurcation") {
		if failed := r["status"] == "invalid" && strings.Contains(r["message"], "crashing workers: signal: killed"); failed != (i < 8) {
			t.Errorf("got %v", r)
		}
	}
	s.Close()
	sweeptest.RunIn(t, dir, quick(t)) // which tries it again
	sweeptest.SameTables(t, dir, cleanRun(t))
}

func TestPartsMergeIntoTheSameTables(t *testing.T) {
	dir := t.TempDir()
	part := func(index int) {
		s := serve(t, quick(t), dir, coordinator.Options{Part: coordinator.Part{Index: index, Count: 3}})
		must(t, worker.Run(t.Context(), s.conn, worker.Options{}))
		must(t, <-s.waited)
		s.Close()
	}
	part(1)
	if err := coordinator.Merge(t.Context(), dir); err == nil || !strings.Contains(err.Error(), "missing parts: 0,2 (of 3)") {
		t.Errorf("got %v", err)
	}
	if _, err := os.Stat(filepath.Join(dir, "bifurcation.csv")); err == nil {
		t.Error("a table was written from a part")
	}
	part(2)
	part(0)
	must(t, coordinator.Merge(t.Context(), dir))
	sweeptest.SameTables(t, dir, cleanRun(t))
}

// Its join file is a copy, and its next heartbeat would be long after the coordinator has gone.
func TestABusyWorkerHearsOfTheEnd(t *testing.T) {
	dir, plan := t.TempDir(), quick(t, "sweep.sigma_u.points=2", "integrate={transient: 1e9, average: 1}")
	s := serve(t, plan, dir, coordinator.Options{LeaseDuration: time.Hour})
	must(t, s.Listen(t.Context(), coordinator.Endpoint{Listen: "127.0.0.1:0"}))
	text, err := os.ReadFile(filepath.Join(dir, link.FileName))
	must(t, err)
	copied, ended := sweeptest.Write(t, "secret.json", string(text)), make(chan error)
	go func() { ended <- worker.Join(t.Context(), copied, worker.Options{Threads: 1, Patience: time.Second}) }()
	for s.Progress().GetBegunRuns() == 0 { // which also shows progress within a run
		time.Sleep(10 * time.Millisecond)
	}
	other := join(t, s.client, "other")
	result := work.Begin(study.Of(plan), &pb.Shard{Runs: 2}, nil, nil).Abandon("by the test")
	_, err = s.client.Submit(t.Context(), &pb.SubmitRequest{Caller: other, Result: result})
	must(t, err)
	_, _ = s.client.Leave(t.Context(), &pb.LeaveRequest{Caller: other})
	must(t, <-s.waited)
	s.Close()
	must(t, <-ended)
}

func TestAnotherArchitectureIsRefusedAndTheSweepFailsWithThatCause(t *testing.T) {
	s := serve(t, quick(t), t.TempDir(), coordinator.Options{LeaseDuration: time.Second, Patience: time.Second, Expect: 2})
	_, source := version.Architecture(version.Program())
	if _, err := s.client.Join(t.Context(), &pb.JoinRequest{Worker: "w", ProgramVersion: source + ".riscv64"}); err == nil {
		t.Error("it was accepted")
	}
	if err := <-s.waited; err == nil || !strings.Contains(err.Error(), `only 0 of 2 workers joined within 1s. One was refused: the worker's architecture is "riscv64"`) {
		t.Errorf("got %v", err)
	}
}

func TestAnEarlyMergeOpensNoShardAndALateOneNamesTheDamage(t *testing.T) {
	dir := cleanRun(t)
	shard := func(i int) string { return filepath.Join(dir, "shards", fmt.Sprintf("%08d.shard", i)) }
	must(t, cmp.Or(os.Remove(shard(0)), os.Mkdir(shard(0), 0o777), os.Remove(shard(3)))) // reading the first would be an error
	if err := coordinator.Merge(t.Context(), dir); !errors.Is(err, coordinator.ErrUnfinished) || !strings.Contains(err.Error(), "1 of 4 shards") {
		t.Errorf("got %v", err)
	}
	must(t, cmp.Or(os.Remove(shard(0)), os.WriteFile(shard(0), nil, 0o600), os.WriteFile(shard(3), nil, 0o600)))
	if err := coordinator.Merge(t.Context(), dir); !errors.Is(err, store.ErrDamaged) {
		t.Errorf("got %v", err)
	}
}
