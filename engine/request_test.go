package engine

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"
)

// rotors are Stuart-Landau oscillators that do not interact. Each turns on the unit circle at 1 + gap × its index.
func rotors(t *testing.T) *Model {
	m, err := NewModel(Equations{
		Species: []string{"x", "y"}, Parameters: []string{"gap"},
		Define:  map[string]string{"g": "1 - x^2 - y^2", "w": "1 + gap*index"},
		Rates:   map[string]string{"x": "g*x - w*y", "y": "g*y + w*x"},
		Observe: []Formula{{"radius", "mean(x^2 + y^2)"}},
	})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestTimingTheNodesChangesNothingElse(t *testing.T) {
	m := rotors(t)
	for _, in := range []Integration{{}, {Transient: new(20.0), Average: new(3000.0)}, {Step: 0.05}} {
		run := Run{Network: ring(t, 3), Parameters: []float64{1}, Start: values(1, 0, 0, 1, 0.5, 0.5), Integration: in}
		plain := integrate(t, m, run)
		run.NodeFrequencies = true
		timed := integrate(t, m, run)
		if len(timed.NodeFrequencies) != 3 {
			t.Fatalf("got %+v", timed)
		}
		for node, frequency := range timed.NodeFrequencies {
			near(t, "the frequency", frequency, float64(1+node), 2e-3)
		}
		if timed.NodeFrequencies = nil; exactly(timed) != exactly(plain) {
			t.Errorf("got %+v, and without the frequencies %+v", timed, plain)
		}
	}
}

func TestNodeFrequenciesSurviveSnapshots(t *testing.T) {
	m := rotors(t)
	run := Run{
		Network: ring(t, 3), Parameters: []float64{math.Sqrt2}, Start: values(1, 0, 0, 1, 0.5, 0.5), NodeFrequencies: true,
		Integration: Integration{Transient: new(20.0), Average: new(1500.0)}, Judge: []string{"radius"}, SkipAnalysis: true,
	}
	want := integrate(t, m, run)
	it, err := NewIntegrator(m, IntegratorOptions{})
	if err != nil {
		t.Fatal(err)
	}
	defer it.Close()
	for {
		it.Add(run)
		results, err := it.Advance(50 * time.Microsecond)
		if err != nil {
			t.Fatal(err)
		}
		if len(results) > 0 {
			if got := results[0]; exactly(got) != exactly(want) || !slices.Equal(got.NodeFrequencies, want.NodeFrequencies) {
				t.Errorf("got %+v, and without snapshots %+v", got, want)
			}
			return
		}
		if state, _ := it.Snapshot(0); state != nil {
			run.Resume = state
		}
		it.Cancel(func(int64) bool { return true })
	}
}

func TestARequestThatCannotBeMetIsInvalid(t *testing.T) {
	for cause, run := range map[string]Run{
		`"radios" cannot be judged`: {Judge: []string{"radios"}},
		"which a noise start needs": {SkipAnalysis: true},
	} {
		run.Network, run.Parameters = ring(t, 3), []float64{1}
		if r := integrate(t, rotors(t), run); r.Status != Invalid || !strings.Contains(r.Message, cause) {
			t.Errorf("got %s, %q, want %q", r.Status, r.Message, cause)
		}
	}
}

func TestOnlyASpeciesThatKeepsItsSignDiesOut(t *testing.T) {
	for name, c := range map[string]struct {
		u, v  string
		start Start
		want  []bool
	}{
		"an overdamped spring":      {"v", "-u - 3*v", values(1, 0), []bool{false, false}},
		"two draining compartments": {"-u", "u - 2*v", values(1, 0), []bool{true, true}},
		"a decay from below":        {"-u", "1 - v", values(-1, 0), []bool{false, false}},
		"a deviation from a level":  {"v - 1 - u", "1 - v", values(1, 0), []bool{false, false}},
		"a density beside a signed": {"-u*(1 + u)", "-v", values(1, -1), []bool{true, false}},
	} {
		m := newModel(t, nil, [3]string{"u", c.u, "0"}, [3]string{"v", c.v, "0"})
		for _, in := range []Integration{{}, until(200, 0.1)} {
			r := integrate(t, m, Run{Network: network(t, 1), Start: c.start, Integration: in})
			if !slices.Equal(r.Extinct, c.want) || !slices.Contains(c.want, true) && !math.IsNaN(r.ExtinctionTime) {
				t.Errorf("%s: got %v at %v, want %v", name, r.Extinct, r.ExtinctionTime, c.want)
			}
		}
	}
}
