package engine

import (
	"slices"
	"testing"
	"time"

	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
)

// The longest run starts alone, is joined by seven others, and outlasts them one by one. So it passes through every width.
func TestARunMovesBetweenFormsWithTheSameBits(t *testing.T) {
	hubs, err := Topology{Kind: "barabasi-albert", Nodes: 45, MeanDegree: 6}.Generate(1)
	if err != nil {
		t.Fatal(err)
	}
	m := brusselator(t)
	for _, n := range []*Network{hubs, ring(t, 61)} {
		runs := make([]Run, 8)
		for i := range runs {
			runs[i] = Run{ID: int64(i), Network: n, Parameters: []float64{6}, Seed: uint64(i), Integration: until(float64(40-4*i), 0)}
		}
		want := integrateAll(t, m, "portable", runs)
		for _, backend := range kernel.Available() {
			for _, got := range joinedLate(t, m, backend.Name, runs) {
				if exactly(got) != exactly(want[got.ID]) {
					t.Errorf("%s gives %s, want %s", backend.Name, exactly(got), exactly(want[got.ID]))
				}
			}
		}
	}
}

// joinedLate adds the runs one by one, with some steps in between.
func joinedLate(t *testing.T, m *Model, kernelName string, runs []Run) (results []Result) {
	t.Helper()
	it, err := NewIntegrator(m, IntegratorOptions{Kernel: kernelName})
	if err != nil {
		t.Fatal(err)
	}
	defer it.Close()
	for len(runs) > 0 || it.Busy() {
		if len(runs) > 0 {
			it.Add(runs[0])
			runs = runs[1:]
		}
		done, err := it.Advance(0)
		if err != nil {
			t.Fatal(err)
		}
		results = append(results, done...)
	}
	return results
}

// BenchmarkSmallNetworks runs 1000 ten-node networks once each: side by side, and one after the other.
func BenchmarkSmallNetworks(b *testing.B) {
	m := newModel(b, nil, [3]string{"h", "h*(1 - 0.3*h) - p*h/(1+h)", "2^-9"}, [3]string{"p", "5*(p*h/(1+h)) - p", "2^-7"})
	runs := make([]Run, 1000)
	for i := range runs {
		n, err := Topology{Kind: "random", Nodes: 10, MeanDegree: 4}.Generate(uint64(i))
		if err != nil {
			b.Fatal(err)
		}
		runs[i] = Run{Network: n, Seed: uint64(i), Start: Start{Kind: LogUniform}, Integration: Integration{Transient: new(440.0), Average: new(60.0)}}
	}
	var together, alone []float64 // the best of each counts, because other load only ever adds time
	for b.Loop() {
		began := time.Now()
		integrateAll(b, m, "auto", runs)
		together = append(together, time.Since(began).Seconds())
		began = time.Now()
		for _, r := range runs {
			integrate(b, m, r)
		}
		alone = append(alone, time.Since(began).Seconds())
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(slices.Min(together), "s/1000runs")
	b.ReportMetric(slices.Min(alone)/slices.Min(together), "x-one-at-a-time")
}
