package validation

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/turingsweep/turingsweep/internal/sweeptest"
)

// What the tables, the summary and the report say in words must be true of the runs.

const wordCases = "../testdata/words/"

func fileText(t *testing.T, dir, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dir, name))
	sweeptest.Must(t, err)
	return string(text)
}

func sweepFile(t *testing.T, sweep string) string {
	return sweeptest.Write(t, "sweep.yaml", strings.ReplaceAll(sweep, "\t", ""))
}

func TestPatchesThatHaveEmptiedAreUniform(t *testing.T) {
	t.Parallel()
	for _, r := range sweeptest.Table(t, sweeptest.Run(t, wordCases+"extinct-called-stationary.yaml"), "bifurcation") {
		if r["regime"] != "uniform" || r["extinct"] != "n" || r.Number("amplitude_error") < r.Number("amplitude") {
			t.Fatalf("got %v", r)
		}
	}
	// The noise goes with n, and leaves the resource at rest.
	expectCells(t, `
		model: {species: [n, r], noise: {xi: local}, equations: {n: -n*(1 + n) + sqrt(n)*xi, r: 1 - r - n*r}}
		start: {kind: values, n: 1, r: 1}
		integrate: {transient: 0, average: 200}`+pair,
		is(0, "regime", "uniform"), is(0, "extinct", "n"))
}

func TestSignedSpeciesAtRestAreNotExtinct(t *testing.T) {
	t.Parallel()
	for _, r := range sweeptest.Table(t, sweeptest.Run(t, wordCases+"signed-species-extinct.yaml", "sweep.tu=[12]"), "bifurcation") {
		if r["regime"] != "uniform" || r["extinct"] != "" || r["extinction_time"] != "" {
			t.Errorf("got %v", r)
		}
	}
}

func TestPatchesAreSaidToDifferOnlyIfNoStateStaysUniform(t *testing.T) {
	t.Parallel()
	const diffusing = "model.equations.u=1 - (b+1)*u + c*u^2*v + Du*laplacian(u)"
	for _, differ := range []bool{false, true} {
		overrides := []string{"output.report=true", "measure=", "output.nodes=false", "sweep={kick: [1e-6], Dv: [1]}"}
		if differ {
			overrides = append(overrides, diffusing, "network.nodes=3")
		}
		page := fileText(t, sweeptest.Run(t, wordCases+"identical-patches-differ.yaml", overrides...), "report.html")
		for _, words := range []string{"The patches differ", "no uniform state"} {
			if strings.Contains(page, words) != differ {
				t.Errorf("with %v, it is wrong whether the page says %q", overrides, words)
			}
		}
	}
}

func TestAConservedTotalIsStatedOverTheGrid(t *testing.T) {
	for axes, want := range map[string]string{
		"{rho: [0.1, 0.7, 1.5]}": "goes from 0.1 at the first grid point to 1.5 at the last",
		"{rho: [0.1, 0.7, 0.1]}": "is 0.1 at the first grid point and varies",
		"{beta: [1, 2]}":         "its mean over the nodes is held at 1,",
	} {
		notes := sweeptest.Load(t, wordCases+"total-misstated.yaml", "sweep=", "sweep="+axes).Notes()
		if !slices.ContainsFunc(notes, func(note string) bool { return strings.Contains(note, want) }) {
			t.Errorf("along %s the notes are %q", axes, notes)
		}
	}
	leaking := []string{"model.equations.I=beta*S*I - mu*I - (rho - 1)*I + D*laplacian(I/degree)", "sweep.rho=[1, 2]"}
	notes := strings.Join(sweeptest.Load(t, wordCases+"total-misstated.yaml", leaking...).Notes(), "\n")
	if strings.Contains(notes, "conserved") && !strings.Contains(notes, "not at all of them") {
		t.Errorf("a total that leaks has the notes %q", notes)
	}
}

func loopCells(from, to float64, quantity string) []cell {
	return []cell{
		at(0, "loop_from", from, 1e-12).in("hysteresis"),
		at(0, "loop_to", to, 1e-12).in("hysteresis"),
		is(0, "loop_quantity", quantity).in("hysteresis"),
	}
}

