package validation

import (
	"math"
	"testing"

	"github.com/turingsweep/turingsweep/internal/sweeptest"
)

// Holland and Hastings, Nature 456, 792 (2008).

func TestOnePatchSwingsOverSixDecades(t *testing.T) {
	t.Parallel()
	for _, integrate := range []string{"{}", "{transient: 1000, average: 200}"} {
		dir := sweeptest.Run(t, "holland-fig2", "network={kind: complete, nodes: 1}", "sweep={phi: [2.75, 5, 6]}", "ensemble={}", "integrate="+integrate)
		for i, r := range sweeptest.Table(t, dir, "bifurcation") {
			amplitude, period := []float64{1.92689, 4.84846, 6.13016}[i], []float64{12.6541, 18.4886, 21.4262}[i]
			near(t, "the amplitude", r.Number("predator_amplitude"), amplitude, 1e-3*amplitude)
			near(t, "the period", r.Number("period"), period, 1e-3*period)
			near(t, "2π over the frequency", 2*math.Pi/r.Number("frequency"), period, 1e-3*period)
			if r["status"] != "ok" || r["regime"] != "uniform-oscillation" || r["extinct"] != "" || r["clusters"] != "1" {
				t.Errorf("got %v", r)
			}
		}
	}
}

func TestIrregularNetworksKeepMoreClustersForLonger(t *testing.T) {
	t.Parallel()
	ensemble := func(network string) (clusters map[float64]int, summary sweeptest.Row) {
		dir := sweeptest.Run(t, "holland-fig3", "sweep=", "network="+network, "measure=[{clusters: {window: 60}}, transients]")
		clusters = map[float64]int{}
		for _, r := range sweeptest.Table(t, dir, "bifurcation") {
			clusters[r.Number("clusters")]++
		}
		return clusters, sweeptest.Table(t, dir, "ensemble")[0]
	}
	ringClusters, ring := ensemble("{kind: ring, nodes: 10, mean_degree: 4}")
	_, rewired := ensemble("{kind: ring, nodes: 10, mean_degree: 4, rewired: 2}")
	randomClusters, random := ensemble("{kind: random, nodes: 10, mean_degree: 4}")
	if ringClusters[2]+ringClusters[6] < 90 || randomClusters[8]+randomClusters[9]+randomClusters[10] < 80 {
		t.Errorf("of 100 runs, rings have the clusters %v and random networks %v", ringClusters, randomClusters)
	}
	for want, r := range map[float64]sweeptest.Row{2.35: ring, 1.31: rewired, 1.11: random} {
		near(t, "the median amplitude", r.Number("predator_amplitude_median"), want, 0.2)
	}
	for _, irregular := range []sweeptest.Row{rewired, random} {
		shortest := irregular.Number("transient_fraction_mean") - irregular.Number("transient_fraction_mean_error")
		if longer := shortest > ring.Number("transient_fraction_mean")+ring.Number("transient_fraction_mean_error"); !longer {
			t.Errorf("transients fill %s of the time, and on rings %s", irregular["transient_fraction_mean"], ring["transient_fraction_mean"])
		}
	}
}

// From a log-uniform start the prey can collapse within a step or two. Exact solutions stay positive.
func TestDensitiesStayPositiveFromViolentStarts(t *testing.T) {
	t.Parallel()
	dir := sweeptest.Run(t, "holland-fig4a", "sweep={phi: [2.5, 4, 6]}", "ensemble={starts: 1000}", "integrate={transient: 100, average: 1}", "measure=[]")
	nodes := sweeptest.Table(t, dir, "nodes")
	near(t, "the nodes with a result", float64(len(nodes)), 30000, 0)
	for _, node := range nodes {
		if positive := node.Number("final_h") > 0 && node.Number("final_p") > 0; !positive {
			t.Fatalf("got %v", node)
		}
	}
}
