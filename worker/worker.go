// Package worker computes the shards that a coordinator leases to it. It keeps
// nothing: whatever it loses is computed again, with the same result.
package worker

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"runtime"
	"strconv"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/badinput"
	"github.com/turingsweep/turingsweep/internal/version"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
	"github.com/turingsweep/turingsweep/sweeps"
)

// Options configures a worker. The zero value is fine.
type Options struct {
	Logger hclog.Logger
	// Name tells workers apart. The default is the host's, with a random suffix.
	Name string
	// Threads defaults to DefaultThreads.
	Threads int
	// Kernel is as in engine.IntegratorOptions.
	Kernel string
	// Patience is how long Join waits for a coordinator that is absent. The default is 5 minutes.
	Patience time.Duration
	// StartPatience replaces Patience until a coordinator has answered once, if it is not zero.
	StartPatience time.Duration
	// MemoryLimit, if not zero, is the bytes at which [Supervise] ends its child, as a crash. It works on Linux.
	// A container that fills up may be killed whole, and then nobody tells the coordinator which shard is too large.
	MemoryLimit int64
	// Plan is used if it is the coordinator's sweep, so that one process works out a spectrum once.
	Plan *sweeps.Plan
}

// DefaultThreads returns the number of CPUs that this process was given, by its
// affinity, its cgroup and Slurm.
func DefaultThreads() int {
	threads := runtime.GOMAXPROCS(0)
	if allocated, err := strconv.Atoi(os.Getenv("SLURM_CPUS_PER_TASK")); err == nil && allocated > 0 {
		return min(threads, allocated)
	}
	return threads
}

func (o Options) withDefaults() Options {
	o.Logger, o.Threads = cmp.Or(o.Logger, hclog.NewNullLogger()), cmp.Or(o.Threads, DefaultThreads())
	o.Patience, o.Name = cmp.Or(o.Patience, 5*time.Minute), cmp.Or(o.Name, newName())
	return o
}

func newName() string {
	host, _ := os.Hostname() // only for the logs
	return host + "-" + rand.Text()[:8]
}

// errFinished stops all of a worker's goroutines when the sweep is done.
var errFinished = errors.New("the sweep is finished")

// ErrAbsent reports a coordinator that did not answer within the worker's patience.
var ErrAbsent = errors.New("gave up on the coordinator")

// Join works for the coordinator that a join file names, until the sweep is done.
// The file need not exist yet, and the coordinator may restart or move.
func Join(ctx context.Context, joinFile string, options Options) error {
	conn := newRejoiner(joinFile, options.withDefaults())
	defer conn.close()
	return Run(ctx, conn, options)
}

// Run works for the coordinator at the other end of a connection, until the sweep
// is done. If ctx ends first, it saves and hands back what it holds.
func Run(ctx context.Context, conn grpc.ClientConnInterface, options Options) error {
	options = options.withDefaults()
	kernel, err := engine.ChooseKernel(options.Kernel)
	if err != nil {
		return badinput.Mark(err)
	}
	options.Kernel = kernel.Name
	if err = join(ctx, pb.NewCoordinatorServiceClient(conn), options); errors.Is(err, errFinished) {
		return nil
	}
	return err
}

func join(ctx context.Context, client pb.CoordinatorServiceClient, options Options) error {
	joined, err := client.Join(ctx, &pb.JoinRequest{
		Worker: options.Name, ProgramVersion: version.Program(), Kernel: options.Kernel, Threads: int32(options.Threads),
	})
	if err != nil {
		return err
	}
	if options.Plan == nil || !bytes.Equal(options.Plan.Resolved(), joined.GetSweep()) {
		if options.Plan, err = sweeps.Parse(joined.GetSweep()); err != nil {
			return fmt.Errorf("reading the coordinator's sweep: %w", err)
		}
		options.Logger.Info("joined", "sweep", options.Plan.Name(), "kernel", options.Kernel, "threads", options.Threads)
	}
	return runThreads(ctx, options, joined.GetLeaseDuration().AsDuration()/4, &session{
		client: client, caller: &pb.Caller{Worker: options.Name, SweepDigest: joined.GetSweepDigest(), ProgramVersion: version.Program()},
		outbox: make(chan func(context.Context) error, 2*options.Threads), held: map[int64]*holding{},
		checkpointInterval: joined.GetCheckpointInterval().AsDuration(),
	})
}

func runThreads(ctx context.Context, options Options, heartbeat time.Duration, s *session) error {
	// Deliveries outlast the computing by this much, so that its last checkpoints get out.
	const farewell = 10 * time.Second
	delivery, endDelivery := context.WithCancel(context.WithoutCancel(ctx))
	defer endDelivery()
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	context.AfterFunc(ctx, func() { time.AfterFunc(farewell, endDelivery) })

	var computing, delivering sync.WaitGroup
	computing.Go(func() { stop(s.keepLeases(ctx, heartbeat)) })
	for range options.Threads {
		delivering.Go(func() { s.deliver(delivery, stop) })
		computing.Go(func() { stop(compute(ctx, options.Plan, options.Kernel, s)) })
	}
	computing.Wait()
	close(s.outbox)
	delivering.Wait()
	leaving, cancel := context.WithTimeout(delivery, time.Second)
	defer cancel()
	_, _ = s.client.Leave(leaving, &pb.LeaveRequest{Caller: s.caller}) // if this fails, the leases run out
	return context.Cause(ctx)
}
