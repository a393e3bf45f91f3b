package dataset

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/turingsweep/turingsweep/internal/output/store"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/study/tables"
)

// Line is one line of a summary.
type Line = finding.Line

// Shown returns what the manifest says that the sweep showed.
func (m *Manifest) Shown() finding.Summary {
	return finding.Summary{
		Totals:         m.Totals,
		Thresholds:     m.Thresholds,
		ThresholdCount: m.Tables[tables.Thresholds],
		Spread:         m.Spread,
		Notes:          m.Findings,
	}
}

// Summary describes a finished sweep in a few lines: its name, what it showed, and its files.
func (m *Manifest) Summary(dir string) []Line {
	lines := append([]Line{{Label: "sweep", Text: m.Name}}, m.Shown().Lines()...)
	if len(m.ComputedBy) > 1 {
		text := "computed in part by each of " + strings.Join(m.ComputedBy, ", ") + ", so a fresh run may differ"
		lines = append(lines, Line{Label: "versions", Text: text})
	}
	names := strings.Join(slices.Sorted(maps.Keys(m.Tables)), ", ")
	files := fmt.Sprintf("%s: %s and the tables %s", dir, store.ManifestName, names)
	return append(lines, Line{Label: "files", Text: files})
}
