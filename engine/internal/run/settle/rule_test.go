package settle

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/snapshot"
	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// script plays a made-up run of one species on two nodes, at 1 ± a(t)/√2, with a sample each unit of time.
type script struct {
	setup     Setup
	amplitude func(t float64) float64
	// orbitError, if not zero, makes the first node oscillate, and is the error of the first step.
	orbitError float64
	// limit, if not nil, is the stable fixed point that a check finds once the run is within a tenth of it.
	limit *float64
	// saddle is an unstable one that the run is on until it is nudged, and traced what tangent vectors show.
	saddle bool
	traced attractor.Finding
	// resumed rebuilds the rule from a snapshot after every sample.
	resumed bool
}

func (s *script) examine(q attractor.Question, a float64) attractor.Finding {
	at := func(a, exponent float64) attractor.Finding {
		return attractor.Finding{Kind: attractor.FixedPoint, Exponent: exponent, Unstable: exponent > 0, Arrived: true, Solution: &attractor.Solution{
			Amplitude: a, Uniform: a == 0, Means: []float64{1}, Sizes: []float64{1},
		}}
	}
	switch {
	case s.saddle && (q.Rest || q.Uniform):
		return at(a, 0.1)
	case s.limit != nil && q.Rest && math.Abs(a-*s.limit) < *s.limit/10:
		return at(*s.limit, -0.02)
	case q.Trace > 0:
		return s.traced
	}
	return attractor.Finding{}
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
		state := &State{Values: x, Scales: scales, Step: 1, Densities: []bool{true}, Extent: math.Abs(x[0]), UsualExtent: func() float64 { return 1 },
			OrbitError: func(float64) float64 { return s.orbitError }}
		action := rule.Take(&sample)
		switch action.Kind {
		case Review:
			action = rule.Review(state)
		case Conclude:
			action = rule.Conclude(state)
		}
		for action.Kind == Examine {
			q, _ := rule.Question(state)
			action = rule.Answer(s.examine(q, a), state)
		}
		switch steps = 0; action.Kind {
		case Continue:
			now, steps = now+1, 1
		case Restart:
			actions = append(actions, fmt.Sprint("restart at ", now))
		case Nudge:
			actions, s.saddle = append(actions, "nudge"), false
		case Adopt:
			actions = append(actions, "adopt")
		case Escape:
			return append(actions, "escape"), now, &Verdict{Doubt: "escaped"}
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
	torus := attractor.Finding{Kind: attractor.QuasiPeriodic}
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
		"a pattern is solved for": {
			script: script{amplitude: saturating, limit: new(0.5)}, actions: []string{"adopt"}, from: 115, to: 600, amplitude: 0.5,
		},
		"a plateau that no check confirms is never accepted": {
			script: script{amplitude: saturating}, from: 5000, to: 5000, doubt: "no stable state was found",
		},
		"a saddle is left": {
			script: script{amplitude: constant(0.5), saddle: true, limit: new(0.5)}, actions: []string{"nudge", "adopt"}, to: 1000, amplitude: 0.5,
		},
		"growth without bound is an escape": {
			script: script{amplitude: func(t float64) float64 { return t * t }}, actions: []string{"escape"}, to: 5000, doubt: "escaped",
		},
		"an oscillation needs its exponents": {
			script: script{amplitude: constant(0.5), orbitError: 1e-4}, from: 5000, to: 5000, doubt: "no time to confirm",
		},
		"and ends once it has them": {
			script: script{amplitude: constant(0.5), orbitError: 1e-4, traced: torus}, to: 2500, amplitude: 0.5,
		},
		"weak chaos needs many Lyapunov times": {
			script: script{amplitude: constant(0.5), orbitError: 1e-4, traced: attractor.Finding{Kind: attractor.Chaotic, Exponent: 1e-3}},
			to:     5000, doubt: "would need a run to about t = 5e+05",
		},
		"a drift uses up the budget": {
			script: script{setup: Setup{Budget: 2000}, amplitude: func(t float64) float64 { return t / 4000 }},
			from:   2000, to: 2000, doubt: "the amplitude is",
		},
		"an unstable steady state is never accepted": {
			script:  script{setup: Setup{Expected: unstable, Budget: 2000}, amplitude: constant(0), saddle: true},
			actions: []string{"nudge"}, from: 2000, to: 2000, doubt: "has not left the steady state",
		},
		"a coarse automatic step is refined": {
			script:  script{amplitude: constant(0.5), orbitError: 0.02, traced: torus},
			actions: []string{"refine"}, to: 2500, amplitude: 0.5,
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
