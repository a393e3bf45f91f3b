package validation

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/turingsweep/turingsweep/internal/sweeptest"
)

// The values on ba50 are from an independent implementation, and AUTO-07p agrees with them.

var branchSeed = flag.Int("branches", 0, "follow branches on twenty networks of this `seed`, and again with shorter steps")

// labelled returns the rows of a branch, or of all if that is "", that have one of some labels.
func labelled(rows []sweeptest.Row, branch string, labels ...string) []sweeptest.Row {
	return slices.DeleteFunc(slices.Clone(rows), func(r sweeptest.Row) bool {
		return branch != "" && r["branch"] != branch || !slices.Contains(labels, r["label"])
	})
}

func expectColumn(t *testing.T, rows []sweeptest.Row, column string, relative float64, want ...float64) {
	t.Helper()
	if len(rows) < len(want) {
		t.Fatalf("%s: got %d rows of %d: %v", column, len(rows), len(want), rows)
	}
	for i, w := range want {
		sweeptest.Near(t, fmt.Sprint(column, " ", i), rows[i].Number(column), w, relative*math.Abs(w))
	}
}

func TestFig4bLosesItsOrbitAtATorusPoint(t *testing.T) {
	t.Parallel()
	rows := sweeptest.Table(t, sweeptest.Run(t, "fig4b-branches", ba50, "protocol=linear", "continuation=true",
		"sweep.sigma_u.distance=[1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2]"), "branches")
	expectColumn(t, labelled(rows, "0", "HB"), "sigma_u", 1e-11, 0.5343287975766335, 0.5345493308282353, 0.5348124684206388, 0.5353636880215998, 0.5371038743669905, 0.5394094294620027)
	expectColumn(t, labelled(rows, "0", "HB"), "mode", 0, 23, 22, 24, 25, 21, 26)
	orbits := labelled(rows, "1", "UZ")
	expectColumn(t, orbits, "amplitude", 1e-4, 0.000663370688, 0.00209773654, 0.00663281472, 0.0209481435, 0.0650063052, 0.142215906)
	expectColumn(t, orbits, "period", 1e-7/25, 24.757429798, 24.757437460, 24.757514070, 24.758278978, 24.765759835, 24.816846069)
	expectColumn(t, orbits, "unstable", 0, 0, 0, 0, 0, 0, 12)
	expectColumn(t, orbits[2:], "leading_exponent", 1e-3, -2.70140525e-5/24.7575, -2.70912e-4/24.7583, -9.97202e-4/24.7658, 1.044638e-2/24.8168)
	expectColumn(t, labelled(rows, "1", "TR", "LP", "BP", "PD"), "distance", 1e-4, 2.46295424e-3)
}

func TestFig4dHasTheFoldsOfBothSides(t *testing.T) {
	t.Parallel()
	rows := sweeptest.Table(t, sweeptest.Run(t, "fig4d", ba50, "protocol=linear", "continuation={max_points: 180}", "sweep.sigma_v=[0.023, 0.018]"), "branches")
	plus, minus := labelled(rows, "1", "LP", "BP", "HB"), labelled(rows, "2", "LP", "BP", "HB")
	expectColumn(t, plus, "sigma_v", 1e-9, 0.022255754769120, 0.022176561062800, 0.022251543533785, 0.022251019775055, 0.022270300837921, 0.020866692827107, 0.021030906702941)
	expectColumn(t, plus, "unstable", 0, 0, 0, 1, 1, 0, 0, 0)
	expectColumn(t, minus, "sigma_v", 1e-9, 0.022036992919437, 0.022207263907335, 0.022133270364328, 0.022168232269279, 0.020794080381573,
		0.020815261798435, 0.020812619802887, 0.021850553092735, 0.020951662939780, 0.021026246983245)
	expectColumn(t, minus, "unstable", 0, 0, 0, 0, 0, 0, 1, 1, 1, 2, 2)
}

