package dataset

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/turingsweep/turingsweep/engine"
)

// Line is one line of a summary.
type Line struct{ Label, Text string }

// Summary describes a finished sweep in a few lines.
func (m *Manifest) Summary(dir string) []Line {
	lines := []Line{{"sweep", m.Name}}
	for _, t := range m.Thresholds {
		lines = append(lines, t.describe()...)
	}
	if more := m.Tables[thresholds] - int64(len(m.Thresholds)); more > 0 {
		lines = append(lines, Line{"", fmt.Sprintf("%d more in the thresholds table", more)})
	} else if len(m.Thresholds) == 0 {
		lines = append(lines, Line{"threshold", "none crossed"})
	}
	var counts []string
	var examples []Line
	for _, s := range engine.Statuses() {
		if n := m.Totals.Status[string(s)]; n > 0 {
			counts = append(counts, fmt.Sprintf("%d %s", n, s))
		}
		if example := m.Totals.Examples[string(s)]; example != "" {
			examples = append(examples, Line{"", fmt.Sprintf("first %s: %s", s, example)})
		}
	}
	lines = append(lines, Line{"runs", fmt.Sprintf("%d: %s", m.Totals.Runs, strings.Join(counts, ", "))})
	tables := strings.Join(slices.Sorted(maps.Keys(m.Tables)), ", ")
	return append(append(lines, examples...), Line{"files", fmt.Sprintf("%s: %s and the tables %s", dir, manifestName, tables)})
}

func (t headline) describe() []Line {
	kind := strings.TrimSuffix(t.Instability+", "+t.Criticality, ", ")
	mode := fmt.Sprintf("%d (Laplacian eigenvalue %.7g", t.Mode, t.Eigenvalue)
	if t.Multiplicity > 1 {
		mode += fmt.Sprintf(", %d-fold", t.Multiplicity)
	}
	if t.Frequency != 0 {
		mode += fmt.Sprintf(", frequency %.7g", t.Frequency)
	}
	lines := []Line{{"threshold", fmt.Sprintf("%s = %.10g (%s)", t.Parameter, t.Threshold, kind)}, {"mode", mode + ")"}}
	if t.Coefficient != nil {
		lines = append(lines, Line{"predicted", fmt.Sprintf("amplitude = %.6g × √distance near the threshold", *t.Coefficient)})
	}
	if f := t.Fit; f.Points > 0 {
		lines = append(lines, Line{"exponent", fmt.Sprintf("%.4f ± %.4f, fitted to the runs at %d distances from %.2g to %.2g",
			f.Exponent, f.Error, f.Points, f.From, f.To)})
	}
	return lines
}
