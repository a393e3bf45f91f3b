package validation

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/turingsweep/turingsweep/internal/output/dataset"
	"github.com/turingsweep/turingsweep/internal/sweeptest"
)

func runText(t *testing.T, text string) string {
	t.Helper()
	return sweeptest.Run(t, sweeptest.Write(t, "sweep.yaml", text))
}

func wantIndices(t *testing.T, rows []sweeptest.Row, tolerance float64, want ...[2]float64) {
	t.Helper()
	if len(rows) != len(want) {
		t.Fatalf("got %v", rows)
	}
	for i, row := range rows {
		sweeptest.Near(t, "the first-order index of "+row["parameter"], row.Number("first_order"), want[i][0], tolerance)
		sweeptest.Near(t, "the total index of "+row["parameter"], row.Number("total"), want[i][1], tolerance)
	}
}

func TestIshigamisIndices(t *testing.T) {
	t.Parallel()
	dir := runText(t, `
model: {species: [y], parameters: {a: 0, b: 0, c: 0}, equations: {y: sin(a) + 7*sin(b)^2 + 0.1*c^4*sin(a) - y}, guess: {y: a}}
network: {kind: complete, nodes: 2}
protocol: linear
sample: {points: 4096, over: {a: {from: -pi, to: pi}, b: {from: -pi, to: pi}, c: {from: -pi, to: pi}}}
sensitivity: steady_y`)
	wantIndices(t, sweeptest.Table(t, dir, "sensitivity"), 0.02, [2]float64{0.314, 0.558}, [2]float64{0.442, 0.442}, [2]float64{0, 0.244})
}

// The state u = 0 is unstable above p = a + 2b, whose variance is one part from a and four from b.
func TestEachSampledModelHasItsOwnThreshold(t *testing.T) {
	t.Parallel()
	dir := runText(t, `
model: {species: [u], parameters: {p: 0, a: 0, b: 0, c: 1}, equations: {u: c*(p - a - 2*b)*u}, guess: {u: p/1000}}
network: {kind: complete, nodes: 2}
protocol: linear
sweep: {p: [-1, 4]}
sample: {points: 64, over: {a: {from: 0, to: 1}, b: {from: 0, to: 1}, c: {from: 0.1, to: 10, scale: log}}}
sensitivity: [threshold]`)
	thresholds := sweeptest.Table(t, dir, "thresholds")
	for i, row := range thresholds {
		sweeptest.Near(t, "the threshold", row.Number("threshold"), row.Number("a")+2*row.Number("b"), 1e-9)
		sweeptest.Near(t, "the sample", row.Number("sample"), float64(i), 0)
	}
	sweeptest.Near(t, "the number of thresholds", float64(len(thresholds)), 64*5, 0)
	wantIndices(t, sweeptest.Table(t, dir, "sensitivity"), 0.05, [2]float64{0.2, 0.2}, [2]float64{0.8, 0.8}, [2]float64{0, 0})
}

// The random start decides the sign of u, which has variance 1, as has a. None of the start's share may go to b, which does nothing.
func TestChanceIsBookedToNoParameter(t *testing.T) {
	t.Parallel()
	dir := runText(t, `
model: {species: [u], parameters: {a: 0, b: 0}, equations: {u: u - u^3 + 0*(a + b)}, diffusion: {u: 10}, guess: {u: 0}}
network: {kind: complete, nodes: 2}
start: {kind: noise, size: 0.1}
observe: {y: mean(u) + a}
sample: {points: 256, over: {a: {from: -sqrt(3), to: sqrt(3)}, b: {from: 0, to: 1}}}
sensitivity: [y]`)
	rows := sweeptest.Table(t, dir, "sensitivity")
	wantIndices(t, rows[1:], 1e-9, [2]float64{0, 0})
	if a := rows[0]; a.Number("total_low") > 0.5 || a.Number("total_high") < 0.5 || a.Number("first_order_low") > 0.5 || a.Number("first_order_high") < 0.5 {
		t.Errorf("got %v, want both indices at 0.5", a)
	}
}

// u' = u^2 + a blows up for a > 0.
func TestRunsThatAreNotOkAreCounted(t *testing.T) {
	t.Parallel()
	dir := runText(t, `
model: {species: [u], parameters: {a: -1, b: 1}, equations: {u: b*(u^2 + a)}}
network: {kind: complete, nodes: 2}
start: {kind: values, u: -1}
sample: {points: 32, over: {a: {from: -3, to: 1}, b: {from: 1, to: 2}}}
sensitivity: [mean_u, frequency]`)
	escaped := 0.0
	for _, run := range sweeptest.Table(t, dir, "bifurcation") {
		if run.Number("a") > 0 {
			escaped++
		}
	}
	rows := sweeptest.Table(t, dir, "sensitivity")
	sweeptest.Near(t, "runs_not_ok", rows[0].Number("runs_not_ok"), escaped, 0)
	sweeptest.Near(t, "the runs without a frequency", rows[2].Number("runs_without_value"), 128-escaped, 0)
	m, err := dataset.ReadManifest(dir)
	sweeptest.Must(t, err)
	said := slices.ContainsFunc(m.Summary(dir), func(l dataset.Line) bool { return strings.Contains(l.Text, "not the whole ranges") })
	if !said || rows[0].Number("points_used") >= 32 || rows[2]["total"] != "" {
		t.Errorf("got %v\nand %v", rows, m.Summary(dir))
	}
}

