package settle

import (
	"math"
	"math/rand/v2"
	"testing"
)

// recorded samples an amplitude, which also serves as the probe of a steady oscillation.
func recorded(samples int, signal func(t float64) float64) *record {
	r := newRecord(1, 0)
	for i := range samples {
		a := signal(float64(i))
		r.add(float64(i), 1, []float64{a, 1, 0, 1}, []float64{a})
	}
	return r
}

var anyState = &State{Values: []float64{1, 2}, Scales: []float64{2}, Step: 0.25, OrbitError: func(float64) float64 { return 0 }}

func verdict(r *record) Verdict {
	return r.judge(situation{tolerance: 0.01, state: anyState})
}

func TestOscillationAveragesOutAndIsTimed(t *testing.T) {
	v := verdict(recorded(20000, func(t float64) float64 { return 2 + math.Sin(0.37*t) + 0.1*math.Sin(3*0.37*t+1) }))
	if v.Doubt != "" || !v.Oscillating || math.Abs(v.Amplitude-2) > 1e-7 || v.Error > 1e-5 || math.Abs(v.Frequency-0.37) > 1e-5 {
		t.Errorf("got %+v, want amplitude 2 at frequency 0.37", v)
	}
}

func TestErrorCoversWhatIsLeftOfARelaxation(t *testing.T) {
	for _, times := range []float64{0.5, 1, 2, 4, 8, 16} {
		v := verdict(recorded(5000, func(t float64) float64 { return 1 - 0.5*math.Exp(-times*t/5000) }))
		if left := 1 - v.Amplitude; v.Error < left || v.Error > 20*left {
			t.Errorf("after %v relaxation times %v is left, and the error is given as %v", times, left, v.Error)
		}
	}
}

func TestErrorCoversTheMeanOfCorrelatedNoise(t *testing.T) {
	const trials = 300
	rng, covered := rand.New(rand.NewPCG(1, 2)), 0
	for range trials {
		x := 0.0
		v := verdict(recorded(8000, func(float64) float64 { x = 0.98*x + 0.02*rng.NormFloat64(); return 1 + x }))
		if math.Abs(v.Amplitude-1) <= v.Error {
			covered++
		}
	}
	if covered < trials*95/100 {
		t.Errorf("the error covers the true mean in %d of %d trials, want 95%%", covered, trials)
	}
}

// A rival mode is mostly driven by the main pattern. Only a thousandth of the energy is its own.
func TestGrowthShowsBehindADrivenPart(t *testing.T) {
	for _, rate := range []float64{-1e-5, 1e-5} {
		r := newRecord(1, 0)
		for i := range 20000 {
			t := float64(i)
			r.add(t, 1, []float64{1, 1, 0, 1, 0.01 + 0.001*math.Exp(rate*t) + 0.005*math.Sin(0.3*t)}, []float64{math.Sin(t / 3)})
		}
		v := r.judge(situation{
			expected:  Expectation{Modes: []WatchedMode{{Number: 7}}, Rivals: true},
			tolerance: 0.01, state: anyState, undisturbed: 20000,
		})
		if growing := v.Doubt == "mode 7 is still growing"; growing != (rate > 0) {
			t.Errorf("at rate %v the doubt is %q", rate, v.Doubt)
		}
	}
}
