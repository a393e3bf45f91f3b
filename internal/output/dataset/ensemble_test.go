package dataset_test

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/stat"

	"github.com/turingsweep/turingsweep/internal/sweeptest"
)

// bistable has patterns that depend on the network and the start, and no runs at all where p is negative.
const bistable = `
model: {species: [u], parameters: {p: 1}, equations: {u: sqrt(p)*u - u^3}, diffusion: {u: 0.02}, guess: {u: 0}}
network: {kind: random, mean_degree: 3}
sweep: {p: [1, -1, 4], network.nodes: [6, 8]}
ensemble: {networks: 3, starts: 2}
start: {kind: noise, size: 0.5}
`

func TestEnsembleRowsSumUpTheirRuns(t *testing.T) {
	for _, protocol := range []string{"independent", "hysteresis"} {
		dir := sweeptest.Run(t, sweeptest.Write(t, "s.yaml", bistable), "protocol="+protocol)
		key := func(r sweeptest.Row) string {
			return fmt.Sprint(r["p"], " ", r["network.nodes"], r["direction"] == "back")
		}
		amplitudes := map[string][]float64{}
		for _, r := range sweeptest.Table(t, dir, "bifurcation") {
			if r["status"] == "ok" {
				amplitudes[key(r)] = append(amplitudes[key(r)], r.Number("amplitude"))
			}
		}
		for _, r := range sweeptest.Table(t, dir, "ensemble") {
			if r["p"] == "-1" {
				if r["count"] != "6" || r["invalid"] != "6" || r["ok"] != "0" || r["amplitude_mean"] != "" || r["share_extinct"] != "" {
					t.Errorf("got %v", r)
				}
				continue
			}
			sweeptest.Near(t, "the count", r.Number("ok"), 6, 0)
			sweeptest.Near(t, "the mean", r.Number("amplitude_mean"), stat.Mean(amplitudes[key(r)], nil), 1e-12)
			delete(amplitudes, key(r))
		}
		if len(amplitudes) > 0 {
			t.Errorf("%s: no row for %v", protocol, amplitudes)
		}
	}
}

func TestMoreNetworksLeaveTheEarlierOnesAsTheyWere(t *testing.T) {
	file := sweeptest.Write(t, "s.yaml", bistable)
	few, many := sweeptest.Run(t, file), sweeptest.Run(t, file, "ensemble.networks=7")
	for _, table := range []string{"bifurcation", "nodes", "critical_modes"} {
		want := sweeptest.Table(t, few, table)
		if diff := cmp.Diff(want, sweeptest.Table(t, many, table)[:len(want)]); diff != "" {
			t.Error(diff)
		}
	}
}
