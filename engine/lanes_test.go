package engine

import (
	"slices"
	"testing"
	"time"
)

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
