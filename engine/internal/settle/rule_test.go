package settle

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/turingsweep/turingsweep/engine/internal/snapshot"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// script plays a made-up run of one species on two nodes, at 1 ± a(t)/√2, with a sample each unit of time.
type script struct {
	setup     Setup
	amplitude func(t float64) float64
	// orbitError, if not zero, makes the first node oscillate, and is the error of the first step.
	orbitError float64
	// resumed rebuilds the rule from a snapshot after every sample.
	resumed bool
}

func (s script) play(t *testing.T) (actions []string, end float64, v *Verdict) {
	t.Helper()
	s.setup.Species, s.setup.Integration.Tolerance = 1, 0.01
	if s.setup.Budget == 0 {
		s.setup.Budget = 5000
	}
	s.setup.Deadline = math.Inf(1)
	rule := NewRule(&s.setup)
	for now, steps := 0.0, 0; now < 1e5; {
		a, scales := s.amplitude(now), []float64{2}
		x, speed := []float64{1 + a/math.Sqrt2, 1 - a/math.Sqrt2}, s.amplitude(now+0.5)-s.amplitude(now-0.5)
		if s.orbitError != 0 {
			x[0], speed = x[0]+0.1*math.Sin(now/4), 0.025
		}
		sample := Sample{Time: now, Steps: steps, Channels: []float64{a, speed * speed, 0, 1}, Node: x[:1], Scales: scales}
		for range s.setup.Expected.Modes {
			sample.Channels = append(sample.Channels, a*a)
		}
		if rule.Recording() {
			sample.Span = 1
		}
		state := &State{Values: x, Scales: scales, Step: 1, OrbitError: func(float64) float64 { return s.orbitError }}
		action := rule.Take(&sample)
		switch action.Kind {
		case Review:
			action = rule.Review(state)
		case Conclude:
			action = rule.Conclude(state)
		}
		switch steps = 0; action.Kind {
		case Continue:
			now, steps = now+1, 1
		case Restart:
			actions = append(actions, fmt.Sprint("restart at ", now))
		case Nudge:
			actions = append(actions, "nudge")
		case Refine:
			actions, s.orbitError = append(actions, "refine"), s.orbitError*action.Size
		case Finish:
			return actions, now, action.Verdict
		}
		if saved := snapshot.Save(rule.Transfer); s.resumed {
			if rule = NewRule(&s.setup); !snapshot.Restore(saved, rule.Transfer) {
				t.Fatal("the snapshot does not fit")
			}
		}
	}
	t.Fatal("the run never ends")
	return nil, 0, nil
}

func TestScripts(t *testing.T) {
	constant := func(a float64) func(float64) float64 { return func(float64) float64 { return a } }
	saturating := func(t float64) float64 { return 0.5 * (1 - math.Exp(-t/50)) }
	unstable := Expectation{Steady: []float64{1}, Growth: 0.1, Unstable: true, ReactionRate: 1}
	rivals := unstable
	rivals.Rivals, rivals.Modes = true, []WatchedMode{{1, 0.1}, {2, 0.09}}
	for name, c := range map[string]struct {
		script
		actions []string
		// The run ends between these times, with this amplitude, or else with this doubt.
		from, to, amplitude float64
		doubt               string
	}{
		"given times are kept": {
			script:  script{setup: Setup{Integration: spec.Integration{Transient: new(700.0), Average: new(300.0)}}, amplitude: saturating},
			actions: []string{"restart at 700"}, from: 1000, to: 1000, amplitude: 0.5,
		},
		"the last state stands for an average of zero": {
			script: script{setup: Setup{Integration: spec.Integration{Transient: new(900.0), Average: new(0.0)}}, amplitude: saturating},
			from:   900, to: 900, amplitude: 0.5,
		},
		"a pattern is waited for": { // it is within 1% from t = 230
			script: script{amplitude: saturating}, from: 230, to: 1500, amplitude: 0.5,
		},
		"a drift uses up the budget": {
			script: script{setup: Setup{Budget: 2000}, amplitude: func(t float64) float64 { return t / 4000 }},
			from:   2000, to: 2000, doubt: "the amplitude is",
		},
		"an unstable steady state is nudged once, and is never accepted": {
			script:  script{setup: Setup{Expected: unstable, Budget: 2000}, amplitude: constant(0)},
			actions: []string{"nudge"}, from: 2000, to: 2000, doubt: "has not left the steady state",
		},
		"rival modes get their chance": {
			script:  script{setup: Setup{Expected: rivals}, amplitude: constant(0.5)},
			actions: []string{"nudge"}, from: 40, to: 1000, amplitude: 0.5,
		},
		"unless the start gave it to them": {
			script: script{setup: Setup{Expected: rivals, RivalsSeeded: true}, amplitude: constant(0.5)}, from: 40, to: 1000, amplitude: 0.5,
		},
		"a coarse automatic step is refined": {
			script:  script{amplitude: constant(0.5), orbitError: 0.02},
			actions: []string{"refine"}, to: 1500, amplitude: 0.5,
		},
		"a coarse given step ends the run": {
			script: script{setup: Setup{Integration: spec.Integration{Step: 1}}, amplitude: constant(0.5), orbitError: 0.02},
			to:     500, doubt: "dt is too large",
		},
	} {
		t.Run(name, func(t *testing.T) {
			actions, end, v := c.play(t)
			if !slices.Equal(actions, c.actions) || end < c.from || end > c.to || !strings.Contains(v.Doubt, c.doubt) {
				t.Errorf("got %v, and the end at %v with %+v", actions, end, v)
			}
			if right := v.Doubt == "" && math.Abs(v.Amplitude-c.amplitude) <= v.Error+1e-7; c.doubt == "" && !right {
				t.Errorf("got %+v, want the amplitude %v", v, c.amplitude)
			}
			c.resumed = true
			if _, _, again := c.play(t); fmt.Sprint(again) != fmt.Sprint(v) {
				t.Errorf("with snapshots got %+v, and without %+v", again, v)
			}
		})
	}
}
