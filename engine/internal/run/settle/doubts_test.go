package settle

import (
	"math"
	"strings"
	"testing"

	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
)

func TestAnErrorIsShownAboveTheTolerance(t *testing.T) {
	for relativeError, want := range map[float64]string{
		0.0104:   "x is known only to 1.04%, and the tolerance is 1%",
		0.010003: "x is known only to 1.0003%, and the tolerance is 1%",
		0.237:    "x is known only to 24%, and the tolerance is 1%",
		0.999:    "x is known only to 100%, and the tolerance is 1%",
		19:       "x has an error as large as itself or larger, and the tolerance is 1%",
	} {
		if got := knownOnly("x", relativeError, 0.01); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// The amplitude is constant, so only the 512 Lyapunov times are lacking.
func TestChaosThatIsKnownWellEnoughIsNotSaidToMissTheTolerance(t *testing.T) {
	weak := attractor.Finding{Kind: attractor.Chaotic, Exponent: 1e-3}
	_, _, v := script{amplitude: func(float64) float64 { return 0.5 }, orbitError: 1e-4, traced: weak}.play(t)
	if !strings.Contains(v.Doubt, "Lyapunov times") || strings.Contains(v.Doubt, "tolerance") {
		t.Errorf("the doubt is %q", v.Doubt)
	}
}

// The mean is 1 throughout, while the swings grow from nothing to a half.
func TestADoubtAboutTheDeviationNamesIt(t *testing.T) {
	const samples = 20000
	r := newRecord(1, 0)
	for i := range samples {
		time := float64(i)
		r.observed.add(time, 1, []float64{1 + 0.5*time/samples*math.Sin(0.37*time)})
		r.add(time, 1, []float64{1, 1, 0, 1}, []float64{1})
	}
	setup := Setup{Observables: []Observable{{Name: "x", Values: 1}}}
	j, from := r.window(situation{setup: setup, tolerance: 0.01, state: anyState})
	all, doubt := j.observe(from, 0)
	if all[0].Error > 0.01 || !strings.HasPrefix(doubt, "the standard deviation of x is known only to") {
		t.Errorf("got %+v, and the doubt %q", all, doubt)
	}
}
