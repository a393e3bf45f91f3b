package dataset_test

import (
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/turingsweep/turingsweep/internal/output/dataset"
	"github.com/turingsweep/turingsweep/internal/sweeptest"
)

// pitchfork has the stable state u = ±√(√p - 2) on its two nodes, for p above 9.
const pitchfork = `
model:
  species: [u]
  parameters: {p: 1}
  equations: {u: sqrt(p)*u - u^3}
  diffusion: {u: 1}
network: {labels: ["=1+1", "a,\"b\""], edges: 1 2}
sweep: {p: [-1, 49, 64]}
start: {kind: values, u: {"=1+1": 1, "a,\"b\"": -1}}
`

func TestParquetAndCSVHoldTheSameCells(t *testing.T) {
	dir := sweeptest.Run(t, sweeptest.Write(t, "s.yaml", pitchfork))
	for _, name := range []string{"bifurcation", "critical_modes", "nodes"} {
		f, err := os.Open(filepath.Join(dir, name+".parquet"))
		sweeptest.Must(t, err)
		defer f.Close()
		reader, want := parquet.NewReader(f), sweeptest.Table(t, dir, name)
		rows := make([]parquet.Row, len(want)+1)
		if n, err := reader.ReadRows(rows); n != len(want) || err != nil && !errors.Is(err, io.EOF) {
			t.Fatalf("%s: read %d rows, want %d: %v", name, n, len(want), err)
		}
		for i, row := range want {
			for j, field := range reader.Schema().Fields() {
				v, cell := rows[i][j], row[field.Name()]
				same := v.IsNull() == (cell == "")
				if v.Kind() == parquet.Double {
					same = v.Double() == row.Number(field.Name())
				} else if !v.IsNull() {
					same = v.String() == strings.TrimPrefix(cell, "'")
				}
				if !same {
					t.Errorf("%s, row %d, %s: Parquet has %v and CSV has %q", name, i, field.Name(), v, cell)
				}
			}
		}
	}
}

func TestRowsOfFailedAndGoodRuns(t *testing.T) {
	dir := sweeptest.Run(t, sweeptest.Write(t, "s.yaml", pitchfork))
	runs, nodes := sweeptest.Table(t, dir, "bifurcation"), sweeptest.Table(t, dir, "nodes")
	if r := runs[0]; r["status"] != "invalid" || !strings.Contains(r["message"], "sqrt(-1)") || r["amplitude"] != "" || r["mean_u"] != "" {
		t.Errorf("got %v", r)
	}
	sweeptest.Near(t, "the amplitude", runs[1].Number("amplitude"), math.Sqrt(2*5), 1e-6)
	sweeptest.Near(t, "the last value", nodes[5].Number("final_u"), -math.Sqrt(6), 1e-6)
	if len(nodes) != 6 || nodes[0]["node"] != "'=1+1" || nodes[1]["node"] != `a,"b"` || nodes[0]["amplitude"] != "" {
		t.Errorf("got %v", nodes)
	}
	m, err := dataset.ReadManifest(dir)
	sweeptest.Must(t, err)
	if m.Totals.Runs != 3 || m.Totals.Status["ok"] != 2 || m.Totals.Status["invalid"] != 1 {
		t.Errorf("got %+v", m.Totals)
	}
}

func TestAThresholdIsSolvedBetweenGridPoints(t *testing.T) {
	for _, axis := range []string{"[0.6, 0.3, 0.5]", "{from: 0.9, to: 0.3, points: 100}"} {
		dir := sweeptest.Run(t, "fig4b", "network.file=../../../testdata/ba50.edges", "sweep.sigma_u="+axis, "integrate={transient: 0, average: 1}")
		if found := sweeptest.Table(t, dir, "thresholds"); len(found) != 1 {
			t.Errorf("got %v", found)
		} else {
			sweeptest.Near(t, "the threshold", found[0].Number("threshold"), 0.5343287975766341, 1e-10)
		}
	}
}

func TestAnAxisMayNotTakeAColumnsName(t *testing.T) {
	text := strings.NewReplacer("{p:", "{time:", "(p)", "(time)").Replace(pitchfork)
	plan := sweeptest.Load(t, sweeptest.Write(t, "s.yaml", text))
	if _, err := dataset.Files(plan); err == nil || !strings.Contains(err.Error(), `s.yaml:8: sweep.time: the bifurcation table has its own column "time"`) {
		t.Errorf("got %v", err)
	}
}

func TestNoMeasureOrOutputOptionChangesAnotherColumn(t *testing.T) {
	run := func(overrides ...string) string {
		return sweeptest.Run(t, "holland-fig3", append([]string{"ensemble.networks=2", "integrate={transient: 1500, average: 100}"}, overrides...)...)
	}
	everything := run("measure=[dispersion, eigenvectors, series, clusters, transients, mean-field, {competition: {species: [h, p]}}]")
	for _, less := range [][]string{{"measure=[]"}, {"measure=[series]", "output.nodes=false"}, {"measure=[transients]"}, {"measure=[clusters]"}} {
		dir := run(less...)
		m, err := dataset.ReadManifest(dir)
		sweeptest.Must(t, err)
		for name, rows := range m.Tables {
			if rows == 0 {
				continue
			}
			want := sweeptest.Table(t, everything, name)
			for i, row := range sweeptest.Table(t, dir, name) {
				for column, got := range row {
					if got != want[i][column] {
						t.Fatalf("with %v, %s of %s is %s in row %d, and otherwise %s", less, column, name, got, i, want[i][column])
					}
				}
			}
		}
	}
}
