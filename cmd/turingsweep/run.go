package main

import (
	"context"
	"net"
	"os"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/turingsweep/turingsweep/coordinator"
	"github.com/turingsweep/turingsweep/internal/badinput"
	"github.com/turingsweep/turingsweep/internal/dataset"
	"github.com/turingsweep/turingsweep/internal/progress"
	"github.com/turingsweep/turingsweep/sweeps"
	"github.com/turingsweep/turingsweep/worker"
)

func runCommand() *cobra.Command {
	c := &cobra.Command{
		Use: "run SWEEP -o DIR", Short: "Run a sweep on this machine; run it again to resume", Args: sweepArgument,
		Example: "  turingsweep run fig4b -o out/fig4b --set sweep.sigma_u.points=1024",
	}
	serving, compute := addServeFlags(c), addComputeFlags(c)
	c.RunE = func(c *cobra.Command, args []string) error {
		kernel, err := compute.choose()
		if err != nil {
			return err
		}
		lines, err := serving.serve(c.Context(), args[0], func(ctx context.Context, s served) error {
			conn, err := s.Connect()
			if err != nil {
				return err
			}
			defer conn.Close()
			return worker.Run(ctx, conn, worker.Options{Logger: s.log, Threads: compute.threads, Kernel: kernel.Name, Plan: s.plan})
		})
		if err != nil {
			return err
		}
		return printLines(c.OutOrStdout(), append(lines, describeKernel(kernel, compute.threads)))
	}
	return c
}

func coordinatorCommand() *cobra.Command {
	c := &cobra.Command{Use: "coordinator SWEEP -o DIR", Short: "Serve a sweep to workers, and merge their results", Args: sweepArgument}
	serving := addServeFlags(c)
	var endpoint coordinator.Endpoint
	c.Flags().StringVar(&endpoint.Listen, "listen", ":0", "the `address` to listen on; port 0 picks a free one")
	c.Flags().StringVar(&endpoint.Advertise, "advertise", "", "the `host` or host:port that workers reach this machine by")
	c.Flags().DurationVar(&serving.lease, "lease", 30*time.Second, "how long a silent worker keeps its shards")
	c.RunE = func(c *cobra.Command, args []string) error {
		if _, _, err := net.SplitHostPort(endpoint.Listen); err != nil {
			return badinput.Errorf("--listen takes HOST:PORT or :PORT, not %q", endpoint.Listen)
		}
		if serving.lease < 100*time.Millisecond {
			return badinput.Errorf("--lease must be at least 100ms, not %v", serving.lease)
		}
		lines, err := serving.serve(c.Context(), args[0], func(ctx context.Context, s served) error { return s.Listen(ctx, endpoint) })
		if err != nil {
			return err
		}
		return printLines(c.OutOrStdout(), lines)
	}
	return c
}

// serveFlags are what run and coordinator share.
type serveFlags struct {
	dir   *string
	sweep *sweepFlags
	log   *logFlags
	lease time.Duration
}

func addServeFlags(c *cobra.Command) *serveFlags {
	return &serveFlags{dir: addOutputFlag(c), sweep: addSweepFlags(c), log: addLogFlags(c)}
}

type served struct {
	*coordinator.Coordinator
	plan *sweeps.Plan
	log  hclog.Logger
}

// serve coordinates a sweep to its end, with the workers that staff brings, and returns its summary.
func (f *serveFlags) serve(ctx context.Context, source string, staff func(context.Context, served) error) ([]dataset.Line, error) {
	display := progress.New(os.Stderr)
	log, err := f.log.logger(display)
	if err != nil {
		return nil, err
	}
	plan, _, err := f.sweep.load(source)
	if err != nil {
		return nil, err
	}
	c, err := coordinator.Open(plan, *f.dir, coordinator.Options{Logger: log, LeaseDuration: f.lease})
	if err != nil {
		return nil, err
	}
	defer c.Close()
	defer display.Follow(log, c.Progress)()

	group, ctx := errgroup.WithContext(ctx)
	if done, total := c.Progress(); done < total {
		group.Go(func() error { return staff(ctx, served{c, plan, log}) })
	}
	group.Go(func() error { return c.Wait(ctx) })
	if err := group.Wait(); err != nil {
		return nil, err
	}
	manifest, err := dataset.ReadManifest(*f.dir)
	if err != nil {
		return nil, err
	}
	return manifest.Summary(*f.dir), nil
}
