package main

import (
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"

	"github.com/turingsweep/turingsweep/coordinator"
	"github.com/turingsweep/turingsweep/internal/badinput"
	"github.com/turingsweep/turingsweep/internal/link"
	"github.com/turingsweep/turingsweep/internal/metrics"
	"github.com/turingsweep/turingsweep/internal/output/dataset"
	"github.com/turingsweep/turingsweep/internal/progress"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/work"
	"github.com/turingsweep/turingsweep/sweeps"
	"github.com/turingsweep/turingsweep/worker"
)

func runCommand() *cobra.Command {
	c := &cobra.Command{
		Use: "run SWEEP -o DIR", Short: "Run a sweep on this machine; run it again to resume", Args: sweepArgument,
		Example: "  turingsweep run fig4b -o out/fig4b --set sweep.sigma_u.points=1024",
	}
	serving, compute := addServeFlags(c), addComputeFlags(c)
	part := c.Flags().String("part", "", "run only part `I/N`, counted from 0; merge then writes the tables")
	c.RunE = func(c *cobra.Command, args []string) (err error) {
		if serving.options.Part, err = parsePart(*part); err != nil {
			return err
		}
		return runLocally(c, args[0], serving, compute)
	}
	return c
}

func runLocally(c *cobra.Command, source string, serving *serveFlags, compute *computeFlags) error {
	kernel, err := compute.choose()
	if err != nil {
		return err
	}
	serving.options.LeaseDuration = 4 * time.Second // its heartbeat moves the progress bar
	lines, err := serving.serve(c.Context(), source, func(ctx context.Context, s served) error {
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

func parsePart(text string) (coordinator.Part, error) {
	if text == "" {
		return coordinator.Part{}, nil
	}
	first, second, _ := strings.Cut(text, "/")
	index, errIndex := strconv.Atoi(first)
	count, errCount := strconv.Atoi(second)
	if errIndex != nil || errCount != nil || index < 0 || index >= count {
		return coordinator.Part{}, badinput.Errorf("--part takes I/N with I from 0 to N-1, as in 0/8, not %q", text)
	}
	return coordinator.Part{Index: index, Count: count}, nil
}

func coordinatorCommand() *cobra.Command {
	c := &cobra.Command{Use: "coordinator SWEEP -o DIR", Short: "Serve a sweep to workers, and merge their results", Args: sweepArgument}
	serving := addServeFlags(c)
	var endpoint coordinator.Endpoint
	c.Flags().StringVar(&endpoint.Listen, "listen", ":0", "the `address` to listen on; port 0 picks a free one")
	c.Flags().StringVar(&endpoint.Advertise, "advertise", "", "the `host` or host:port that workers reach this machine by")
	c.Flags().StringVar(&endpoint.Identity, "identity", "", "the `file` with the certificate, key and token; made if absent")
	c.Flags().DurationVar(&serving.options.LeaseDuration, "lease", 30*time.Second, "how long a silent worker keeps its shards")
	c.Flags().StringVar(&endpoint.JoinFile, "join-file", "", "write a copy of join.json to this `file`")
	c.Flags().DurationVar(&serving.options.Patience, "patience", 0, "fail after so long without a worker (default: wait for ever)")
	c.Flags().IntVar(&serving.options.Expect, "expect", 0, "fail unless `N` workers have joined within --patience")
	c.RunE = func(c *cobra.Command, args []string) error {
		if o := serving.options; o.Patience < 0 || o.Expect < 0 || o.Expect > 0 && o.Patience == 0 {
			return badinput.Errorf("--expect needs a --patience, and neither may be negative")
		}
		if _, _, err := net.SplitHostPort(endpoint.Listen); err != nil {
			return badinput.Errorf("--listen takes HOST:PORT or :PORT, not %q", endpoint.Listen)
		}
		if lease := serving.options.LeaseDuration; lease < 100*time.Millisecond {
			return badinput.Errorf("--lease must be at least 100ms, not %v", lease)
		}
		// Checking the sweep and its shards can take long, and meanwhile no worker may be sent home.
		join := filepath.Join(*serving.dir, link.FileName)
		if link.Reopen(join) {
			defer func() {
				if _, err := os.Stat(join); err != nil { // there was nothing to do after all
					_ = link.File{Finished: true}.Write(join)
				}
			}()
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
	dir     *string
	sweep   *sweepFlags
	log     *logFlags
	metrics string
	options coordinator.Options
}

func addServeFlags(c *cobra.Command) *serveFlags {
	f := &serveFlags{dir: addOutputFlag(c), sweep: addSweepFlags(c), log: addLogFlags(c)}
	c.Flags().DurationVar(&f.options.CheckpointInterval, "checkpoint", time.Minute, "how often unfinished work is saved")
	c.Flags().StringVar(&f.options.Reuse, "reuse", "", "copy the runs that this sweep shares with the one in the `folder`")
	c.Flags().StringVar(&f.metrics, "metrics", "", "serve Prometheus metrics at this `address`")
	return f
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
	if f.options.Logger = log; f.options.CheckpointInterval <= 0 {
		return nil, badinput.Errorf("--checkpoint must be above zero")
	}
	c, err := coordinator.Open(plan, *f.dir, f.options)
	if err != nil {
		return nil, err
	}
	defer c.Close()
	for _, note := range plan.Notes() {
		log.Warn(note)
	}
	if runs, refusal := c.Reused(); runs == 0 && refusal != "" {
		log.Warn("nothing can be reused", "folder", f.options.Reuse, "reason", refusal)
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if f.metrics != "" {
		address, err := metrics.Serve(ctx, f.metrics, c.Progress)
		if err != nil {
			return nil, fmt.Errorf("serving metrics: %w", err)
		}
		log.Info("serving metrics", "address", address)
	}
	defer display.Follow(log, c.Progress)()

	if err := c.WaitWith(ctx, func(ctx context.Context) error { return staff(ctx, served{c, plan, log}) }); err != nil {
		return nil, err
	}
	if part := f.options.Part; part.Count > 0 {
		text := fmt.Sprintf("%d/%d is done, with %d %s; `turingsweep merge` writes the tables",
			part.Index, part.Count, c.Progress().GetRuns(), work.UnitsName(study.Of(plan)))
		return append([]dataset.Line{{Label: "part", Text: text}}, f.describeReuse(c, plan)...), nil
	}
	lines, err := conclude(ctx, *f.dir, plan, log)
	return append(lines, f.describeReuse(c, plan)...), err
}

// describeReuse is no part of the manifest's summary, which does not depend on how a sweep was run.
func (f *serveFlags) describeReuse(c *coordinator.Coordinator, plan *sweeps.Plan) []dataset.Line {
	if f.options.Reuse == "" {
		return nil
	}
	runs, refusal := c.Reused()
	text := fmt.Sprintf("%d of %d %s, from %s", runs, c.Progress().GetRuns(), work.UnitsName(study.Of(plan)), f.options.Reuse)
	lines := []dataset.Line{{Label: "reused", Text: text}}
	if refusal != "" {
		lines = append(lines, dataset.Line{Text: "not reused: " + refusal})
	}
	return lines
}
