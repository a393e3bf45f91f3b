package work_test

import (
	"slices"
	"testing"

	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/work"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
	"github.com/turingsweep/turingsweep/sweeps"
)

func loadSweep(t *testing.T, source string, settings ...string) *study.Sweep {
	t.Helper()
	plan, err := sweeps.Load(source, settings...)
	if err != nil {
		t.Fatal(err)
	}
	return study.Of(plan)
}

func TestTheLongestGoFirstOnEachNetwork(t *testing.T) {
	settings := []string{"sweep={sigma_u: [0.1, 0.2, 0.3, 0.4]}", "ensemble.networks=2"}
	for _, c := range []struct {
		settings []string
		steps    []float64
		want     []int
	}{
		{nil, nil, []int{0, 1, 2, 3, 4, 5, 6, 7}},
		{nil, []float64{10, 11, 1000, 100}, []int{2, 3, 0, 1, 6, 7, 4, 5}},
		{[]string{"sweep={sigma_u: [0.1, 0.2], network.nodes: [20, 30]}"}, []float64{1, 10, 100, 1000}, []int{1, 0, 3, 2, 5, 4, 7, 6}},
		// Each network has units for its base state, for two sides of a crossing, and for the ends of its runs.
		{[]string{"continuation={thresholds: 1, runs: true}"}, []float64{1, 1, 1, 9}, []int{8, 9, 10, 3, 0, 1, 2, 11, 12, 13, 14, 7, 4, 5, 6, 15}},
	} {
		s := loadSweep(t, "fig4b", append(settings, c.settings...)...)
		if c.steps != nil {
			s.Expect(c.steps)
		}
		alone := func(i int) *pb.Shard { return &pb.Shard{FirstRun: int64(i), Runs: 1} }
		if got := work.ShardOrder(s, 0, len(c.want), alone); !slices.Equal(got, c.want) {
			t.Errorf("%v: the shards go as %v, want %v", c.settings, got, c.want)
		}
		var started []int
		for w := work.Begin(s, &pb.Shard{Runs: 8}, nil, nil); w.Ready(); {
			step, _ := w.Next(work.Slice{})
			started = append(started, int(step.Run.ID))
		}
		if want := slices.DeleteFunc(c.want, func(unit int) bool { return unit >= 8 }); !slices.Equal(started, want) {
			t.Errorf("%v: the runs of one shard start as %v, want %v", c.settings, started, want)
		}
	}
}
