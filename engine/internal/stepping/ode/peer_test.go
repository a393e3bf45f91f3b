package ode

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
)

const (
	peerSource  = "../../../../bench/peers/rk4_peer.c"
	peerNetwork = "../../../../testdata/ba50.edges"
	peerSteps   = 5000
)

// BenchmarkAgainstC takes turns with hand-vectorised C of the same width, on
// Model A and 50 nodes. x-C is C's best time over our best: other load only ever adds time.
func BenchmarkAgainstC(b *testing.B) {
	s := system(b, []string{
		"x0*(p0 - p1*x0) - p2*(x0*x1/(x0 + p3))",
		"p4*(x0*x1/(x0 + p3)) - p5*x1 - p6*(x1*x2/(x1 + p7))",
		"p8*(x1*x2/(x1 + p7)) - p9*x2",
	}, []string{"p10", "p11", "p12"}).Scheme(0)
	parameters := []float64{1, 1, 1, 0.5, 1, 0.25, 1, 0.5, 1, 0.5, 0.45 * 0.54, 0.0045, 0.0045}
	neighbours := readPeerNetwork(b)
	for _, backend := range kernel.Available() {
		lanes := backend.WidthFor(8)
		peerLanes := lanes
		if backend.Name == "portable" {
			peerLanes = 1
		}
		b.Run(fmt.Sprintf("%s/c-lanes=%d", backend.Name, peerLanes), func(b *testing.B) {
			peer, ours := buildPeer(b, peerLanes), batch(b, backend, lanes, s, neighbours)
			start := slices.Repeat([]float64{0.5, 0.5, 0.25}, len(neighbours))
			for i, v := range randomValues(rand.New(rand.NewPCG(1, 1)), len(start)) {
				start[i] *= 1 + 1e-3*v
			}
			for lane := range lanes {
				ours.SetParameters(lane, parameters)
				ours.SetState(lane, start)
				ours.stepper.SetStep(lane, 0.01)
			}
			var times, peerTimes []float64
			for b.Loop() {
				began := time.Now()
				ours.Step(peerSteps)
				times = append(times, float64(time.Since(began))/peerSteps/float64(lanes))
				peerTimes = append(peerTimes, peer())
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(slices.Min(times), "ns/step/run")
			b.ReportMetric(slices.Min(peerTimes)/slices.Min(times), "x-C")
			b.ReportMetric(testing.AllocsPerRun(5, func() { ours.Step(100) }), "allocs/100steps")
		})
	}
}

// buildPeer returns a function that runs the C program and gives its time per step and run.
func buildPeer(b *testing.B, lanes int) func() float64 {
	if _, err := exec.LookPath("cc"); err != nil {
		b.Skip("no C compiler")
	}
	program := filepath.Join(b.TempDir(), "peer")
	build := exec.CommandContext(b.Context(), "cc", "-O3", "-march=native", fmt.Sprint("-DLANES=", lanes), peerSource, "-o", program)
	if out, err := build.CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, out)
	}
	return func() (ns float64) {
		out, err := exec.CommandContext(b.Context(), program, peerNetwork, fmt.Sprint(peerSteps)).Output()
		if err == nil {
			_, err = fmt.Sscan(string(out), &ns)
		}
		if err != nil {
			b.Fatal(err)
		}
		return ns
	}
}

func readPeerNetwork(b *testing.B) [][]int32 {
	text, err := os.ReadFile(peerNetwork)
	if err != nil {
		b.Fatal(err)
	}
	neighbours := make([][]int32, 50)
	for line := range strings.Lines(string(text)) {
		var i, j int32
		if _, err := fmt.Sscan(line, &i, &j); err != nil {
			b.Fatal(err)
		}
		neighbours[i-1], neighbours[j-1] = append(neighbours[i-1], j-1), append(neighbours[j-1], i-1)
	}
	return neighbours
}