func TestHysteresisRunsLieOnStableStretchesAndJumpAtTheirEnds(t *testing.T) {
	t.Parallel()
	dir := sweeptest.Run(t, "fig4d-branches", ba50, "continuation.max_points=300", "sweep.sigma_v={from: 0.0226, to: 0.0214, step: 0.0001}")
	rows, jumps := sweeptest.Table(t, dir, "branches"), 0
	find := func(run sweeptest.Row) int {
		return slices.IndexFunc(rows, func(r sweeptest.Row) bool {
			return r["label"] == "UZ" && r["unstable"] == "0" && r["sigma_v"] == run["sigma_v"] && math.Abs(r.Number("amplitude")-run.Number("amplitude")) < 1e-7
		})
	}
	runs := sweeptest.Table(t, dir, "bifurcation")
	for i, run := range runs[:len(runs)-1] {
		here, next := find(run), find(runs[i+1])
		if here < 0 || next < 0 {
			t.Fatalf("no stable branch has the runs %v and %v", run, runs[i+1])
		}
		// Towards the next value, the branch comes either to the next run's state or to a special point.
		way := 1
		if ahead := rows[here+1]; (ahead.Number("sigma_v")-run.Number("sigma_v"))*(runs[i+1].Number("sigma_v")-run.Number("sigma_v")) <= 0 {
			way = -1
		}
		at := here + way
		for here != next && rows[at]["label"] == "" {
			at += way
		}
		if label := rows[at]["label"]; here != next && at != next {
			if jumps++; label != "LP" && label != "BP" {
				t.Errorf("run %d jumps at %v", i, rows[at])
			}
		}
	}
	if jumps < 2 {
		t.Errorf("the loop has %d jumps", jumps)
	}
}

func TestBranchesOfClosedForms(t *testing.T) {
	t.Parallel()
	type column struct {
		branch, label, name string
		want                []float64
	}
	const circle = "define: {q: x^2 + y^2}, guess: {x: 0, y: 0}, species: [x, y], parameters: {m: 0}"
	for name, c := range map[string]struct {
		sweep, ends string
		columns     []column
	}{
		// r' = r (m + r² - r⁴) turns at m = -1/4. Its inner cycle is unstable however small it is.
		"a fold of cycles": {"model: {" + circle + ", equations: {x: (m + q - q^2)*x - y, y: (m + q - q^2)*y + x}}\nsweep: {m: [-1, -1e-8, 1]}" + one, "range",
			[]column{{"1", "LP", "m", []float64{-0.25}}, {"1", "UZ", "unstable", []float64{1, 0, 0}}, {"1", "UZ", "period", []float64{2 * math.Pi}}}},
		"a cycle between two Hopf points": {"model: {" + circle + ", equations: {x: (1 - m^2 - q)*x - y, y: (1 - m^2 - q)*y + x}}\nsweep: {m: [-2, 0, 2]}\ncontinuation: {thresholds: 2}" + one, "shrinks",
			[]column{{"0", "HB", "m", []float64{-1, 1}}, {"1", "UZ", "leading_exponent", []float64{-2}}}},
		// In a frame that turns at half the cycle's speed, u grows at the rate √m - 1/2.
		"a period doubling": {"model: {species: [x, y, u, v], parameters: {m: 0}, define: {q: x^2 + y^2}, guess: {x: 0, y: 0, u: 0, v: 0}, equations: {x: (m - q)*x - y, y: (m - q)*y + x, " +
			"u: (x - 0.5)*u + (y - 0.5)*v, v: (y + 0.5)*u - (x + 0.5)*v}}\nsweep: {m: [-1, 1]}" + one, "range", []column{{"1", "PD", "m", []float64{0.25}}}},
		"van der Pol's relaxation": {"model: {species: [x, y], parameters: {m: 0}, guess: {x: 0, y: 0}, equations: {x: y, y: (m - x^2)*y - x}}\nsweep: {m: [-1, 1, 10]}" + one, "range",
			[]column{{"1", "UZ", "period", []float64{6.6632868593, 19.0783695669}}}},
		"an isola": {"model: {species: [x], parameters: {m: 0}, guess: {x: 3}, equations: {x: 1 - m^2 - (x - 2)^2}}\nsweep: {m: [-2, 0, 2]}" + one, "closes",
			[]column{{"0", "LP", "m", []float64{-1, 1}}}},
		"an epidemic with a conserved total": {`model: {species: [S, I, R], parameters: {b: 1}, guess: {S: 0.9, I: 0.1, R: 0}, diffusion: {S: 0.1, I: 0.2},
			equations: {S: 0.1*R - b*S*I, I: b*S*I - I, R: I - 0.1*R}}` + path + "sweep: {b: [0.5, 2]}", "range",
			[]column{{"0", "BP", "b", []float64{1, 1.2, 1.6}}, {"1", "UZ", "mean_I", []float64{0.5 / 11}}}},
		"infection along edges": {"model: {species: [x], parameters: {b: 1}, equations: {x: -x + b*(1 - x)*neighbours(other(x))}}" + path + "sweep: {b: [0.2, 1]}", "range",
			[]column{{"0", "BP", "b", []float64{math.Sqrt(0.5)}}, {"1", "UZ", "mean_x", []float64{5.0 / 18}}}},
		"two unlike phases lock": {"model: {species: [x], parameters: {K: 1, w: 1}, equations: {x: w + K*neighbours(sin(other(x) - x))}}\nper_node: {w: w*(2*index - 1)}\nsweep: {K: [3, 0.5]}" + pair, "range",
			[]column{{"0", "LP", "K", []float64{1}}}},
		// On a ring of 12 the modes of eigenvalues -1 and -2 are double, and det(J + ΛD) vanishes for them at d = 4 and 6.
		"a ring": {"model: {species: [u, v], parameters: {d: 1}, equations: {u: 2 - 5*u + u^2*v, v: 4*u - u^2*v}, diffusion: {u: 1, v: d}}\nnetwork: {kind: ring, nodes: 12}\nsweep: {d: [2, 6.5]}",
			"may be more", []column{{"0", "BP", "d", []float64{4, 6}}, {"0", "BP", "unstable", []float64{0, 2}}}},
		"Lorenz's homoclinic orbit": {"model: {species: [x, y, z], parameters: {r: 20}, equations: {x: 10*(y - x), y: x*(r - z) - y, z: x*y - 8/3*z}, guess: {x: 7, y: 7, z: r - 1}}\nsweep: {r: [30, 14.5]}" + one,
			"range", []column{{"0", "HB", "r", []float64{470.0 / 19}}, {"1", "UZ", "unstable", []float64{1}}}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			overrides := []string{"protocol=linear"}
			if !strings.Contains(c.sweep, "continuation") {
				overrides = append(overrides, "continuation=true")
			}
			rows := sweeptest.Table(t, sweeptest.Run(t, sweeptest.Write(t, "sweep.yaml", strings.ReplaceAll(c.sweep, "\t", " ")), overrides...), "branches")
			for _, column := range c.columns {
				expectColumn(t, labelled(rows, column.branch, column.label), column.name, 1e-5, column.want...)
			}
			if last := rows[len(rows)-1]; len(labelled(rows, "", "MX")) > 0 || !strings.Contains(last["message"], c.ends) || last["branch"] > "1" && name != "a ring" {
				t.Errorf("it ends with %v", last)
			}
		})
	}
}

