package validation

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/sweeptest"
)

// Hata, Nakao and Mikhailov, Sci. Rep. 4, 3585 (2014). Figs. 7 to 9 and Eqs. 12 to 14 are the preprint's.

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
	t.Parallel()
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
		if r := runs[i]; r["status"] != "ok" || r["regime"] != "oscillatory" || !(r.Number("amplitude_error") <= 0.01*r.Number("amplitude")) {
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

func TestAStepFarFinerThanTheMotionGivesTheSameOrbit(t *testing.T) {
	t.Parallel()
	orbit := readReference(t).Orbits[4]
	dir := sweeptest.Run(t, "fig4b", ba50, fmt.Sprintf("sweep.sigma_u.distance=[%v]", orbit.Distance), "integrate.dt=0.04")
	r := sweeptest.Table(t, dir, "bifurcation")[0]
	near(t, "the amplitude", r.Number("amplitude"), orbit.Amplitude, 0.01*orbit.Amplitude)
	near(t, "the frequency", r.Number("frequency"), orbit.Frequency, 3e-6)
}

func TestFig4bFarFromTheThreshold(t *testing.T) {
	t.Parallel()
	// The reference values are averages over slow beats, to two or three digits.
	dir := sweeptest.Run(t, "fig4b", ba50, "sweep.sigma_u.distance=[3e-3, 1e-2, 3e-2]")
	for i, r := range sweeptest.Table(t, dir, "bifurcation") {
		want := []float64{0.11, 0.225, 0.43}[i]
		near(t, "the amplitude at "+r["distance"], r.Number("amplitude"), want, 0.04*want)
	}
}

func TestAFixedHorizonNearTheThresholdIsNotCalledConverged(t *testing.T) {
	t.Parallel()
	dir := sweeptest.Run(t, "fig4b", ba50, "start=noise", "sweep.sigma_u.distance=[1e-5, 1e-4, 1e-3]", "integrate={transient: 10000, average: 5000}")
	for _, r := range sweeptest.Table(t, dir, "bifurcation") {
		if r["status"] != "not-converged" {
			t.Errorf("got %v", r)
		}
	}
}

// On this network the orbit of the first mode loses its stability to the second.
func TestCriticalModeStartFindsWhatNoiseFinds(t *testing.T) {
	t.Parallel()
	sweep := func(start string) string {
		return sweeptest.Run(t, "fig4b", "ensemble.seed=1", "sweep.sigma_u.distance=[1e-3, 2e-3]", "start="+start)
	}
	dir := sweep("critical-mode")
	oneMode := sweeptest.Table(t, dir, "thresholds")[0].Number("amplitude_coefficient")
	fromNoise := sweeptest.Table(t, sweep("noise"), "bifurcation")
	for i, r := range sweeptest.Table(t, dir, "bifurcation") {
		want := fromNoise[i].Number("amplitude")
		near(t, "the amplitude at "+r["distance"], r.Number("amplitude"), want, r.Number("amplitude_error")+fromNoise[i].Number("amplitude_error"))
		if r["status"] != "ok" || fromNoise[i]["status"] != "ok" || !(want >= 1.15*oneMode*math.Sqrt(r.Number("distance"))) {
			t.Errorf("got %v and %v", r, fromNoise[i])
		}
	}
}

func TestAModeThatIsBarelyUnstableDoesNotSpoilTheStart(t *testing.T) {
	t.Parallel()
	// On ba50 the second mode becomes unstable 2.2e-4 after the first.
	dir := sweeptest.Run(t, "fig4b", ba50, "sweep.sigma_u.distance={from: 2.18e-4, to: 2.26e-4, points: 8}", "integrate={transient: 0, average: 500}")
	for _, r := range sweeptest.Table(t, dir, "bifurcation") {
		if nearOrbit := r.Number("amplitude") >= 2.09776*math.Sqrt(r.Number("distance"))/4; !nearOrbit {
			t.Errorf("the start is far below the orbit: %v", r)
		}
	}
}

// Every model has the instability, and the oscillatory one is supercritical (Figs. 2 to 5 and 7 to 9).
func TestEveryThresholdAndItsKind(t *testing.T) {
	t.Parallel()
	// Over a continuous spectrum: the threshold, -eps Λ and the frequency.
	continuous := map[string][3]float64{
		"4b": {0.53414711, 2.8218, 0.253544}, "4d": {0.02203872, 2.7575, 0}, "3a": {0.63859624, 1.3298, 0.222571},
		"3b": {0.66978913, 6.8995, 0.915862}, "7a": {0.23241046, 4.6300, 0.500414}, "7b": {0.44504072, 31.389, 2.167423},
		"7c": {0.33479889, 48.392, 1.765211}, "8b": {0.27229732, 5.6492, 0.254931},
		"9a": {0.23064935, 3.0275, 1.129869}, "9b": {0.16025699, 3.3773, 1.022070},
	}
	for _, want := range readReference(t).Thresholds {
		t.Run(want.Figure, func(t *testing.T) {
			t.Parallel()
			parameters, _ := json.Marshal(want.Parameters)
			distance := 1e-4 * want.Threshold
			if want.Figure == "2a,5c" {
				distance = 5e-6 // a second mode follows within 3e-5, and the coefficient is that of one
			}
			dir := sweeptest.Run(t, "fig4b", ba50, "model="+want.Model, "parameters="+string(parameters),
				fmt.Sprintf("sweep={%s: {threshold_between: [%v, %v], distance: [%v]}}", want.Parameter, want.Bracket[0], want.Bracket[1], distance),
				"start=critical-mode", "integrate.tolerance=0.02")
			got, run := sweeptest.Table(t, dir, "thresholds")[0], sweeptest.Table(t, dir, "bifurcation")[0]
			near(t, "the threshold", got.Number("threshold"), want.Threshold, 1e-10)
			near(t, "the mode", got.Number("mode"), want.Mode, 0)
			near(t, "the eigenvalue", got.Number("laplacian_eigenvalue"), want.Eigenvalue, 1e-10)
			near(t, "the frequency", got.Number("frequency"), want.Frequency, 1e-9)
			for i, species := range []string{"u", "v", "w"} {
				near(t, "steady "+species, sweeptest.Table(t, dir, "critical_modes")[0].Number("steady_"+species), want.Steady[i], 1e-11)
			}
			if c, ok := continuous[want.Figure]; ok {
				near(t, "the continuous threshold", got.Number("continuous_threshold"), c[0], 1e-8)
				near(t, "the continuous eigenvalue", -want.Parameters["eps"]*got.Number("continuous_eigenvalue"), c[1], 4e-5*c[1])
				near(t, "the continuous frequency", got.Number("continuous_frequency"), c[2], 1e-6)
			}
			kind := "stationary subcritical stationary ok"
			if want.Frequency > 0 {
				kind = "oscillatory supercritical oscillatory ok"
				near(t, "the coefficient", got.Number("amplitude_coefficient"), want.Coefficient, 1e-5*want.Coefficient)
				for _, amplitude := range amplitudesFromOffTheOrbit(t, dir, math.Abs(want.Slope)*distance) {
					near(t, "the simulated coefficient", amplitude/math.Sqrt(distance), want.Coefficient, 0.03*want.Coefficient)
				}
				near(t, "the overlap with the critical mode", run.Number("overlap"), 1, 0.02)
			}
			if found := strings.Join([]string{got["instability"], got["criticality"], run["regime"], run["status"]}, " "); found != kind {
				t.Errorf("got %s, want %s", found, kind)
			}
		})
	}
}

// amplitudesFromOffTheOrbit repeats a folder's one run from half its last pattern, and from one and a half times it,
// and returns the amplitudes that the two head for. A run that starts on the predicted orbit could return the prediction
// whether or not that is right. Near a Hopf point 1/amplitude² relaxes at twice the growth rate, so two windows give its limit.
func amplitudesFromOffTheOrbit(t *testing.T, dir string, growth float64) (amplitudes []float64) {
	// A window must be short beside the growth time, and long beside the period, of which it holds no whole number.
	window := max(0.06/growth, min(1e4, 0.3/growth))
	plan := sweeptest.Load(t, filepath.Join(dir, "manifest.json"))
	run, _, err := plan.Run(plan.Place(0))
	sweeptest.Must(t, err)
	steady, err := plan.Model().SteadyState(run.Parameters)
	sweeptest.Must(t, err)
	run.Integration.Transient, run.Integration.Average = new(100.0), new(window)
	for _, factor := range []float64{0.5, 1.5} {
		run.Start = engine.Start{Kind: engine.Values}
		for _, node := range sweeptest.Table(t, dir, "nodes") {
			for s, species := range plan.Species() {
				run.Start.Values = append(run.Start.Values, steady[s]+factor*(node.Number("final_"+species)-steady[s]))
			}
		}
		first, err := engine.Integrate(plan.Model(), run)
		sweeptest.Must(t, err)
		run.Start.Values = first.Final
		second, err := engine.Integrate(plan.Model(), run)
		sweeptest.Must(t, err)
		left := math.Exp(-2 * growth * first.Time)
		amplitudes = append(amplitudes, math.Sqrt((1-left)/(math.Pow(second.Amplitude, -2)-left*math.Pow(first.Amplitude, -2))))
	}
	return amplitudes
}

func TestFig4dHasHysteresis(t *testing.T) {
	t.Parallel()
	dir := sweeptest.Run(t, "fig4d", ba50, "sweep.sigma_v={from: 0.0226, to: 0.021, step: 0.0001}")
	runs := map[string]sweeptest.Row{}
	for _, r := range sweeptest.Table(t, dir, "bifurcation") {
		if runs[r["direction"]+" "+r["sigma_v"]] = r; r["status"] != "ok" {
			t.Errorf("got %v", r)
		}
	}
	for run, want := range map[string]string{
		"forward 0.0222": "uniform", "forward 0.022": "stationary", "back 0.0222": "stationary", "back 0.0226": "uniform",
	} {
		if runs[run]["regime"] != want {
			t.Errorf("%s is %s, want %s", run, runs[run]["regime"], want)
		}
	}
	near(t, "the jump", runs["forward 0.022"].Number("amplitude"), 0.35, 0.1)
	near(t, "the amplitude at the turn", runs["back 0.021"].Number("amplitude"), 0.68, 0.06)
	loop := sweeptest.Table(t, dir, "hysteresis")[0]
	near(t, "where the pattern appears", loop.Number("appears_at"), 0.022, 0)
	near(t, "where it disappears", loop.Number("disappears_at"), 0.02245, 0.000151)
}

// The pattern lingers near an amplitude of 0.0305 for ten thousand cycles, while a second mode grows beneath it.
// The reference is a plain simulation without any stopping rule, averaged from t = 4e6 to 5e6.
func TestFig5DoesNotEndOnItsLongTransient(t *testing.T) {
	t.Parallel()
	run := sweeptest.Table(t, sweeptest.Run(t, "fig5", "sweep.eps=[0.22]"), "bifurcation")[0]
	if run["status"] != "ok" {
		t.Fatalf("the run is %s: %s", run["status"], run["message"])
	}
	near(t, "the amplitude", run.Number("amplitude"), 0.03324, run.Number("amplitude_error"))
}

func TestFig5TheCriticalModeMovesFromHubsToThePeriphery(t *testing.T) {
	t.Parallel()
	dir := sweeptest.Run(t, "fig5", ba50, "sweep.sigma_u.distance=[5e-6]")
	modes := sweeptest.Table(t, dir, "critical_modes")
	if modes[0]["mode"] != "10" || modes[1]["mode"] != "39" {
		t.Fatalf("got %v", modes)
	}
	// An eigenvector lives on nodes whose degree is about the size of its eigenvalue.
	for _, m := range modes {
		near(t, "the mode's degree", m.Number("mode_degree"), -m.Number("laplacian_eigenvalue"), 2)
	}
	runs := sweeptest.Table(t, dir, "bifurcation")
	for _, node := range sweeptest.Table(t, dir, "nodes") {
		whole := runs[int(node.Number("run"))].Number("amplitude")
		near(t, "a node's share of the amplitude", node.Number("amplitude")/whole, node.Number("critical_mode"), 0.03)
	}
	dispersion := sweeptest.Table(t, dir, "dispersion")
	near(t, "the critical mode's growth rate", dispersion[9].Number("growth_rate"), 0.05328555*5e-6, 1e-9)
	if vectors := sweeptest.Table(t, dir, "eigenvectors"); len(dispersion) != 100 || len(vectors) != 2500 {
		t.Errorf("got %d modes and %d components", len(dispersion), len(vectors))
	}
}

func TestFig6TheTopPredatorDiesOutFromSomeStarts(t *testing.T) {
	t.Parallel()
	dir := sweeptest.Run(t, "fig6", ba50, "measure=[]")
	near(t, "the unstable modes", sweeptest.Table(t, dir, "critical_modes")[0].Number("unstable_modes"), 49, 0)
	near(t, "the share extinct", sweeptest.Table(t, dir, "ensemble")[0].Number("share_extinct"), 0.6, 0.2)
	early := 0
	for _, r := range sweeptest.Table(t, dir, "bifurcation") {
		when := r.Number("extinction_time")
		if (r["extinct"] != "") != (when > 0) {
			t.Errorf("the extinct species and their time disagree: %v", r)
		}
		if !(when < 17000) { // the rest have not had the time to synchronise
			continue
		}
		if early++; r["extinct"] != "w" || r["regime"] != "uniform-oscillation" || r["status"] != "ok" {
			t.Errorf("got %v", r)
		}
	}
	if early < 16 {
		t.Errorf("only %d of 64 runs lose w early; the reference loses it in 24 of 40 by t = 20,000", early)
	}
}

func TestFig2WavesInAContinuousMedium(t *testing.T) {
	t.Parallel()
	// Two wavelengths' room, and a little further from the threshold than the presets.
	for preset, c := range map[string]struct {
		overrides  []string
		wave       string
		wavelength float64
	}{
		"fig2c": {[]string{"network.length=6.7", "network.nodes=32", "parameters.sigma_u=0.54"}, "travelling", 3.35},
		"fig2d": {[]string{"network.length=6.1", "network.nodes=32", "parameters.sigma_v=0.0219"}, "standing", 3.05},
	} {
		r := sweeptest.Table(t, sweeptest.Run(t, preset, c.overrides...), "bifurcation")[0]
		near(t, "the wavelength", r.Number("wavelength"), c.wavelength, 0.03*c.wavelength)
		if r["wave"] != c.wave || r["status"] != "ok" {
			t.Errorf("got %v", r)
		} else if c.wave == "travelling" {
			near(t, "the speed", math.Abs(r.Number("wave_speed")), 0.2535*3.35/(2*math.Pi), 0.002)
		}
	}
}

// The preprint says that Model A meets (13) for any mobilities. (13c) needs sigma_w < 16 sigma_v.
func TestSufficientConditions(t *testing.T) {
	t.Parallel()
	dir := sweeptest.Run(t, "stability-map", "sweep={sigma_w: [0, 0.159, 0.161]}")
	for i, r := range sweeptest.Table(t, dir, "critical_modes") {
		want := []string{"holds", "holds", "fails c"}[i]
		if r["condition_13"] != want || !strings.HasPrefix(r["condition_12"], "fails a") || !strings.HasPrefix(r["condition_14"], "fails a") {
			t.Errorf("got %v", r)
		}
	}
}

func TestThePapersOwnValuesLieBelowTheThreshold(t *testing.T) {
	t.Parallel()
	for preset, value := range map[string]string{
		"fig3a": "sigma_u: 0.6384", "fig3b": "sigma_v: 0.6685", "fig7a": "sigma_u: 0.2323", "fig7b": "sigma_w: 0.4446",
		"fig7c": "sigma_w: 0.3347", "fig9a": "sigma_w: 0.23", "fig9b": "sigma_w: 0.16",
	} {
		dir := sweeptest.Run(t, preset, "sweep={"+value+"}", "protocol=linear", "ensemble.networks=20")
		near(t, preset+"'s share of unstable networks", sweeptest.Table(t, dir, "ensemble")[0].Number("share_unstable"), 0, 0)
	}
}
