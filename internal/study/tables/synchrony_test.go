package tables_test

import (
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/turingsweep/turingsweep"
	"github.com/turingsweep/turingsweep/internal/output/dataset"
	"github.com/turingsweep/turingsweep/internal/output/report"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/sweeptest"
	"github.com/turingsweep/turingsweep/sweeps"
	"github.com/turingsweep/turingsweep/worker"
)

const cyclingPair = `
model:
  species: [u, v]
  parameters: {b: 2.5, D: 1}
  equations: {u: 1 - (b + 1)*u + u^2*v + 0.2*laplacian(u), v: b*u - u^2*v + D*laplacian(v)}
network: {kind: path, nodes: 2}
sweep: {D: [3, 1, 2]}
protocol: linear
measure: [synchrony]
`

func synchronyFinding(t *testing.T, dir string) string {
	m, err := dataset.ReadManifest(dir)
	sweeptest.Must(t, err)
	return m.Findings[slices.IndexFunc(m.Findings, func(l finding.Note) bool { return l.Label == "synchrony" })].Text
}

func TestAPairLosesSynchrony(t *testing.T) {
	file := sweeptest.Write(t, "pair.yaml", cyclingPair)
	for name, overrides := range map[string][]string{
		"laplacian":  nil,
		"diffusion":  {"model.equations={u: 1 - (b + 1)*u + u^2*v, v: b*u - u^2*v}", "model.diffusion={u: 0.2, v: D}"},
		"one flux":   {"model.equations.v=b*u - u^2*v + laplacian(D*v)"},
		"falling":    {"sweep.D={from: 4, to: 1, points: 3}"},
		"hysteresis": {"protocol=hysteresis", "integrate={transient: 1, average: 1}"},
		"distance":   {"sweep.D=", "sweep.b={threshold_between: [1.5, 2.2], distance: [0.5, 1]}", "parameters.D=2.5735445"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := sweeptest.Run(t, file, overrides...)
			rows := sweeptest.Table(t, dir, "synchrony_thresholds")
			row := rows[len(rows)-1]
			sweeptest.Near(t, "the period", row.Number("period"), 6.5772843, 1e-6)
			if name == "distance" { // from the steady state's own threshold
				sweeptest.Near(t, "the threshold", row.Number("b"), 2.5, 1e-6)
				sweeptest.Near(t, "the distance", row.Number("distance"), row.Number("b")-sweeptest.Table(t, dir, "thresholds")[0].Number("threshold"), 1e-12)
				return
			}
			sweeptest.Near(t, "the threshold", row.Number("threshold"), 2.5735445, 1e-7)
			if len(rows) != 1 || row["D"] != row["threshold"] || row["parameter"] != "D" || row["mode"] != "1" || row["unstable_side"] != "above" || row["kind"] != "plus-one" {
				t.Errorf("the thresholds are %v", rows)
			}
			if text := synchronyFinding(t, dir); !strings.Contains(text, "lost as D rises above 2.573544") {
				t.Errorf("the summary says %q", text)
			}
		})
	}
}

func TestRunsFallOutOfStepWhereTheExponentIsPositive(t *testing.T) {
	dir := sweeptest.Run(t, "synchrony", "sweep.d_v=[2.5, 2.65]")
	runs := sweeptest.Table(t, dir, "bifurcation")
	if runs[0]["regime"] != "uniform-oscillation" || !(runs[1].Number("amplitude") > 0.1) {
		t.Errorf("the runs are %v", runs)
	}
	sweeptest.Near(t, "the threshold", sweeptest.Table(t, dir, "synchrony_thresholds")[0].Number("threshold"), 2.5735445, 1e-7)
	sweeptest.Must(t, report.Write(t.Context(), dir, nil))
	page, err := os.ReadFile(filepath.Join(dir, report.PageName))
	sweeptest.Must(t, err)
	if _, err := os.Stat(filepath.Join(dir, "figures", "synchrony.png")); err != nil || !strings.Contains(string(page), "synchrony is lost as d_v") {
		t.Errorf("the report lacks the figure (%v) or the finding", err)
	}
}