func TestARefinedMapHasTheRowsOfTheFullOneAlongItsBoundary(t *testing.T) {
	t.Parallel()
	const width = 65
	full := sweeptest.Run(t, "stability-map", "sweep.sigma_u.points=65", "sweep.eps.points=65", "network.nodes=12")
	refined := sweeptest.Run(t, "stability-map", "sweep.sigma_u.points=9", "sweep.eps.points=9", "network.nodes=12", "refine.levels=3")
	growth := map[[2]string]string{}
	for _, row := range sweeptest.Table(t, refined, "critical_modes") {
		growth[[2]string{row["sigma_u"], row["eps"]}] = row["growth_rate"]
	}
	rows := sweeptest.Table(t, full, "critical_modes")
	for i, row := range rows {
		for _, k := range []int{i - min(1, i%width), i + min(1, (i+1)%width), i - width, i + width} {
			if k >= 0 && k < len(rows) && rows[k]["instability"] != row["instability"] && growth[[2]string{row["sigma_u"], row["eps"]}] != row["growth_rate"] {
				t.Fatalf("the refined map lacks %v", row)
			}
		}
	}
	got, want := sweeptest.Table(t, refined, "thresholds"), sweeptest.Table(t, full, "thresholds")
	if !slices.EqualFunc(got, want, func(a, b sweeptest.Row) bool { return a["eps"] == b["eps"] && a["threshold"] == b["threshold"] }) || len(growth) > len(rows)/4 {
		t.Errorf("%d points give %d thresholds, and the full grid has %d", len(growth), len(got), len(want))
	}
}

// The patches rest at ±(2 + p + step), so only the amplitude shows the step, on a slope. The prey v dies out below p = 0.3.
func TestRefinementFindsAJumpAndAnExtinctionAndLeavesASlopeAlone(t *testing.T) {
	t.Parallel()
	dir := runText(t, `
model:
  species: [u, v]
  parameters: {p: 0}
  equations: {u: "sign(u)*(2 + p + if(p > 0.71, 0.5, 0)) - u", v: "v*(if(p > 0.3, 1, -1) - v)"}
network: {kind: complete, nodes: 2}
start: {kind: values, u: {1: 1, 2: -1}, v: 1}
integrate: {transient: 60, average: 10}
sweep: {p: {from: 0, to: 1, points: 9}}
ensemble: {starts: 2}
refine: {levels: 8}`)
	var finest []float64
	points := sweeptest.Table(t, dir, "ensemble")
	for _, row := range points {
		if sweeptest.Near(t, "the runs at a point", row.Number("count"), 2, 0); row["level"] == "8" {
			finest = append(finest, row.Number("p"))
		}
	}
	if len(points) != 9+2*8 || len(finest) != 2 || math.Abs(finest[0]-0.3) > 1.0/2048 || math.Abs(finest[1]-0.71) > 1.0/2048 {
		t.Errorf("of %d points, the finest are %v", len(points), finest)
	}
}

// The predator of Rosenzweig and MacArthur persists if k > m/(e - m), and its prey then rests at m/(e - m).
func TestASampleFindsTheSteadyStateOfEachModel(t *testing.T) {
	t.Parallel()
	dir := runText(t, `
model: {species: [h, p], parameters: {k: 0.1, e: 0.5, m: 1}, equations: {h: h*(1 - h/k) - h*p/(1 + h), p: e*h*p/(1 + h) - m*p}}
network: {kind: complete, nodes: 2}
protocol: linear
sample: {kind: latin-hypercube, points: 100, over: {k: {from: 0.05, to: 1, scale: log}, e: {from: 0.5, to: 4}, m: {from: 0.5, to: 2}}}`)
	for _, row := range sweeptest.Table(t, dir, "critical_modes") {
		want := row.Number("k")
		if gain := row.Number("e") - row.Number("m"); gain > 0 {
			want = min(want, row.Number("m")/gain)
		}
		sweeptest.Near(t, "the prey of sample "+row["sample"], row.Number("steady_h"), want, 1e-9)
	}
}

// Around t = 1, u = 1/2 + a + 2b is still growing, and no run has settled.
func TestRunsOfGivenLengthCountWithTheirValues(t *testing.T) {
	t.Parallel()
	rows := sweeptest.Table(t, runText(t, `
model: {species: [u], parameters: {a: 0, b: 0}, equations: {u: 1 + a + 2*b}}
network: {kind: complete, nodes: 2}
start: {kind: values, u: {1: -1, 2: 0}}
integrate: {transient: 0.5, average: 1}
ensemble: {starts: 2}
observe: {y: mean(u)}
sample: {points: 64, over: {a: {from: 0, to: 1}, b: {from: 0, to: 1}}}
sensitivity: [y, share_extinct]`), "sensitivity")
	wantIndices(t, rows[:2], 0.05, [2]float64{0.2, 0.2}, [2]float64{0.8, 0.8})
	if rows[0]["runs_not_ok"] != "512" || !strings.Contains(rows[0]["message"], "given times") || rows[2]["runs_not_ok"] != "512" || rows[2]["total"] != "" {
		t.Errorf("got %v", rows)
	}
}
