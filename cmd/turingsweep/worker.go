package main

import (
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/turingsweep/turingsweep/worker"
)

func workerCommand() *cobra.Command {
	c := &cobra.Command{Use: "worker --join FILE", Short: "Compute shards for a coordinator until its sweep is done", Args: cobra.NoArgs}
	compute, logging := addComputeFlags(c), addLogFlags(c)
	join := c.Flags().String("join", "", "the coordinator's join.json `file` (required)")
	patience := c.Flags().Duration("patience", 5*time.Minute, "how long to wait for a coordinator that is absent")
	cobra.CheckErr(c.MarkFlagRequired("join"))
	c.RunE = func(c *cobra.Command, _ []string) error {
		kernel, err := compute.choose()
		if err != nil {
			return err
		}
		log, err := logging.logger(os.Stderr)
		if err != nil {
			return err
		}
		return worker.Join(c.Context(), *join, worker.Options{Logger: log, Threads: compute.threads, Kernel: kernel.Name, Patience: *patience})
	}
	return c
}