// z' = z - (1 + 2i)|z|² z + (1 + ic) Lz has the exponents Re(Λ - 1 ± √(1 + 4cΛ - c²Λ²)).
func TestSynchronyOnADirectedRing(t *testing.T) {
	dir := sweeptest.Run(t, sweeptest.Write(t, "ring.yaml", `
model:
  species: [x, y]
  parameters: {period: 0}
  equations:
    x: x - (x - 2*y)*(x^2 + y^2) + laplacian(x - period*y)
    y: y - (y + 2*x)*(x^2 + y^2) + laplacian(y + period*x)
network: {kind: directed-ring, nodes: 5}
sweep: {period: [-1, 0]}
protocol: linear
measure: [synchrony, dispersion]`))
	exact := func(row sweeptest.Row) float64 {
		c, l := complex(row.Number("period"), 0), complex(row.Number("laplacian_eigenvalue"), row.Number("laplacian_eigenvalue_imag"))
		return real(l - 1 + cmplx.Sqrt(1+4*c*l-c*c*l*l))
	}
	modes := sweeptest.Table(t, dir, "dispersion")
	for i, row := range sweeptest.Table(t, dir, "synchrony") {
		sweeptest.Near(t, "the exponent", row.Number("exponent"), exact(row), min(1e-6, row.Number("exponent_error")))
		sweeptest.Near(t, "the period, which gives way to the axis", row.Number("period_"), math.Pi, 1e-8)
		if row["mode"] != modes[i]["mode"] || row["laplacian_eigenvalue_imag"] != modes[i]["laplacian_eigenvalue_imag"] {
			t.Errorf("%v is not the mode of %v", row, modes[i])
		}
	}
	row := sweeptest.Table(t, dir, "synchrony_thresholds")[0]
	if sweeptest.Near(t, "the exponent at the threshold", exact(row), 0, 1e-7); row["kind"] != "complex" || row["unstable_side"] != "below" {
		t.Errorf("the threshold is %v", row)
	}
}

func TestSynchronyHasTheSameBytesOnAnyThreads(t *testing.T) {
	file := sweeptest.Write(t, "pair.yaml", cyclingPair)
	dirs := []string{t.TempDir(), t.TempDir()}
	for i, threads := range []int{1, 3} {
		plan := sweeptest.Load(t, file, "sweep.D={from: 2, to: 3, points: 5}", "sweep.b=[1.5, 2.5, 2.6]")
		sweeptest.Must(t, turingsweep.Run(t.Context(), plan, dirs[i], worker.Options{Threads: threads}))
	}
	sweeptest.SameTables(t, dirs[0], dirs[1])
}

func TestTheSummarySaysWhatSynchronyLeavesOut(t *testing.T) {
	file := sweeptest.Write(t, "pair.yaml", cyclingPair)
	for want, overrides := range map[string][]string{
		"rests or diverges at every grid point": {"parameters.b=1.5"},
		"only the curve":                        {"network={kind: ring, nodes: 5001}", "sweep.D=[1]"},
		"crosses a jump":                        {"model.equations.u=if(u > 1, 1.01, 1) - (b + 1)*u + u^2*v", "sweep.D=[1]"},
		// There is no steady state.
		"periodic at 1 of 1": {"model.equations={u: 1.5 + sin(u) + laplacian(sin(u)), v: -v + D*laplacian(v)}", "sweep.D=[1]"},
	} {
		if text := synchronyFinding(t, sweeptest.Run(t, file, overrides...)); !strings.Contains(text, want) {
			t.Errorf("the summary says %q, and not %q", text, want)
		}
	}
}

func TestSynchronyIsRefusedWithTheCause(t *testing.T) {
	file := sweeptest.Write(t, "pair.yaml", cyclingPair)
	for _, c := range [][]string{
		{"have noise", "model.noise={xi: local}", "model.equations.v=b*u - D*v + xi"},
		{"depend on t", "model.equations.v=b*u - D*v + sin(t)"},
		{"neighbours", "model.equations.v=b*u - v + D*neighbours(other(v))"},
		{"patches differ", "per_node={b: b + index}"},
		{"several layers", "layers={air: {kind: path}}", "model.equations.v=b*u - v + D*laplacian(v, air)"},
		{"switch or a corner", "model.equations.v=b*u - v + D*laplacian(max(v, 1))"},
		{"switch or a corner", "model.equations.v=b*u - v + D*abs(laplacian(v))"},
		{"switch or a corner", "model.equations.v=b*u - v + if(u > 1, D, 0)*laplacian(v)"},
		{"inflow and outflow differ", "network.directed=true"},
	} {
		if _, err := sweeps.Load(file, c[1:]...); err == nil || !strings.Contains(err.Error(), c[0]) || !strings.Contains(err.Error(), "synchrony needs") {
			t.Errorf("%v gives %v", c, err)
		}
	}
}
