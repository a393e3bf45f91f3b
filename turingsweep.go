// Package turingsweep runs parameter sweeps of reaction-diffusion dynamics on networks.
//
// [Run] does what the command `turingsweep run` does. To integrate or analyse a
// single model, see the package engine. The packages sweeps, coordinator and
// worker are the parts that Run puts together.
package turingsweep

import (
	"cmp"
	"context"

	"github.com/hashicorp/go-hclog"

	"github.com/turingsweep/turingsweep/coordinator"
	"github.com/turingsweep/turingsweep/internal/output/report"
	"github.com/turingsweep/turingsweep/sweeps"
	"github.com/turingsweep/turingsweep/worker"
)

// Run computes a sweep on this machine and writes its datasets and report to a folder, or resumes it there.
func Run(ctx context.Context, plan *sweeps.Plan, dir string, options worker.Options) error {
	if _, err := plan.Check(); err != nil {
		return err
	}
	c, err := coordinator.Open(plan, dir, coordinator.Options{Logger: options.Logger})
	if err != nil {
		return err
	}
	defer c.Close()
	conn, err := c.Connect()
	if err != nil {
		return err
	}
	defer conn.Close()
	options.Plan = plan
	if err := c.WaitWith(ctx, func(ctx context.Context) error { return worker.Run(ctx, conn, options) }); err != nil {
		return err
	}
	if !plan.Output().Report {
		return nil
	}
	if err := report.Write(ctx, dir, plan); err != nil {
		cmp.Or(options.Logger, hclog.Default()).Warn("the tables are complete, but the report is not", "error", err)
	}
	return nil
}
