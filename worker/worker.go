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
	"time"

	"github.com/hashicorp/go-hclog"
	"golang.org/x/sync/errgroup"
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
	// Threads defaults to DefaultThreads.
	Threads int
	// Kernel is as in engine.IntegratorOptions.
	Kernel string
	// Patience is how long Join waits for a coordinator that is absent. The default is 5 minutes.
	Patience time.Duration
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

// errFinished stops all of a worker's goroutines when the sweep is done.
var errFinished = errors.New("the sweep is finished")

// Join works for the coordinator that a join file names, until the sweep is done.
// The file need not exist yet.
func Join(ctx context.Context, joinFile string, options Options) error {
	options.Logger = cmp.Or(options.Logger, hclog.NewNullLogger())
	conn := &rejoiner{path: joinFile, patience: cmp.Or(options.Patience, 5*time.Minute), log: options.Logger}
	defer conn.close()
	return Run(ctx, conn, options)
}

// Run works for the coordinator at the other end of a connection, until the sweep is done.
func Run(ctx context.Context, conn grpc.ClientConnInterface, options Options) error {
	options.Logger, options.Threads = cmp.Or(options.Logger, hclog.NewNullLogger()), cmp.Or(options.Threads, DefaultThreads())
	kernel, err := engine.ChooseKernel(options.Kernel)
	if err != nil {
		return badinput.Mark(err)
	}
	options.Kernel = kernel.Name
	if err = work(ctx, pb.NewCoordinatorServiceClient(conn), options); errors.Is(err, errFinished) {
		return nil
	}
	return err
}

func work(ctx context.Context, client pb.CoordinatorServiceClient, options Options) error {
	host, _ := os.Hostname() // only for the logs
	name := host + "-" + rand.Text()[:8]
	joined, err := client.Join(ctx, &pb.JoinRequest{
		Worker: name, ProgramVersion: version.Program(), Kernel: options.Kernel, Threads: int32(options.Threads),
	})
	if err != nil {
		return err
	}
	plan := options.Plan
	if plan == nil || !bytes.Equal(plan.Resolved(), joined.GetSweep()) {
		if plan, err = sweeps.Parse(joined.GetSweep()); err != nil {
			return fmt.Errorf("reading the coordinator's sweep: %w", err)
		}
		options.Logger.Info("joined", "sweep", plan.Name(), "kernel", options.Kernel, "threads", options.Threads)
	}
	s := newSession(client, &pb.Caller{Worker: name, SweepDigest: joined.GetSweepDigest()}, options.Threads)
	defer s.leave(ctx)

	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return s.keepLeases(ctx, joined.GetLeaseDuration().AsDuration()/4) })
	for range options.Threads {
		group.Go(func() error { return s.submitResults(ctx) })
		group.Go(func() error { return compute(ctx, plan, options.Kernel, s) })
	}
	return group.Wait()
}
