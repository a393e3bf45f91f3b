package report_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/turingsweep/turingsweep/internal/output/report"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/sweeptest"
)

// folder is a finished sweep, whose tables a test may change before it draws them.
type folder struct {
	*testing.T
	dir string
}

func finished(t *testing.T, overrides ...string) folder {
	t.Helper()
	return folder{t, sweeptest.Run(t, sweeptest.Write(t, "sweep.yaml", sweep), append([]string{"name=test", "sweep.β.points=9"}, overrides...)...)}
}

// cells sets columns of a row. NaN is null.
type cells map[string]float64

func nulls(columns ...string) func(sweeptest.Row) cells {
	all := cells{}
	for _, column := range columns {
		all[column] = math.NaN()
	}
	return func(sweeptest.Row) cells { return all }
}

// change writes a Parquet table anew from its CSV twin, with other values or more columns.
func (f folder) change(table string, edit func(sweeptest.Row) cells) {
	f.Helper()
	rows, group := sweeptest.Table(f, f.dir, table), parquet.Group{}
	records := make([]map[string]any, len(rows))
	for i, row := range rows {
		for column, v := range edit(row) {
			row[column] = strings.TrimPrefix(fmt.Sprint(v), "NaN")
		}
		records[i] = map[string]any{}
		for column, cell := range row {
			switch v := row.Number(column); {
			case column == "run":
				group[column], records[i][column] = parquet.Int(64), int64(v)
			case cell != "" && (math.IsNaN(v) || column == "node"):
				group[column], records[i][column] = parquet.Optional(parquet.String()), &cell
			case cell != "":
				group[column], records[i][column] = parquet.Optional(parquet.Leaf(parquet.DoubleType)), &v
			case group[column] == nil:
				group[column] = parquet.Optional(parquet.Leaf(parquet.DoubleType))
			}
		}
	}
	var out bytes.Buffer
	sweeptest.Must(f, parquet.Write(&out, records, parquet.NewSchema(table, group)))
	sweeptest.Must(f, os.WriteFile(filepath.Join(f.dir, table+".parquet"), out.Bytes(), 0o600))
}

type explored struct {
	YLabel string
	Picks  []struct {
		X, Value, Low, High, BaseDistance float64
		Modes, Imaginary                  []float64
	}
	Networks []struct {
		X, Y     []float64
		Directed bool
	}
}

// draw writes the report from the manifest, and returns the page without its pictures, and the explorer's data.
func (f folder) draw(plotted string) (page string, data explored) {
	f.Helper()
	plan := sweeptest.Load(f, filepath.Join(f.dir, "manifest.json"))
	study.Of(plan).Plotted = plotted
	sweeptest.Must(f, report.Write(f.Context(), f.dir, plan))
	page = regexp.MustCompile(`src="data:[^"]*"`).ReplaceAllString(string(read(f.T, f.dir, report.PageName)), "")
	figures, _ := filepath.Glob(filepath.Join(f.dir, "figures", "*.svg"))
	for _, file := range figures {
		if bytes.Contains(regexp.MustCompile(`"data:[^"]*"`).ReplaceAll(read(f.T, file), nil), []byte("NaN")) {
			f.Errorf("%s holds NaN", filepath.Base(file))
		}
	}
	if strings.Contains(page, "NaN") {
		f.Error("the page holds NaN")
	}
	if found := regexp.MustCompile(`id="data">(.*?)</script>`).FindStringSubmatch(page); found != nil {
		sweeptest.Must(f, json.Unmarshal([]byte(found[1]), &data))
	}
	return page, data
}

func (f folder) has(figure string) bool {
	_, err := os.Stat(filepath.Join(f.dir, "figures", figure+".svg"))
	return err == nil
}

func (f folder) shows(figure, label string) bool {
	f.Helper()
	return slices.Contains(texts(f.T, read(f.T, f.dir, "figures", figure+".svg")), label)
}