// A run that decays to zero ends at some 1e-40, which is the base state and no branch of its own.
// The rare predator's state, at u = 1 and v = (1 - 1/K)/1e6, is one.
func TestARemnantIsNoNewStateButARareSpeciesIs(t *testing.T) {
	t.Parallel()
	follow := func(sweep string) []sweeptest.Row {
		return sweeptest.Table(t, sweeptest.Run(t, sweeptest.Write(t, "sweep.yaml", sweep+"\ncontinuation: {runs: true}"+path)), "branches")
	}
	for _, third := range []string{"-z", "1 - z"} {
		rows := follow("model: {species: [x, y, z], parameters: {m: 0}, guess: {x: 0, y: 0, z: 0}, diffusion: {x: 0.1}, equations: {x: (m - x^2 - y^2)*x - y, y: (m - x^2 - y^2)*y + x, z: " + third + "}}\n" +
			"per_node: {m: m*(1 + index/10)}\nsweep: {m: {from: -0.9, to: -0.1, points: 9}}\nintegrate: {method: stiff}")
		if last := rows[len(rows)-1]; last["branch"] != "0" {
			t.Errorf("with z' = %s there is a branch to %v", third, last)
		}
	}
	rows := follow("model: {species: [u, v], parameters: {K: 2}, guess: {u: K, v: 0}, equations: {u: u*(1 - u/K - 1e6*v), v: v*(u - 1)}}\nsweep: {K: [2, 4]}\nstart: {kind: values, u: 1, v: 1e-7}")
	expectColumn(t, labelled(rows, "1", "UZ"), "mean_v", 1e-7, 0.5e-6, 0.75e-6)
}

// On two separate pairs, some orbits of this oscillator grow so unstable that disturbances overflow.
// In step, its cycle has the radius √a, and turns at the rate 1 - 1.2 a.
func TestAnOrbitThatOverflowsEndsOnlyItsOwnBranch(t *testing.T) {
	t.Parallel()
	rows := sweeptest.Table(t, sweeptest.Run(t, sweeptest.Write(t, "sweep.yaml", `
model:
  species: [u, v]
  parameters: {a: 0.5, b: 1.2}
  equations: {u: a*u - v - (u^2 + v^2)*(u - b*v) + 0.486*neighbours(other(u) - u), v: u + a*v - (u^2 + v^2)*(v + b*u) + 0.486*neighbours(other(v) - v)}
  guess: {u: 0, v: 0}
network: {labels: [a, b, c, d], edges: '1 2, 3 4'}
sweep: {a: [-0.3695, 0.31525, 1]}
protocol: linear
continuation: {max_points: 150}`)), "branches")
	expectColumn(t, labelled(rows, "1", "UZ"), "period", 1e-7, 2*math.Pi/(1-1.2*0.31525))
}

