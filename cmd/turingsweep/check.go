package main

import (
	"github.com/spf13/cobra"

	"github.com/turingsweep/turingsweep/internal/preview"
)

func checkCommand() *cobra.Command {
	c := &cobra.Command{Use: "check SWEEP", Short: "Validate a sweep, and estimate what it will take", Args: sweepArgument}
	sweep, compute := addSweepFlags(c), addComputeFlags(c)
	c.RunE = func(c *cobra.Command, args []string) error {
		kernel, err := compute.choose()
		if err != nil {
			return err
		}
		plan, survey, err := sweep.load(args[0])
		if err != nil {
			return err
		}
		lines, err := preview.Describe(plan, survey, kernel, compute.threads)
		if err != nil {
			return err
		}
		return printLines(c.OutOrStdout(), append(lines, describeKernel(kernel, compute.threads)))
	}
	return c
}