// cusp has two stable states for |p| < 2/√27 = 0.385.
const cusp = `
	model: {species: [u], parameters: {p: 0, level: 0}, equations: {u: p + (u - level) - (u - level)^3}, diffusion: {u: 1}}
	start: {kind: values, u: level - 1}
	sweep: {p: {from: -0.6, to: 0.6, step: 0.15}}
	protocol: hysteresis` + path

func TestALoopIsSeenInAnyQuantity(t *testing.T) {
	t.Parallel()
	dir := sweeptest.Run(t, wordCases+"hysteresis-unseen.yaml")
	r := sweeptest.Table(t, dir, "hysteresis")[0]
	if r["loop_from"] != "1.2" || r["loop_to"] != "8" || r["loop_quantity"] == "" {
		t.Errorf("got %v", r)
	}
	manifest := fileText(t, dir, "manifest.json")
	if !strings.Contains(manifest, "differ from K = 1.2 to 8") || strings.Contains(manifest, "never appears") {
		t.Errorf("the summary is that of %s", manifest)
	}
	expectCells(t, cusp, loopCells(-0.3, 0.3, "mean_u")...)
	expectCells(t, cusp+"parameters: {level: 300}", loopCells(-0.3, 0.3, "mean_u")...)
	expectCells(t, cusp+"integrate: {transient: 100, average: 20}", loopCells(-0.3, 0.3, "mean_u")...)
	// The nodes lie on opposite sides of zero, so neither the mean nor, at p = 0, the amplitude tells the states apart.
	expectCells(t, `
		model: {species: [u], parameters: {p: 0}, equations: {u: p*(2*index - 1) + u - u^3}}
		start: {kind: values, u: 1 - 2*index}
		observe: {tilt: sum(u*index)}
		sweep: {p: [-0.6, 0, 0.6]}
		protocol: hysteresis`+pair, loopCells(0, 0, "tilt_mean")...)
}

func TestAnAxisKeepsTheNameOfALoopColumn(t *testing.T) {
	t.Parallel()
	sweep := strings.NewReplacer("level", "loop_from", "0.15}", "0.15}, loop_from: [2]").Replace(cusp)
	expectCells(t, sweep, is(0, "loop_from", "2").in("hysteresis"), is(0, "loop_from_", "-0.3").in("hysteresis"))
}

func TestTheFiguresShowALoopInAMean(t *testing.T) {
	t.Parallel()
	dir := sweeptest.Run(t, sweepFile(t, cusp), "output.report=true")
	if figure := fileText(t, dir, "figures/hysteresis.svg"); !strings.Contains(figure, "mean of u") {
		t.Error("the figure is not of the mean")
	}
	page := fileText(t, dir, "report.html")
	if strings.Index(page, "figures/hysteresis.pdf") > strings.Index(page, "figures/bifurcation.pdf") {
		t.Error("the loop is not the main figure")
	}
	dir = sweeptest.Run(t, sweepFile(t, cusp), "output={report: true, plot: cube}", "observe={cube: mean(u^3)}", "continuation=true")
	page = fileText(t, dir, "report.html")
	if strings.Index(page, "figures/bifurcation.pdf") > strings.Index(page, "figures/branches.pdf") {
		t.Error("what output.plot names is not the main figure")
	}
}

// Each model has a single attractor at every value.
func TestNoLoopIsSeenWhereThereIsNone(t *testing.T) {
	t.Parallel()
	const hopf = `
		model: {species: [x, y], parameters: {p: 0}, define: {g: p - x^2 - y^2}, equations: {x: g*x - y, y: g*y + x}}
		start: {kind: values, x: 0.5, y: 0}
		sweep: {p: [1, 0.5, 0.2]}` + one
	for name, sweep := range map[string]string{
		"a cycle about zero":    hopf,
		"parts of such a cycle": hopf + "integrate: {transient: 60, average: 15}",
		"its last states":       hopf + "integrate: {transient: 60, average: 0}",
		"an invasion": `
			model: {species: [n], parameters: {p: 0}, equations: {n: n*(p - n)}}
			sweep: {p: [-1, -0.5, 0.5, 1]}` + one,
		"a slow approach": `
			model: {species: [u], parameters: {p: 0}, equations: {u: 0.1*(p - u)}}
			sweep: {p: [1, 2, 3]}
			integrate: {transient: 5, average: 10}` + one,
		"an observable at zero": `
			model: {species: [u], parameters: {p: 0}, equations: {u: p - u}, diffusion: {u: 1}}
			sweep: {p: [1, 2, 3]}
			observe: {v: mean((u - p)^2)}` + path,
		"noise about one state": `
			model: {species: [u], parameters: {p: 0}, noise: {xi: local}, equations: {u: p - u + 0.3*xi}}
			sweep: {p: [1, 2]}
			integrate: {tolerance: 0.1}` + path,
	} {
		dir := sweeptest.Run(t, sweepFile(t, sweep), "protocol=hysteresis")
		if r := sweeptest.Table(t, dir, "hysteresis")[0]; r["loop_from"]+r["loop_to"]+r["loop_quantity"] != "" {
			t.Errorf("%s: got %v", name, r)
		}
	}
}

