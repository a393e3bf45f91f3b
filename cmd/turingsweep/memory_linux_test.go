package main

import (
	"math"
	"testing"
	"testing/fstest"
)

func TestTheLowestLimitAboveTheProcessCounts(t *testing.T) {
	const job = "sys/fs/cgroup/system.slice/slurmstepd.scope/job_7"
	for name, c := range map[string]struct {
		files map[string]string
		want  float64
	}{
		"no cgroups":  {nil, math.Inf(1)},
		"a container": {map[string]string{"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "1000\n"}, 1000},
		"a Slurm job": {map[string]string{
			"proc/self/cgroup":                     "0::/system.slice/slurmstepd.scope/job_7/step_0/user/task_0\n",
			job + "/step_0/user/task_0/memory.max": "max\n", job + "/step_0/user/memory.max": "3000\n", job + "/memory.max": "2000\n",
			job + "0/memory.max": "10\n",
		}, 2000},
		"a Slurm job under version 1": {map[string]string{
			"proc/self/cgroup":                                             "5:cpu,cpuacct:/other\n4:memory:/slurm/uid_1/job_7/step_0\n0::/\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes":                   "9223372036854771712\n",
			"sys/fs/cgroup/memory/slurm/uid_1/job_7/memory.limit_in_bytes": "4000\n",
		}, 4000},
		"a container that is told its path on the host": {map[string]string{
			"proc/self/cgroup": "4:memory:/docker/abc\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "5000\n",
		}, 5000},
	} {
		root := fstest.MapFS{}
		for file, text := range c.files {
			root[file] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := cgroupMemory(root); got != c.want {
			t.Errorf("%s: got %g, want %g", name, got, c.want)
		}
	}
}
