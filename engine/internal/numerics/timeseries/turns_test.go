package timeseries

import (
	"math"
	"testing"
)

func turnsOf(duration float64, f func(t float64) float64) Turns {
	const spacing = 0.02
	var turns Turns
	for i := range int(duration / spacing) {
		turns.Add(spacing*float64(i), f(spacing*float64(i)))
	}
	return turns
}

func TestTurnsDescribeASine(t *testing.T) {
	const frequency = 1.7
	turns := turnsOf(200, func(t float64) float64 { return 3 + 2*math.Sin(frequency*t) })
	o := turns.Since(100)
	for name, gap := range map[string]float64{
		"low": o.Low - 1, "high": o.High - 5, "frequency": o.Frequency - frequency,
		"frequency of turns": o.TurnFrequency - frequency, "evenness": o.Evenness - 1,
	} {
		if !(math.Abs(gap) < 1e-5) {
			t.Errorf("the %s is off by %v", name, gap)
		}
	}
	// The crests lie at (k + 1/4) periods, for k from 27 to 53.
	if o.Cycles != 26 {
		t.Errorf("got %d cycles, want 26", o.Cycles)
	}
}

func TestRipplesAreNoCycles(t *testing.T) {
	turns := turnsOf(300, func(t float64) float64 { return math.Sin(t) + 0.1*math.Sin(17*t) })
	if o := turns.Since(0); !(math.Abs(o.Frequency-1) < 1e-4) || o.TurnFrequency < 5 {
		t.Errorf("got %+v, want the frequency 1 and many more turns", o)
	}
}

func TestADecayHasNoTurns(t *testing.T) {
	turns := turnsOf(10, func(t float64) float64 { return math.Exp(-t) })
	frequency, _ := MainFrequency([]Turns{turns}, 0)
	if o := turns.Since(0); o.Cycles != 0 || !math.IsNaN(o.Frequency) || !math.IsNaN(frequency) {
		t.Errorf("got %+v, and the main frequency %v", o, frequency)
	}
}

func TestMainFrequencyIsTheCarrierOfAModulatedWave(t *testing.T) {
	const carrier = 2.3
	var signals []Turns
	for _, size := range []float64{1e-9, 1e6} {
		signals = append(signals, turnsOf(1500, func(t float64) float64 {
			return size * (4 + (1+0.5*math.Cos(0.31*t))*math.Sin(carrier*t))
		}))
	}
	if got, width := MainFrequency(signals, 100); !(math.Abs(got-carrier) < width/10 && width < carrier/50) {
		t.Errorf("got %v with the width %v, want %v", got, width, carrier)
	}
}

func TestMainHarmonicCountsEachSignalAlike(t *testing.T) {
	const n = 96
	wave := func(size, first, third float64) []float64 {
		return sampled(n, func(i float64) float64 {
			return size * (5 + first*math.Cos(2*math.Pi*i/n) + third*math.Sin(6*math.Pi*i/n))
		})
	}
	// The first harmonic has 0.61 of the large signal's power, and 0.04 of the small one's.
	large, small, constant := wave(1e6, 1, 0.8), wave(1e-6, 0.2, 1), wave(1, 0, 0)
	if got := MainHarmonic([][]float64{large, constant}); got != 1 {
		t.Errorf("the large signal has the harmonic %d, want 1", got)
	}
	if got := MainHarmonic([][]float64{large, small, constant}); got != 3 {
		t.Errorf("together they have the harmonic %d, want 3", got)
	}
}