// beating has two rotors on the unit circle that drift slowly apart. Their radius is 1 throughout, while their
// distance, which is the amplitude, has a period of 2π/0.05 = 126.
const beating = `
	model:
	  species: [x, y]
	  parameters: {gap: 0.05}
	  define: {g: 1 - x^2 - y^2, w: 1 + gap*index}
	  equations: {x: g*x - w*y, y: g*y + w*x}
	start: {kind: values, x: 1, y: 0}
	observe: {radius: mean(x^2 + y^2), second: sum(x*index)}` + pair

func TestOnlyWhatIsJudgedMustReachTheTolerance(t *testing.T) {
	t.Parallel()
	walkers := `
		model: {species: [x, y], noise: {xi: local, eta: local}, equations: {x: xi, y: 1 - y + 0.1*eta}}
		start: {kind: values, x: 0, y: 1}
		observe: {radius: mean(y)}` + path
	for name, c := range map[string]struct{ sweep, durations string }{
		"given durations":   {beating, "transient: 10, average: 40"},
		"a given average":   {strings.Replace(beating, "0.05", "0.25", 1), "average: 7"},
		"noise":             {walkers, "max_time: 5000"},
		"noise, for a time": {walkers, "transient: 10, average: 2000"},
	} {
		for judged, status := range map[string]string{"radius": "ok", "amplitude": "not-converged"} {
			dir := sweeptest.Run(t, sweepFile(t, c.sweep), fmt.Sprintf("integrate={%s, judge: [%s]}", c.durations, judged))
			r := sweeptest.Table(t, dir, "bifurcation")[0]
			if r["status"] != status || !(r.Number("amplitude_error") > 0.01*r.Number("amplitude")) {
				t.Errorf("%s, judging the %s: got %v", name, judged, r)
			}
			sweeptest.Near(t, name+": the radius", r.Number("radius_mean"), 1, 0.01)
		}
	}
}

func TestASweepRunsWithoutTheAnalysis(t *testing.T) {
	t.Parallel()
	unlike := strings.Replace(cusp, "p + (u", "p + 0.001*index + (u", 1)
	for _, sweep := range []string{cusp, unlike} {
		dir := sweeptest.Run(t, sweepFile(t, sweep), "analysis=false", "ensemble.starts=2", "output.report=true")
		for _, r := range sweeptest.Table(t, dir, "bifurcation") {
			u := r.Number("mean_u")
			sweeptest.Near(t, "the rate at the end", r.Number("p")+u-u*u*u, 0, 2e-3)
			if r["status"] != "ok" || r["overlap"]+r["base_distance"] != "" {
				t.Errorf("got %v", r)
			}
		}
		point, node := sweeptest.Table(t, dir, "critical_modes")[0], sweeptest.Table(t, dir, "nodes")[0]
		if point["growth_rate"]+point["instability"]+point["steady_u"]+point["mode"]+node["critical_mode"]+node["base_u"] != "" {
			t.Errorf("got %v and %v", point, node)
		}
		if page := fileText(t, dir, "report.html"); !strings.Contains(page, "There is no linear analysis") {
			t.Error("the page does not say that there is no analysis")
		}
	}
}

func frequencies(off float64, values ...float64) (cells []cell) {
	for node, want := range values {
		cells = append(cells, at(node, "frequency", want, off).in("nodes"))
	}
	return cells
}

