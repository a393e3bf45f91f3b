package dataset_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/turingsweep/turingsweep/internal/output/dataset"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/sweeptest"
)

// logistic rests at n = K on each of two patches.
const logistic = `
model:
  species: [n]
  parameters: {K: 1, c: 1}
  equations: {n: n*(1 - n/K)}
  diffusion: {n: c}
network: {labels: [a, b], edges: 1 2}
start: {kind: values, n: 0.5}
observe: {filled: mean(n)/K, total: sum(n), square: n^2}
output: {plot: total}
sweep: {K: [1, 2]}
`

func summary(t *testing.T, source string, overrides ...string) []dataset.Line {
	t.Helper()
	m, err := dataset.ReadManifest(sweeptest.Run(t, source, overrides...))
	sweeptest.Must(t, err)
	return m.Summary("")
}

func TestTheSummaryLeadsWithTheObservables(t *testing.T) {
	source := sweeptest.Write(t, "s.yaml", logistic)
	for override, want := range map[string][]string{
		"name=few":                             {"total, averaged over time: 2 at K = 1, 4 at 2", "filled, averaged over time: 1 at K = 1, 1 at 2", "square, averaged over time: from 1 to 4 on the nodes of the ok runs"},
		"sweep.K=[3, 1, 5, 2, 4]":              {"total, averaged over time: lowest 2 at K = 1, highest 10 at 5", "filled, averaged over time: 1 at all 5 grid points"},
		"sample={kind: table, over: {c: [7]}}": {"total, averaged over time: 2 at (K, c) = (1, 7), 4 at (2, 7)"},
		"ensemble.starts=3":                    {"total, averaged over time (median of the ok runs): 2 at K = 1, 4 at 2"},
	} {
		lines := slices.DeleteFunc(summary(t, source, override), func(l dataset.Line) bool { return l.Label == "sample" })
		for i, text := range want {
			if lines[1].Label != "observed" || lines[1+i].Text != text {
				t.Errorf("with %s, got %q, want %q", override, lines[1+i], text)
			}
		}
	}
}

// Strongly coupled patches cycle as one.
func TestTheSummaryLeadsWithTheClusters(t *testing.T) {
	const overrides = "sweep={d_h: [1]};parameters.d_p=1;ensemble.networks=3;integrate={transient: 300, average: 100}"
	lines := summary(t, "holland-fig3", strings.Split(overrides, ";")...)
	if want := (dataset.Line{Label: "clusters", Text: "number at the end (median): 1"}); lines[1] != want || lines[2].Label != "transients" {
		t.Errorf("got %q", lines)
	}
}

func TestNotConvergedIsCountedAndExplainedForGivenDurations(t *testing.T) {
	source := sweeptest.Write(t, "s.yaml", logistic)
	text := fmt.Sprint(summary(t, source, "integrate={transient: 0, average: 2}"))
	for _, want := range []string{"2: 2 not-converged", "(not converged) at K = 1", "The durations are given"} {
		if !strings.Contains(text, want) {
			t.Errorf("%s lacks %q", text, want)
		}
	}
	if text := fmt.Sprint(summary(t, source, "integrate={transient: 100, average: 100}")); strings.Contains(text, "converged") {
		t.Errorf("settled runs have %s", text)
	}
}

func TestFindingsOfAnyLabelComeBeforeTheCounts(t *testing.T) {
	m := &dataset.Manifest{}
	for _, label := range []string{"branches", "clusters", "novel", "sensitivity", "states", "sample", "refined"} {
		m.Findings = append(m.Findings, finding.Note{Label: label, Text: "text"})
	}
	var labels []string
	for _, line := range m.Summary("") {
		labels = append(labels, line.Label)
	}
	if want := []string{"sweep", "sensitivity", "states", "sample", "refined", "clusters", "novel", "branches", "points", "files"}; !slices.Equal(labels, want) {
		t.Errorf("got %v, want %v", labels, want)
	}
}