func (f folder) expect(figure string, labels ...string) {
	f.Helper()
	for _, label := range labels {
		if !f.shows(figure, label) {
			f.Errorf("%s.svg lacks the text %q", figure, label)
		}
	}
}

func TestALandscapeIsDrawnAtItsCoordinatesWithEqualScales(t *testing.T) {
	f := finished(t, "network.positions=[[500, 70], [540, 70], [540, 100]]")
	_, data := f.draw("")
	// The only thin lines are the two edges, which are the legs of a triangle with sides 3, 4 and 5.
	var legs [][2]float64
	for _, path := range regexp.MustCompile(`d="M([\d.]+),([\d.]+)L([\d.]+),([\d.]+)" style="[^"]*stroke-width:0.4`).FindAllStringSubmatch(string(read(t, f.dir, "figures", "network.svg")), -1) {
		at := func(i int) float64 { v, _ := strconv.ParseFloat(path[i], 64); return v }
		legs = append(legs, [2]float64{at(3) - at(1), at(4) - at(2)})
	}
	if len(legs) != 2 || legs[0][1] != 0 || legs[1][0] != 0 {
		t.Fatalf("the edges are drawn along %v", legs)
	}
	sweeptest.Near(t, "the ratio of the legs", legs[1][1]/legs[0][0], 0.75, 1e-3)
	if n := data.Networks[0]; !slices.Equal(n.X, []float64{0, 1, 1}) || !slices.Equal(n.Y, []float64{0.125, 0.125, 0.875}) {
		t.Errorf("the explorer has the places %v, %v", n.X, n.Y)
	}
}

func TestADirectedRingHasArrowsAndItsSpectrumLiesOnACircle(t *testing.T) {
	const nodes = 12
	f := finished(t, "network={kind: directed-ring, nodes: 12}", "integrate={transient: 100, average: 20}")
	_, data := f.draw("")
	f.expect("spectrum", "imaginary part", "growth rate")
	heads := regexp.MustCompile(`d="M[^LA"]+L[^LA"]+L[^LA"]+Z" style="fill:#777777`).FindAll(read(t, f.dir, "figures", "network.svg"), -1)
	if len(heads) != nodes || !data.Networks[0].Directed {
		t.Errorf("there are %d arrows", len(heads))
	}
	pick, sum := data.Picks[0], 0.0
	if len(pick.Imaginary) != nodes {
		t.Fatalf("there are %d imaginary parts", len(pick.Imaginary))
	}
	for k, imaginary := range pick.Imaginary {
		sweeptest.Near(t, "the distance from -1", math.Hypot(pick.Modes[k]+1, imaginary), 1, 1e-3)
		sum += imaginary
	}
	sweeptest.Near(t, "the sum of the imaginary parts", sum, 0, 1e-3)
}

func TestAContinuumIsDrawnAgainstWavenumber(t *testing.T) {
	f := finished(t, "network={kind: continuum, nodes: 16, length: 16}", "integrate={transient: 10, average: 1}")
	_, data := f.draw("")
	f.expect("dispersion", "wavenumber")
	// On a grid of unit spacing, the wave exp(iqx) has the eigenvalue -4 sin²(q/2).
	modes := data.Picks[0].Modes
	sweeptest.Near(t, "the largest wavenumber", modes[0], 2, 1e-3)
	sweeptest.Near(t, "the smallest above zero", modes[len(modes)-2], 2*math.Sin(math.Pi/16), 1e-3)
}