func TestEachNodeHasItsOwnFrequency(t *testing.T) {
	t.Parallel()
	// A Stuart-Landau oscillator turns at w if r is positive, and otherwise rests.
	const rotors = `
		model: {species: [x, y], parameters: {w: 1, r: 1}, define: {g: r - x^2 - y^2}, equations: {x: g*x - w*y, y: g*y + w*x}}
		start: {kind: values, x: 1, y: 0}` + path
	const unlike = rotors + "per_node: {w: sqrt(1 + index)}\n"
	roots := []float64{1, math.Sqrt2, math.Sqrt(3)}
	const phases = `
		model: {species: [th], parameters: {w: 0, K: 0}, equations: {th: w + K*neighbours(sin(other(th) - th))}}
		start: {kind: values, th: 0}
		`
	// Two phases with w = 0 and 2 slip at √(4 - 4K²), about their mean of 1.
	slip := math.Sqrt(4 - 4*0.6*0.6)
	for name, c := range map[string]struct {
		sweep string
		cells []cell
	}{
		"unrelated":       {unlike, frequencies(1e-3, roots...)},
		"given durations": {unlike + "integrate: {transient: 10, average: 300}", frequencies(1e-3, roots...)},
		"a brief average": {unlike + "integrate: {transient: 10, average: 30}", frequencies(3e-3, roots...)},
		"a fine step":     {unlike + "integrate: {transient: 10, average: 100, dt: 0.002}", frequencies(1e-3, roots...)},
		"one node at rest": {rotors + "per_node: {r: 2*(index == 0) - 1, w: 2}",
			append(frequencies(1e-4, 2), is(1, "frequency", "").in("nodes"))},
		// The rises of x through zero, over 4000 time units with a separate RK4 in Python. Its z spikes in only some cycles.
		"Rössler's chaos": {`
			model: {species: [z, x, y], equations: {x: -y-z, y: x + 0.2*y, z: 0.2 + z*(x - 5.7)}}
			start: {kind: values, x: 1, y: 0, z: 0}` + one, frequencies(0.02, 1.073)},
		"all at rest":     {rotors + "parameters: {r: -1}", []cell{is(0, "frequency", "").in("nodes")}},
		"phases":          {phases + "per_node: {w: 1.5*index - 1}\nparameters: {K: 1e-9}" + path, frequencies(1e-6, -1, 0.5, 2)},
		"slipping phases": {phases + "per_node: {w: 2*index}\nparameters: {K: 0.6}" + pair, frequencies(5e-3, 1-slip/2, 1+slip/2)},
		"locked phases":   {phases + "per_node: {w: 2*index}\nparameters: {K: 2}" + pair, frequencies(1e-4, 1, 1)},
	} {
		t.Run(name, func(t *testing.T) { expectCells(t, c.sweep, c.cells...) })
	}
}

// On a path of n nodes, the eigenvalue 2 cos(πk/n) - 2 has the vector cos(πk(i + 1/2)/n).
func TestTheEigenvectorsOfAPathHaveTheirSigns(t *testing.T) {
	t.Parallel()
	const nodes = 5
	source := sweepFile(t, `
		model: {species: [u], equations: {u: -u}, diffusion: {u: 1}}
		network: {labels: [1, 2, 3, 4, 5], edges: '1 2, 2 3, 3 4, 4 5'}
		protocol: linear
		measure: [eigenvectors]`)
	for _, r := range sweeptest.Table(t, sweeptest.Run(t, source), "eigenvectors") {
		k := nodes - r.Number("mode")
		want := math.Sqrt(min(k+1, 2)/nodes) * math.Cos(math.Pi*k*(r.Number("node")-0.5)/nodes)
		sweeptest.Near(t, "node "+r["node"]+" of mode "+r["mode"], r.Number("component"), want, 1e-12)
	}
	directed := sweeptest.Run(t, source, "network=", "network={kind: ring, nodes: 5, mean_degree: 2, directed: true}")
	if r := sweeptest.Table(t, directed, "eigenvectors")[0]; r["component"] != "" || r["size"] == "" {
		t.Errorf("a directed ring has %v", r)
	}
}
