package worker

import (
	"runtime"
	"testing"
)

func TestThreadsFollowTheAllocation(t *testing.T) {
	// Go itself sets GOMAXPROCS from the affinity and the cgroup.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(192))
	for allocated, want := range map[string]int{"2": 2, "": 192, "500": 192, "many": 192} {
		t.Setenv("SLURM_CPUS_PER_TASK", allocated)
		if got := DefaultThreads(); got != want {
			t.Errorf("with SLURM_CPUS_PER_TASK=%s got %d threads, want %d", allocated, got, want)
		}
	}
}