func TestAnObservableTakesTheAmplitudesPlace(t *testing.T) {
	const name = "<i>net"
	observe := func(row sweeptest.Row) cells {
		β := row.Number("β")
		if row["run"] == "4" {
			return nulls(name+"_mean", name+"_error", name+"_min", name+"_max")(row)
		}
		return cells{name + "_mean": -10 * β, name + "_error": 0.5, name + "_min": -11 * β, name + "_max": -9 * β}
	}
	f := finished(t, "measure=[series]")
	f.change("bifurcation", observe)
	f.change("series", func(row sweeptest.Row) cells { return cells{name: math.Sin(row.Number("time"))} })
	page, data := f.draw(name)
	f.expect("bifurcation", name, "range over time", "-40", "threshold")
	f.expect("time-series", name)
	if f.shows("bifurcation", "normal form, √distance") || f.shows("bifurcation", "0") || f.has("bifurcation-log") || strings.Contains(page, name) {
		t.Error("the observable is drawn as if it were an amplitude, or its name is markup")
	}
	if data.YLabel != name || len(data.Picks) != 8 {
		t.Fatalf("the explorer shows %q of %d runs", data.YLabel, len(data.Picks))
	}
	for _, p := range data.Picks {
		if p.Value != -10*p.X || p.Low != -11*p.X || p.High != -9*p.X {
			t.Errorf("the explorer has %+v", p)
		}
	}

	f = finished(t, "ensemble.starts=3")
	f.change("bifurcation", observe)
	f.draw(name)
	f.expect("bifurcation", name, "median", "range over time")

	f = finished(t, "model.parameters.c=0", "sweep.c={from: 0, to: 1, points: 7}")
	f.change("bifurcation", observe)
	f.draw(name)
	f.expect("amplitude-map", name, "-30")
}

func TestAnObservableOfSingleNodesColoursTheNetwork(t *testing.T) {
	f := finished(t)
	f.change("nodes", func(row sweeptest.Row) cells { return cells{"catch_mean": -row.Number("degree")} })
	f.draw("catch")
	f.expect("network", "catch", "-2.0")
	f.expect("bifurcation", "amplitude")
}

func TestUnlikePatchesAreReportedFromTheirBaseState(t *testing.T) {
	// The patches differ in a term that leaves the steady state and its threshold as they are.
	f := finished(t, "model.equations.u=2 - (β+1)*u + u^2*v - 0.01*index*(u - 2)^3")
	f.change("bifurcation", func(row sweeptest.Row) cells {
		if row["run"] == "1" {
			return nulls("base_distance", "amplitude_error", "mean_u", "attractor")(row)
		}
		return cells{"base_distance": row.Number("amplitude") / 2}
	})
	f.change("nodes", func(row sweeptest.Row) cells { return cells{"base_u": row.Number("degree"), "base_v": 1} })
	f.change("critical_modes", nulls("mode", "multiplicity", "laplacian_eigenvalue"))
	f.change("thresholds", nulls("mode", "multiplicity", "laplacian_eigenvalue", "criticality", "amplitude_coefficient", "continuous_threshold"))
	page, data := f.draw("")
	for _, want := range []string{"base state becomes unstable when β rises above 3, through a stationary instability", "includes the difference that they impose", "About 2 nodes carry"} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	f.expect("bifurcation", "amplitude", "distance from the base state")
	f.expect("nodes", "critical eigenvector")
	f.expect("final-state", "base state")
	if last := data.Picks[8]; f.has("dispersion") || len(last.Modes) > 0 || last.BaseDistance != last.Value/2 {
		t.Errorf("modes are drawn that do not apply, or the last run is %+v", last)
	}
}

func TestARunWithNoAnalysisAndNoMeansIsStillReported(t *testing.T) {
	f := finished(t, "model={species: [u, v], parameters: {β: 1}, equations: {u: β + sin(t) - u, v: u - v}, diffusion: {u: 1}}", "measure=[series]", "integrate={transient: 10, average: 5}")
	f.change("bifurcation", nulls("amplitude_error", "mean_u", "mean_v", "attractor", "leading_exponent", "base_distance"))
	page, data := f.draw("")
	if !strings.Contains(page, "There is no linear analysis: ") || strings.Contains(page, "No threshold") || len(data.Picks) != 9 {
		t.Errorf("the page does not say why there is no threshold, or has %d of 9 runs", len(data.Picks))
	}
}
