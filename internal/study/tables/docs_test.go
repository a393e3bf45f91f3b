package tables_test

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/turingsweep/turingsweep/internal/spec"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/tables"
	"github.com/turingsweep/turingsweep/internal/sweeptest"
	"github.com/turingsweep/turingsweep/sweeps"
)

func page(t *testing.T, name string) string {
	text, err := os.ReadFile("../../../docs/" + name)
	sweeptest.Must(t, err)
	return string(text)
}

// everyTable returns the tables of a sweep with every measure, under each protocol.
func everyTable(t *testing.T) (all []tables.Table) {
	for _, protocol := range study.Protocols {
		var measures []string
		for _, k := range spec.MeasureKinds {
			if k.With == nil && (k.Analytic || protocol.Simulates()) {
				measures = append(measures, k.Name)
			}
		}
		plan, err := sweeps.Parse(fmt.Appendf(nil, `
model: {species: [u1, u2, u3], parameters: {p: 1, q: 1}, equations: {u1: -p*u1, u2: -q*u2, u3: -u3}}
network: {kind: continuum, nodes: 3, length: 1}
sweep: {p: {threshold_between: [-1, 1], distance: [1]}}
ensemble: {networks: 2}
continuation: true
sample: {points: 8, over: {q: {from: 1, to: 2}}}
sensitivity: threshold
protocol: %s
measure: [%s]`, protocol.Name(), strings.Join(measures, ", ")))
		sweeptest.Must(t, err)
		m, err := tables.NewMerge(study.Of(plan), true)
		sweeptest.Must(t, err)
		all = append(all, m.Tables()...)
	}
	return all
}

func TestEveryTableAndColumnIsInTheManual(t *testing.T) {
	text := page(t, "datasets.md")
	has := func(name string) bool { return strings.Contains(text, "`"+name+"`") }
	species, statistic := regexp.MustCompile(`u[123]$`), regexp.MustCompile(`_(count|mean|mean_error|q\d\d|median|low|high)$`)
	for _, table := range everyTable(t) {
		if !has(table.Name) && !strings.Contains(text, "## "+table.Name+"\n") {
			t.Errorf("the table %s is not described", table.Name)
		}
		for _, c := range table.Columns {
			name := species.ReplaceAllString(c.Name, "SPECIES")
			if name != "p" && name != "q" && !has(name) && (table.Name != tables.Ensemble || !has(statistic.ReplaceAllString(name, ""))) {
				t.Errorf("the column %s of %s is not described", name, table.Name)
			}
		}
	}
}

func TestEveryKindAndOptionIsInTheManual(t *testing.T) {
	check := func(file, kind string, options []string) {
		rows := regexp.MustCompile("(?m)^\\| [^|]*(`|kind: )"+kind+"[`,}].*").FindAllString(page(t, file), -1)
		if len(rows) == 0 {
			t.Errorf("%s has no row for %s", file, kind)
		}
		for _, option := range options {
			if !slices.ContainsFunc(rows, regexp.MustCompile(`\b`+option+`\b`).MatchString) {
				t.Errorf("in %s, the row for %s lacks %s", file, kind, option)
			}
		}
	}
	for _, k := range spec.NetworkKinds {
		check("networks.md", k.Name, k.Keys())
	}
	for _, k := range spec.StartKinds {
		check("sweep-file.md", k.Name, k.Keys())
	}
	for _, k := range spec.MeasureKinds {
		if k.Shares != "" {
			k.Options = nil
		}
		if k.With == nil {
			check("sweep-file.md", k.Name, k.Keys())
		}
	}
	for _, p := range study.Protocols {
		check("sweep-file.md", p.Name(), nil)
	}
}
