package clustertest

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// wrapper returns a program that runs some lines of shell, and then the real one.
func wrapper(t *testing.T, lines string) string {
	path := filepath.Join(t.TempDir(), "turingsweep")
	must(t, os.WriteFile(path, fmt.Appendf(nil, "#!/bin/bash\n%s\nexec %q \"$@\"\n", lines, program), 0o755))
	return path
}

func TestSlurm(t *testing.T) {
	c := startSlurm(t)
	sweep, clean := writeSweep(t, 12, "40000")
	workers, array := []string{"--nodes", "3", "--listen", "127.0.0.1:0", "--partition", "batch", "--account", "ecology"}, []string{"--array", "3"}
	with := func(more ...string) []string { return append(more, workers...) }
	// Each case returns a job whose tables must be those of a clean run.
	for name, do := range map[string]func(*testing.T) *job{
		"workers at the time limit": func(t *testing.T) *job {
			j := newJob(t, sweep, workers...).submit().underWay()
			run(t, "scancel", "--batch", "--signal=USR1", j.id)
			j.ends("COMPLETED", true)
			j.says("resuming", 1)
			return j
		},
		"an array at the time limit": func(t *testing.T) *job {
			j := newJob(t, sweep, array...).submit().underWay()
			run(t, "scancel", "--batch", "--signal=USR1", j.id)
			j.ends("COMPLETED", true)
			j.says("resuming", 1)
			return j
		},
		"the batch node dies": func(t *testing.T) *job {
			j := newJob(t, sweep, workers...).submit().underWay()
			c.kill(t, j.nodes()[0])
			j.ends("COMPLETED", true)
			j.says("resuming", 1)
			return j
		},
		"a worker's node dies": func(t *testing.T) *job {
			j := newJob(t, sweep, workers...).submit().underWay()
			c.kill(t, j.nodes()[2])
			await(t, "the requeued job", func() bool { return run(t, "squeue", "--noheader") == "" })
			j.ends("COMPLETED", strings.Count(j.log(), "Running ") > 1) // the others may finish before Slurm notices
			return j
		},
		"a worker's node goes down under --no-kill": func(t *testing.T) *job {
			j := newJob(t, sweep, workers...).submit("--no-kill").underWay()
			run(t, "scontrol", "update", "nodename="+j.nodes()[2], "state=down", "reason=test")
			j.ends("COMPLETED", false)
			return j
		},
		"a worker is killed": func(t *testing.T) *job {
			j := newJob(t, sweep, workers...).submit().underWay()
			for _, pid := range c.processes(j.nodes()[1]) {
				if name, _ := os.ReadFile(fmt.Sprintf("/proc/%d/comm", pid)); string(name) == "turingsweep\n" {
					_ = syscall.Kill(pid, syscall.SIGKILL)
				}
			}
			j.ends("COMPLETED", false)
			j.says("a worker joined", 6)
			return j
		},
		"a finished sweep with a damaged shard and a slow coordinator": func(t *testing.T) *job {
			j := newJob(t, sweep, with("--program", wrapper(t, `[ "$1" = coordinator ] && sleep 3`))...)
			must(t, os.CopyFS(j.out, os.DirFS(clean)))
			must(t, os.WriteFile(filepath.Join(j.out, "join.json"), []byte(`{"format_version": 1, "finished": true}`), 0o600))
			must(t, os.Truncate(filepath.Join(j.out, "shards", "00000003.shard"), 100))
			j.submit().ends("COMPLETED", false)
			j.says("is damaged", 1)
			return j
		},
		"a job is submitted from an interactive one": func(t *testing.T) *job {
			bound := wrapper(t, `[ "$1" = worker ] && [[ ${SLURM_CPU_BIND:-} = *0x8000* ]] && exit 1`)
			j := newJob(t, sweep, with("--program", bound)...)
			t.Setenv("SLURM_CPU_BIND", "quiet,mask_cpu:0x8000")
			t.Setenv("SLURM_MEM_PER_CPU", "999999")
			t.Setenv("SLURM_MEM_PER_NODE", "999999")
			j.submit().ends("COMPLETED", false)
			return j
		},
		"the sweep is edited while the job waits": func(t *testing.T) *job {
			copied := t.TempDir()
			must(t, os.CopyFS(copied, os.DirFS(filepath.Dir(sweep))))
			j := newJob(t, filepath.Join(copied, "scan.yaml"), workers...).submit("--hold")
			must(t, os.WriteFile(filepath.Join(copied, "patches.edges"), []byte("a b\nb c\n"), 0o644))
			run(t, "scontrol", "release", j.id)
			j.underWay()
			must(t, os.Remove(filepath.Join(copied, "scan.yaml")))
			run(t, "scontrol", "requeue", j.id)
			j.ends("COMPLETED", true)
			return j
		},
		"an array is pre-empted": func(t *testing.T) *job {
			// The portable kernel is slow, so that every task is caught in its first shard.
			slow := filepath.Join(t.TempDir(), "slow")
			must(t, os.WriteFile(slow, nil, 0o644))
			j := newJob(t, sweep, "--array", "3", "--program", wrapper(t, fmt.Sprintf(`[ "$1" = run ] && [ -e %q ] && set -- run --kernel portable "${@:2}"`, slow))).submit()
			await(t, "all tasks", func() bool {
				holders, _ := filepath.Glob(filepath.Join(j.out, ".lock-*.holder"))
				return len(holders) == 3
			})
			time.Sleep(time.Second)
			must(t, os.Remove(slow))
			run(t, "srun", "--partition=urgent", "--nodes=4", "true")
			j.ends("COMPLETED", true)
			j.says("checkpoints=", 3)
			j.says("interrupted", 3)
			return j
		},
	} {
		t.Run(name, func(t *testing.T) {
			c.revive(t)
			sameTables(t, do(t).out, clean)
		})
	}

	t.Run("the NodeAddr is advertised, and workers that never come fail the job", func(t *testing.T) {
		c.revive(t)
		// The script is made for any interface, and the coordinator is then held to loopback.
		cutOff := wrapper(t, `[ "$1" = worker ] && [ "$SLURM_NODEID" != 0 ] && exec sleep 600; echo "$*"; set -- "${@/#:0/127.0.0.1:0}"`)
		j := newJob(t, sweep, "--nodes", "3", "--patience", "3s", "--program", cutOff, "--set", "integrate.transient=1e8").submit()
		j.ends("FAILED", false)
		j.says("only 1 of 3 workers joined within 3s. They must reach 127.0.0.1:", 1)
		j.says("--advertise 127.0.0.1 ", 1)
	})
}