// The cycle of two loops is born at a period doubling, so only a run leads to it.
func TestABranchStartsFromACycleThatARunFound(t *testing.T) {
	t.Parallel()
	dir := sweeptest.Run(t, sweeptest.Write(t, "sweep.yaml", `
model: {species: [x, y, z], parameters: {c: 1}, equations: {x: -y - z, y: x + 0.2*y, z: 0.2 + z*(x - c)}, guess: {x: 0, y: 0, z: 0.1}}
sweep: {c: [2.5, 3.5, 3.7]}
start: {kind: values, x: 1, y: 1, z: 0}
continuation: {runs: true}`+one))
	rows, runs := sweeptest.Table(t, dir, "branches"), sweeptest.Table(t, dir, "bifurcation")
	// Rössler's first doubling, by SciPy's DOP853 and Brent's method on the multiplier.
	expectColumn(t, labelled(rows, "", "PD"), "c", 1e-6, 2.832445028)
	for _, run := range runs {
		matches := slices.DeleteFunc(labelled(rows, "", "UZ"), func(r sweeptest.Row) bool {
			return r["c"] != run["c"] || r["unstable"] != "0" || math.Abs(r.Number("mean_z")/run.Number("mean_z")-1) > 0.005
		})
		if len(matches) != 1 || matches[0]["origin"] != "run" {
			t.Errorf("the run %v lies on %v", run, matches)
		}
	}
}

func TestShorterStepsFindTheSameSpecialPoints(t *testing.T) {
	t.Parallel()
	size := []string{"ensemble={networks: 3, seed: 1}", "network.nodes=16"}
	if *branchSeed > 0 {
		size = []string{fmt.Sprintf("ensemble={networks: 20, seed: %d}", *branchSeed)}
	}
	for preset, axis := range map[string]string{"fig4b-branches": "sweep.sigma_u.distance=[1e-2]", "fig4d-branches": "sweep.sigma_v=[0.023, 0.0205]"} {
		special := func(scale float64) map[string][]sweeptest.Row {
			options := fmt.Sprintf("continuation={step_scale: %v, max_points: %.0f}", scale, 400/scale)
			byBranch := map[string][]sweeptest.Row{}
			for _, r := range sweeptest.Table(t, sweeptest.Run(t, preset, append(size, axis, "protocol=linear", options)...), "branches") {
				if key := r["network"] + " " + r["branch"]; r["label"] == "MX" {
					t.Errorf("%s: %v", preset, r)
				} else if r["label"] != "" {
					byBranch[key] = append(byBranch[key], r)
				}
			}
			return byBranch
		}
		fine := special(1.0 / 3)
		coarse := special(1)
		compared, bifurcations, all := 0, 0, 0
		for key, rows := range coarse {
			if len(fine[key]) == 0 {
				t.Errorf("%s: shorter steps do not find the network and branch %s", preset, key)
				continue
			}
			all += len(rows)
			for i, r := range rows {
				other := fine[key][min(i, len(fine[key])-1)]
				if strings.Contains(r["message"]+other["message"], "max_points") {
					break
				}
				gap := math.Abs(r.Number("sigma_u")-other.Number("sigma_u")) > 1e-6 || math.Abs(r.Number("sigma_v")-other.Number("sigma_v")) > 1e-10
				if r["label"] != other["label"] || gap && r["label"] != "EP" {
					t.Errorf("%s: %v becomes %v", preset, r, other)
				}
				compared++
				if r["origin"] != "base" && r["label"] != "UZ" && r["label"] != "EP" {
					bifurcations++
				}
			}
		}
		t.Logf("%s: %d of %d labelled points are compared, with %d bifurcations off the base state",
			preset, compared, all, bifurcations)
		if len(fine) != len(coarse) {
			t.Errorf("%s has %d branches, and %d with shorter steps", preset, len(coarse), len(fine))
		}
		if 4*compared < 3*all || bifurcations == 0 {
			t.Errorf("%s: too little is compared before the branches reach max_points", preset)
		}
	}
}
