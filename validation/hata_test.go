package validation

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"testing"

	"github.com/turingsweep/turingsweep/internal/sweeptest"
)

// Hata, Nakao and Mikhailov, Sci. Rep. 4, 3585 (2014).

const ba50 = "network.file=../testdata/ba50.edges"

var near = sweeptest.Near

// reference holds results on ba50 from an independent implementation.
type reference struct {
	Thresholds []struct {
		Figure, Model, Parameter string
		Parameters               map[string]float64
		Bracket                  [2]float64
		Steady                   []float64 `json:"steady_state"`
		Threshold, Frequency     float64
		Mode                     float64
		Eigenvalue               float64 `json:"laplacian_eigenvalue"`
		Coefficient              float64 `json:"amplitude_coefficient"`
		Slope                    float64 `json:"growth_slope"`
	}
	Orbits []struct{ Distance, Amplitude, Frequency float64 } `json:"fig4b_orbits"`
}

func readReference(t *testing.T) (r reference) {
	data, err := os.ReadFile("../testdata/ba50.json")
	sweeptest.Must(t, err)
	sweeptest.Must(t, json.Unmarshal(data, &r))
	return r
}

func TestFig4bIsASupercriticalOscillatoryBifurcation(t *testing.T) {
	want := readReference(t)
	dir := sweeptest.Run(t, "fig4b", ba50, "sweep.sigma_u.distance=[1e-5, 3e-5, 1e-4, 3e-4, 1e-3, -1e-5, -1e-3]")
	threshold := sweeptest.Table(t, dir, "thresholds")[0]
	near(t, "the threshold", threshold.Number("threshold"), want.Thresholds[0].Threshold, 1e-10)
	near(t, "the mode", threshold.Number("mode"), 23, 0)
	near(t, "the coefficient", threshold.Number("amplitude_coefficient"), want.Thresholds[0].Coefficient, 1e-6)
	near(t, "the exponent", threshold.Number("exponent"), 0.5, 0.01)
	if threshold["instability"] != "oscillatory" || threshold["criticality"] != "supercritical" {
		t.Errorf("got %v", threshold)
	}
	runs := sweeptest.Table(t, dir, "bifurcation")
	for i, orbit := range want.Orbits {
		if r := runs[i]; r["status"] != "ok" || r["regime"] != "oscillatory" || r.Number("amplitude_error") > 0.01*r.Number("amplitude") {
			t.Errorf("got %v", r)
		}
		near(t, fmt.Sprint("the amplitude at ", orbit.Distance), runs[i].Number("amplitude"), orbit.Amplitude, runs[i].Number("amplitude_error"))
		near(t, fmt.Sprint("the frequency at ", orbit.Distance), runs[i].Number("frequency"), orbit.Frequency, 3e-6)
	}
	for _, r := range runs[len(want.Orbits):] {
		if r["status"] != "ok" || r["regime"] != "uniform" || r.Number("amplitude") != 0 {
			t.Errorf("below the threshold got %v", r)
		}
	}
}

func TestFig4bFarFromTheThreshold(t *testing.T) {
	// The reference values are averages over slow beats, to two or three digits.
	dir := sweeptest.Run(t, "fig4b", ba50, "sweep.sigma_u.distance=[3e-3, 1e-2, 3e-2]")
	for i, r := range sweeptest.Table(t, dir, "bifurcation") {
		want := []float64{0.11, 0.225, 0.43}[i]
		near(t, "the amplitude at "+r["distance"], r.Number("amplitude"), want, 0.04*want)
	}
}

func TestAFixedHorizonNearTheThresholdIsNotCalledConverged(t *testing.T) {
	dir := sweeptest.Run(t, "fig4b", ba50, "start=noise", "sweep.sigma_u.distance=[1e-5, 1e-4, 1e-3]", "integrate={transient: 10000, average: 5000}")
	for _, r := range sweeptest.Table(t, dir, "bifurcation") {
		if r["status"] != "not-converged" {
			t.Errorf("got %v", r)
		}
	}
}

// On this network the orbit of the first mode loses its stability to the second.
func TestCriticalModeStartFindsWhatNoiseFinds(t *testing.T) {
	sweep := func(start string) string {
		return sweeptest.Run(t, "fig4b", "ensemble.seed=1", "sweep.sigma_u.distance=[1e-3, 2e-3]", "start="+start)
	}
	dir := sweep("critical-mode")
	oneMode := sweeptest.Table(t, dir, "thresholds")[0].Number("amplitude_coefficient")
	fromNoise := sweeptest.Table(t, sweep("noise"), "bifurcation")
	for i, r := range sweeptest.Table(t, dir, "bifurcation") {
		want := fromNoise[i].Number("amplitude")
		near(t, "the amplitude at "+r["distance"], r.Number("amplitude"), want, r.Number("amplitude_error")+fromNoise[i].Number("amplitude_error"))
		if r["status"] != "ok" || fromNoise[i]["status"] != "ok" || want < 1.15*oneMode*math.Sqrt(r.Number("distance")) {
			t.Errorf("got %v and %v", r, fromNoise[i])
		}
	}
}

func TestAModeThatIsBarelyUnstableDoesNotSpoilTheStart(t *testing.T) {
	// On ba50 the second mode becomes unstable 2.2e-4 after the first.
	dir := sweeptest.Run(t, "fig4b", ba50, "sweep.sigma_u.distance={from: 2.18e-4, to: 2.26e-4, points: 8}", "integrate={transient: 0, average: 500}")
	for _, r := range sweeptest.Table(t, dir, "bifurcation") {
		if r.Number("amplitude") < 2.09776*math.Sqrt(r.Number("distance"))/4 {
			t.Errorf("the start is far below the orbit: %v", r)
		}
	}
}
