package coordinator_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/turingsweep/turingsweep/coordinator"
	"github.com/turingsweep/turingsweep/internal/badinput"
	"github.com/turingsweep/turingsweep/internal/output/store"
	"github.com/turingsweep/turingsweep/internal/sweeptest"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
	"github.com/turingsweep/turingsweep/sweeps"
	"github.com/turingsweep/turingsweep/worker"
)

var must = sweeptest.Must

// quick has 32 short runs, in four shards.
func quick(t *testing.T, overrides ...string) *sweeps.Plan {
	return sweeptest.Load(t, "fig4b", append([]string{"sweep.sigma_u.points=32", "network.nodes=12", "integrate={transient: 5, average: 5}"}, overrides...)...)
}

func cleanRun(t *testing.T) string {
	dir := t.TempDir()
	sweeptest.RunIn(t, dir, quick(t))
	return dir
}

func TestDamagedShardsAreComputedAgain(t *testing.T) {
	dir, want := cleanRun(t), cleanRun(t)
	shard := func(i string) string { return filepath.Join(dir, "shards", "0000000"+i+".shard") }
	data, err := os.ReadFile(shard("0"))
	must(t, err)
	must(t, os.WriteFile(shard("1"), data, 0o600)) // whole, but under another's name
	must(t, os.Truncate(shard("2"), 1000))
	must(t, os.Truncate(shard("3"), 0))
	clear(data[500:600])
	must(t, os.WriteFile(shard("0"), data, 0o600))
	sweeptest.RunIn(t, dir, quick(t))
	sweeptest.SameTables(t, dir, want)
}

func TestAnOccupiedFolderIsLeftAlone(t *testing.T) {
	dir, want := cleanRun(t), cleanRun(t)
	refused := func(dir string, plan *sweeps.Plan, want string) {
		t.Helper()
		if _, err := coordinator.Open(plan, dir, coordinator.Options{}); !badinput.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	refused(dir, quick(t, "parameters.eps=0.5"), "parameters.eps was 0.45 and is now 0.5")
	c, err := coordinator.Open(quick(t), dir, coordinator.Options{})
	must(t, err)
	refused(dir, quick(t), "in use")
	c.Close()
	must(t, os.RemoveAll(filepath.Join(dir, "shards")))
	refused(dir, quick(t, "ensemble.seed=77"), "ensemble.seed")
	sweeptest.SameTables(t, dir, want)
	refused(filepath.Dir(sweeptest.Write(t, "nodes.csv", "a user's own table")), quick(t), "nodes.csv")
}

func TestAFrozenWorkerCostsNothingButTime(t *testing.T) {
	dir, want := t.TempDir(), cleanRun(t)
	s := serve(t, quick(t), dir, coordinator.Options{LeaseDuration: 200 * time.Millisecond})
	frozen := join(t, s.client, "frozen")
	leased, err := s.client.Lease(t.Context(), &pb.LeaseRequest{Caller: frozen})
	must(t, err)
	must(t, worker.Run(t.Context(), s.conn, worker.Options{}))
	shards, err := store.Open(want)
	must(t, err)
	late, err := shards.Get(int(leased.GetShard().GetIndex()))
	must(t, err)
	_, err = s.client.Submit(t.Context(), &pb.SubmitRequest{Caller: frozen, Result: late})
	must(t, err)
	must(t, <-s.waited)
	sweeptest.SameTables(t, dir, want)
}
