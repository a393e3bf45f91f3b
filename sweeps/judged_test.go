package sweeps_test

import (
	"strings"
	"testing"

	"github.com/turingsweep/turingsweep/internal/sweeptest"
	"github.com/turingsweep/turingsweep/sweeps"
)

const observedSweep = `
model: {species: [u], parameters: {p: 1, q: 1}, equations: {u: p - q*u}, diffusion: {u: 1}}
network: {kind: path, nodes: 3}
start: {kind: values, u: 1}
observe: {level: mean(u), square: mean(u^2)}
sweep: {p: [1, 2]}`

func TestWhatCannotBeJudgedOrNeedsTheAnalysisIsRefused(t *testing.T) {
	source := sweeptest.Write(t, "sweep.yaml", observedSweep)
	const off, sample = "analysis=false", "sample={points: 8, over: {q: {from: 1, to: 2}}}"
	for cause, overrides := range map[string][]string{
		`did you mean "level"`:                {"integrate.judge=[levl]"},
		"u is a species":                      {"integrate.judge=[u]"},
		"with nothing to judge":               {"integrate.judge=[]"},
		"which a noise start needs":           {off, "start="},
		"which a critical-mode start needs":   {off, "start=critical-mode"},
		"give the start a value of to":        {off, "start=log-uniform"},
		"the protocol linear needs":           {off, "observe=", "protocol=linear"},
		"distances from the threshold needs":  {off, "sweep.p={threshold_between: [1, 2], distance: [1]}"},
		"continuation needs the linear":       {off, "continuation=true"},
		"the measure dispersion needs":        {off, "measure=[dispersion]"},
		"the measure synchrony needs":         {off, "measure=[synchrony]"},
		"growth_rate needs the linear":        {off, sample, "sensitivity=growth_rate"},
		"threshold needs the linear analysis": {off, sample, "sensitivity=threshold"},
	} {
		if _, err := sweeps.Load(source, overrides...); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%v: got %v, want %q", overrides, err, cause)
		}
	}
}

func TestTheJudgeAndTheAnalysisShapeTheRunsUnlessAtTheirDefaults(t *testing.T) {
	source := sweeptest.Write(t, "sweep.yaml", observedSweep)
	plain := sweeptest.Load(t, source)
	text := string(sweeptest.Load(t, source, "analysis=true", "integrate.judge=[square, amplitude, level]").Resolved())
	if text != string(plain.Resolved()) || strings.Contains(text, "judge") || strings.Contains(text, "analysis") {
		t.Errorf("the defaults resolve to %s", text)
	}
	for override, want := range map[string]string{"analysis=false": "analysis is new", "integrate.judge=level": "judge is new"} {
		stored, err := sweeps.Parse(sweeptest.Load(t, source, override).Resolved())
		sweeptest.Must(t, err)
		if got := stored.DifferenceInRuns(plain); !strings.Contains(got, want) {
			t.Errorf("with %s, the runs differ by %q", override, got)
		}
	}
	one := sweeptest.Load(t, source, "integrate.judge=[level, square]")
	other := sweeptest.Load(t, source, "integrate.judge=[square, level]")
	if notes := strings.Join(one.Notes(), "\n"); !strings.Contains(notes, "only level and square must reach") {
		t.Errorf("the notes are %q", notes)
	}
	if difference := one.Difference(other); difference != "" {
		t.Errorf("the order of the names matters: %s", difference)
	}
}
