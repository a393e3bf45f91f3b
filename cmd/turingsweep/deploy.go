package main

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/turingsweep/turingsweep/deploy"
	"github.com/turingsweep/turingsweep/internal/badinput"
	"github.com/turingsweep/turingsweep/internal/preview"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/work"
)

func deployCommand() *cobra.Command {
	c := &cobra.Command{
		Use: "deploy slurm|kubernetes SWEEP", Short: "Print what a cluster needs to run a sweep",
		Args: func(*cobra.Command, []string) error { return errors.New("expected slurm or kubernetes") },
		Run:  func(*cobra.Command, []string) {}, // never reached, but cobra checks no arguments without it
	}
	c.AddCommand(slurmCommand(), kubernetesCommand())
	return c
}

func slurmCommand() *cobra.Command {
	c := &cobra.Command{
		Use: "slurm SWEEP", Short: "Print a script for sbatch", Args: sweepArgument,
		Example: "  turingsweep deploy slurm scan.yaml --nodes 4 --cpus 32 --time 8:00:00 | sbatch",
	}
	sweep, flags := addSweepFlags(c), c.Flags()
	var s deploy.Slurm
	flags.StringVarP(&s.Output, "output", "o", "", "the output `folder`, on a shared file system (default out/NAME)")
	flags.IntVar(&s.Nodes, "nodes", 1, "how many nodes, each with one worker")
	flags.IntVar(&s.CPUs, "cpus", 1, "CPUs for each worker or array task")
	flags.IntVar(&s.Array, "array", 0, "use a job array of `N` tasks, which opens no port")
	flags.StringVar(&s.Time, "time", "1:00:00", "the time limit; the job requeues itself until it is done")
	flags.StringVar(&s.Memory, "memory", "", "memory for each node, as in 4G")
	flags.StringVar(&s.MemoryPerCPU, "memory-per-cpu", "", "memory for each CPU, for sites that want that instead")
	flags.StringVar(&s.Partition, "partition", "", "the partition")
	flags.StringVar(&s.Account, "account", "", "the account to charge")
	flags.StringVar(&s.Listen, "listen", ":0", "the coordinator's `address`")
	flags.StringVar(&s.Advertise, "advertise", "", "the `host` that workers reach it by; %n is its node, %h its host name (default: the NodeAddr)")
	flags.DurationVar(&s.Patience, "patience", 2*time.Minute, "fail unless every node's worker has joined within this time")
	flags.StringVar(&s.Program, "program", "", "the `path` of turingsweep on the nodes (default: this one)")
	c.RunE = func(c *cobra.Command, args []string) error {
		plan, _, err := sweep.load(args[0])
		if err != nil {
			return err
		}
		if err := work.CheckParts(study.Of(plan), s.Array); err != nil {
			return badinput.Mark(err)
		}
		if s.Source, s.Overrides = args[0], sweep.overrides; s.Program == "" {
			if s.Program, err = os.Executable(); err != nil {
				return err
			}
		}
		return s.Write(c.OutOrStdout(), plan)
	}
	return c
}

func kubernetesCommand() *cobra.Command {
	c := &cobra.Command{
		Use: "kubernetes SWEEP", Short: "Print Kubernetes manifests, with fresh secrets", Args: sweepArgument,
		Example: "  turingsweep deploy kubernetes scan.yaml --image IMAGE --workers 16 | kubectl create -f -",
	}
	sweep, flags := addSweepFlags(c), c.Flags()
	var k deploy.Kubernetes
	flags.StringVar(&k.Image, "image", "turingsweep:local", "the image built from deploy/Dockerfile")
	flags.StringVar(&k.Architecture, "arch", "amd64", "the image's architecture, which selects the nodes: amd64 or arm64")
	flags.StringVar(&k.Name, "name", "", "what the objects' names start with (default: the sweep's name)")
	flags.StringVar(&k.Namespace, "namespace", "", "the namespace")
	flags.IntVar(&k.Workers, "workers", 4, "how many worker pods")
	flags.IntVar(&k.CPUs, "cpus", 2, "CPUs for each worker")
	flags.StringVar(&k.Memory, "memory", "", "memory for each pod, as in 2Gi (default: twice the estimate)")
	flags.StringVar(&k.Storage, "storage", "10Gi", "the size of the volume for the results")
	flags.StringVar(&k.StorageClass, "storage-class", "", "its storage class")
	flags.StringVarP(&k.Output, "output", "o", "out", "the sweep's `folder` on the volume")
	flags.StringVar(&k.Reuse, "reuse", "", "copy the runs that this sweep shares with the one in that `folder` on the volume")
	flags.BoolVar(&k.LimitCPUs, "limit-cpus", false, "limit each pod to the CPUs that it requests, as a quota may demand")
	flags.DurationVar(&k.Patience, "patience", 30*time.Minute, "how long workers wait for the coordinator")
	flags.StringVar(&k.Reader, "reader", "", "print only a pod to copy the results from, with this `image`, which needs tar and sleep")
	c.RunE = func(c *cobra.Command, args []string) error {
		plan, _, err := sweep.load(args[0])
		if err != nil {
			return err
		}
		if k.Memory == "" {
			k.Memory = fmt.Sprintf("%.0fMi", max(1024, 2*preview.Memory(plan, k.CPUs)/(1<<20)))
		}
		return k.Write(c.OutOrStdout(), plan)
	}
	return c
}
