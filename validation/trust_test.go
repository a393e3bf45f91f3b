package validation

import (
	"maps"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/turingsweep/turingsweep/internal/sweeptest"
)

// Each sweep in testdata/trust stands for a way to be wrong without a word. Its answer is
// from a closed form, or from SciPy with the densities in logarithms.

// folder is a finished sweep under test.
type folder struct {
	t   *testing.T
	dir string
}

func (f folder) table(name string) []sweeptest.Row { return sweeptest.Table(f.t, f.dir, name) }

// run returns a row of the runs, which must be ok, and have an attractor unless that is "".
func (f folder) run(row int, attractor string) sweeptest.Row {
	f.t.Helper()
	r := f.table("bifurcation")[row]
	if r["status"] != "ok" || r["attractor"] != attractor {
		f.t.Errorf("run %d is %s and %q, want ok and %q: %s", row, r["status"], r["attractor"], attractor, r["message"])
	}
	return r
}

func (f folder) near(r sweeptest.Row, column string, want, tolerance float64) {
	f.t.Helper()
	sweeptest.Near(f.t, column, r.Number(column), want, tolerance)
}

// covers checks a value against its own error, which may be no more than some size. The reference has been rounded too.
func (f folder) covers(r sweeptest.Row, column string, want, rounded, widest float64) {
	f.t.Helper()
	errorColumn := strings.TrimSuffix(column, "_mean") + "_error"
	f.near(r, column, want, r.Number(errorColumn)+rounded)
	f.near(r, errorColumn, 0, widest)
}

func (f folder) thresholds(tolerance float64, want ...float64) []sweeptest.Row {
	f.t.Helper()
	rows := f.table("thresholds")
	if len(rows) != len(want) {
		f.t.Fatalf("got the thresholds %v, want %v", rows, want)
	}
	for i, r := range rows {
		f.near(r, "threshold", want[i], tolerance)
	}
	return rows
}

// special returns the values of a parameter at which a branch has some label. With "", it is any branch.
func (f folder) special(branch, label, parameter string) (values []float64) {
	for _, r := range f.table("branches") {
		if r["label"] == label && (branch == "" || r["branch"] == branch) {
			values = append(values, r.Number(parameter))
		}
	}
	return values
}

func (f folder) hasSpecial(branch, label, parameter string, want, tolerance float64) {
	f.t.Helper()
	values := f.special(branch, label, parameter)
	for _, v := range values {
		if math.Abs(v-want) <= tolerance {
			return
		}
	}
	f.t.Errorf("the points %s of branch %q are at %v, and none at %v", label, branch, values, want)
}

func (f folder) noBranchIsLost(parameter string) {
	f.t.Helper()
	if lost := f.special("", "MX", parameter); lost != nil {
		f.t.Errorf("branches are lost at %v", lost)
	}
}

func (f folder) cycle(row int, period, exponent float64) sweeptest.Row {
	f.t.Helper()
	r := f.run(row, "periodic")
	f.near(r, "frequency", 2*math.Pi/period, 1e-5*2*math.Pi/period)
	f.covers(r, "leading_exponent", exponent, 5e-6, 1e-4)
	return r
}

var trustCases = map[string]func(f folder){
	// Every steady state has T = 4.25 c. AUTO-07p has the Hopf point.
	"false-steady-state": func(f folder) {
		for _, r := range f.table("critical_modes") {
			f.near(r, "steady_T", 4.25*r.Number("steady_c"), 1e-12)
		}
		f.near(f.table("critical_modes")[1], "steady_T", 3.5890, 1e-4)
		f.run(0, "fixed-point")
		f.run(1, "periodic")
		f.run(2, "periodic")
		f.thresholds(1e-6, 0.120866)
	},
	"units-lose-steady-state": func(f folder) {
		for _, r := range f.table("critical_modes") {
			f.near(r, "steady_x", 1e9, 1e-3)
			f.near(r, "steady_y", 2*(1-1/r.Number("K")), 1e-12)
		}
		if r := f.thresholds(1e-12, 3)[0]; r["criticality"] != "supercritical" {
			f.t.Errorf("got %v", r)
		}
		f.hasSpecial("0", "HB", "K", 3, 1e-8)
	},
	// With the total held, the rates solve λ² + (b i + w) λ + b i (g + w) = 0, in a time that runs 1e4 times as fast.
	"units-lose-total": func(f folder) {
		const g, w, total = 0.8305, 0.3602, 0.6235 + 0.004412 + 0.00454
		for row, r := range f.table("critical_modes") {
			force := (r.Number("b")*total - g) / (1 + g/w)
			half := (force + w) / 2
			want := 1e4 * (math.Sqrt(max(0, half*half-force*(g+w))) - half)
			f.near(r, "growth_rate", want, 1e-7)
			f.near(f.run(row, "fixed-point"), "leading_exponent", want, 1e-7)
		}
	},
	"units-threshold-digits": func(f folder) {
		const mode = math.Sqrt2 - 2
		want := 1 - mode + 4*(1-mode)/(-12*mode)
		if r := f.thresholds(1e-11, want)[0]; r["criticality"] != "supercritical" {
			f.t.Errorf("got %v", r)
		}
		f.hasSpecial("0", "BP", "b", want, 1e-8)
		f.noBranchIsLost("b")
	},
	"threshold-offset": func(f folder) { f.thresholds(1e-12, 0) },
	// From NumPy's dense eigenvalues.
	"arnoldi-wrong-eigenvalue": func(f folder) {
		f.near(f.thresholds(1e-7, -0.0150031)[0], "frequency", 4.549846, 1e-6)
		f.near(f.table("critical_modes")[1], "growth_rate", 0.0050031, 1e-7)
	},
	"phase-exponent": func(f folder) {
		f.covers(f.run(0, "fixed-point"), "leading_exponent", -2*math.Sqrt(3), 0, 0.02)
	},
	// From the symmetrised tridiagonal matrix.
	"river-exponent": func(f folder) {
		f.covers(f.run(0, "fixed-point"), "leading_exponent", 0.3-1.002935, 1e-6, 1e-9)
		f.covers(f.run(1, "fixed-point"), "leading_exponent", 0.9-1.002935, 1e-6, 1e-9)
	},
	"deep-cycle-chaotic": func(f folder) {
		for row := range 5 {
			f.run(row, "periodic")
		}
		f.near(f.cycle(5, 139.9016, -0.19985), "mean_R", 4.62347, 1e-5)
		f.near(f.cycle(7, 207.6815, -0.21250), "mean_C", 1.01945, 1e-5)
	},
	"false-chaos": func(f folder) {
		f.cycle(0, 96.5301, -0.14165)
		f.cycle(1, 157.6872, -0.158187)
	},
	"false-diverged-predator-prey": func(f folder) {
		r := f.run(0, "periodic")
		f.near(r, "frequency", 2*math.Pi/152.3298, 1e-7)
		f.near(r, "mean_N", 18.92208, 1e-4)
		f.near(r, "mean_P", 10.13474, 1e-4)
	},
	// Adding the equations gives the mean.
	"false-diverged-brusselator": func(f folder) {
		r := f.run(0, "periodic")
		f.near(r, "frequency", 2*math.Pi/1273.451, 1e-6)
		f.covers(r, "X_mean", 1, 0, 0.03)
	},
	// Sprott, Phys. Lett. A 228, 271 (1997).
	"bounded-chaos-diverges": func(f folder) { f.covers(f.run(0, "chaotic"), "leading_exponent", 0.0551, 5e-5, 0.01) },
	"stiff-average-biased":   func(f folder) { f.covers(f.run(0, ""), "Y_mean", 1.02333, 1e-5, 0.01) },
	"beats": func(f folder) {
		f.covers(f.run(0, "quasi-periodic"), "x2_mean", 4.25+1/(2*(1+1.001*1.001)), 0, 0.045)
	},
	// The infection dies out, and all are susceptible.
	"error-missing": func(f folder) {
		r := f.run(0, "fixed-point")
		f.covers(r, "all_s_mean", 0.5141+0.01044+0.05644, 0, 1e-3)
		f.near(r, "all_s_sd", 0, 1e-12)
	},
	"last-state-in-doubt": func(f folder) { f.near(f.run(0, ""), "mean_x", 1.026345, 1e-4) },
	"runaway-is-fixed-point": func(f folder) {
		if r := f.table("bifurcation")[0]; r["status"] != "diverged" {
			f.t.Errorf("got %v", r)
		}
	},
	// The uniform state's Floquet exponent is +0.0279.
	"switching-false-uniform": func(f folder) { f.covers(f.run(0, ""), "amplitude", 1.12, 0.005, 0.012) },
	"missing-threshold-sis":   func(f folder) { f.thresholds(1e-12, 1/1.37) },
	// The zero of the top eigenvalue of 0.2 L + diag(b_i - 1), by NumPy.
	"missing-threshold-sirs-per-node": func(f folder) {
		f.thresholds(1e-7, 0.5411745)
		for _, r := range f.table("critical_modes")[1:] {
			if !(r.Number("steady_I") > 0) {
				f.t.Errorf("beyond the threshold, the base state is %v", r)
			}
		}
	},
	// The symmetric state has u^2.5 = 1/1.5 there.
	"missing-threshold-toggle": func(f folder) {
		want := math.Pow(1/1.5, 0.4) * (1 + 1/1.5)
		f.thresholds(1e-10, want)
		f.hasSpecial("1", "BP", "a", want, 1e-7)
	},
	"pieces-conserved": func(f folder) {
		f.thresholds(1e-10, 1/2.01, 1/0.41)
		f.hasSpecial("0", "BP", "b", 1/2.01, 1e-8)
		f.near(f.table("critical_modes")[1], "steady_I", 3*(2.01-1/0.6)/5, 1e-10)
	},
	"missed-past-a-fold": func(f folder) {
		r := f.run(7, "fixed-point")
		f.near(r, "xeff_mean", 7.05, 0.005)
		f.near(f.table("critical_modes")[7], "steady_x", r.Number("mean_x"), 1e-8)
	},
	// The same equations with t in place of the clock have this exponent.
	"clock-species-diverges": func(f folder) {
		r := f.run(0, "periodic")
		f.near(r, "frequency", 2*math.Pi, 1e-9)
		f.near(r, "leading_exponent", -1.0539, 1e-4)
	},
	"theta-neuron": func(f folder) {
		root := math.Sqrt(1e-5)
		r := f.run(0, "periodic")
		f.near(r, "frequency", 2*root, 1e-8)
		f.covers(r, "c_mean", (1-root)/(1+root), 0, 1e-3)
	},
	"swing-no-steady-state": func(f folder) {
		for row, r := range f.table("critical_modes") {
			f.near(r, "growth_rate", -0.25, 1e-9)
			f.run(row, "fixed-point")
			nodes := f.table("nodes")[2*row:]
			sweeptest.Near(f.t, "the sine", math.Sin(nodes[0].Number("final_th")-nodes[1].Number("final_th")), 1/r.Number("K"), 1e-6)
		}
	},
	// By Liouville's formula, a complex pair of multipliers decays at half the mean damping.
	"forced-at-rest": func(f folder) {
		r := f.run(0, "fixed-point")
		f.near(r, "mean_x", math.Sqrt(0.3967), 1e-9)
		f.covers(r, "leading_exponent", -10*0.07712/2, 0, 1e-4)
	},
	// The stationary law is Beta(0.2, 0.2).
	"wright-fisher": func(f folder) {
		r := f.run(0, "")
		f.covers(r, "H_mean", 1.0/7, 0, 0.005)
		f.near(r, "H_min", 0.05, 0.05)
	},
	// At rest e is alike in both cells, and c = v/(1 + 0.11/(k e)). The total of e and c then fixes e.
	"slow-exchange": func(f folder) {
		f.run(0, "fixed-point")
		for node, want := range []float64{246.11450, 188.02546} {
			f.near(f.table("nodes")[node], "final_s", want, 1e-5)
			f.near(f.table("nodes")[node], "base_s", want, 1e-5)
		}
	},
	// The stable states are y = 3 and y = -1, both with the slope -8.
	"growth-beside-fast-reaction": func(f folder) {
		for row := range 4 {
			r := f.run(row, "fixed-point")
			sweeptest.Near(f.t, "the way from y = 1", math.Abs(r.Number("mean_y")-1), 2, 1e-8)
			f.covers(r, "leading_exponent", -8, 0, 0.2)
		}
	},
	"slow-species": func(f folder) {
		for row := range 2 {
			f.near(f.run(row, "fixed-point"), "mean_y", 10, 1e-7)
		}
	},
	"slow-oscillation-grows": func(f folder) {
		if r := f.table("bifurcation")[0]; r["attractor"] == "fixed-point" {
			f.t.Errorf("got %v", r)
		}
	},
	// SciPy's average under a smooth window converges as it does only on a torus.
	"trough-under-fast-forcing": func(f folder) {
		f.covers(f.run(0, "quasi-periodic"), "prey_mean", 0.625812, 1e-6, 0.007)
	},
	// From the angle and length of a disturbance between the nodes, by SciPy.
	"spikes-in-step": func(f folder) { f.cycle(0, 548.92746, -0.1408821) },
	// By Liouville's formula, the exponent of a plane cycle is the mean trace.
	"spike-contraction": func(f folder) {
		r := f.run(0, "periodic")
		f.near(r, "mean_v", 34.68536, 1e-3)
		if r["leading_exponent"] != "" {
			f.covers(r, "leading_exponent", -22.0884, 1e-4, 1)
		}
	},
	// The difference has the sine 1/K, and returns at the rate 2 K times its cosine.
	"locked-phases-turn": func(f folder) {
		f.hasSpecial("0", "LP", "K", 1, 1e-9)
		f.noBranchIsLost("K")
		for _, r := range labelled(f.table("branches"), "0", "UZ") {
			k := r.Number("K")
			sweeptest.Near(f.t, "the exponent's size", math.Abs(r.Number("leading_exponent")), 2*math.Sqrt(k*k-1), 1e-8)
		}
	},
	// The two rates are equal, and the total is that of the start.
	"saturated-uptake": func(f folder) {
		const k = 0.0002432
		for row := range 5 {
			r := f.run(row, "fixed-point")
			x, y := r.Number("mean_x"), r.Number("mean_y")
			sweeptest.Near(f.t, "the uptake", r.Number("a")*x/(k+x), y/(k+y), 1e-8)
			sweeptest.Near(f.t, "the total", math.Abs(x)+math.Abs(y), 1.3219, 1e-10)
		}
	},
	"trough-below-the-smallest-number": func(f folder) {
		r := f.run(0, "periodic")
		f.near(r, "frequency", 2*math.Pi/1200.18209, 1e-7)
		f.near(r, "mean_x", 3.829901, 1e-4)
		f.near(r, "depth_min", -461.0639, 0.01)
		f.covers(r, "leading_exponent", -0.0598856, 1e-7, 1e-3)
	},
	// The consumer needs x = 0.2, and its predator y = 1 - 0.2/K = 0.3.
	"two-invasions": func(f folder) { f.thresholds(1e-10, 0.2, 2.0/7) },
	// (1 - n)(0.05 + n) has its top at n = 0.475.
	"harvest-collapses": func(f folder) { f.fold(0.525*0.525, 1) },
	// A patch has x = (1 - a)/(1 - 0.3128 a), where that is positive.
	"base-leaps-to-a-saddle": func(f folder) {
		for _, r := range f.table("critical_modes") {
			mean := 0.0
			for node := range 3 {
				a := r.Number("a") * (1 + 0.2*math.Cos(2*float64(node)))
				mean += max(0, (1-a)/(1-0.3128*a)) / 3
			}
			f.near(r, "steady_x", mean, 1e-10)
		}
	},
	// n/N has the law of wright-fisher.
	"count-between-bounds": func(f folder) { f.covers(f.run(0, ""), "H_mean", 1.0/7, 0, 0.005) },
	// By Itô's formula, the mean of m² changes at the rate 1 - 1.4 m².
	"signed-between-bounds": func(f folder) {
		r := f.run(0, "")
		f.covers(r, "M_mean", 1/1.4, 0, 0.03)
		f.near(r, "top_max", 1, 0)
	},
	// Without y, x grows at the rate k.
	"escape-beside-a-large-species": func(f folder) { f.fails(0, "diverged", "x has grown") },
	// NumPy's eigenvalues of the Jacobian at SciPy's end state, without the total's zero.
	"rest-with-rare-values": func(f folder) { f.covers(f.run(0, "fixed-point"), "leading_exponent", -0.0126836077, 1e-9, 1e-6) },
	// The predator needs x = 1/e, which is above K. So the prey rests at K, and the predator decays at the rate 1 - e K.
	"guess-leads-below-zero": func(f folder) {
		for row, r := range f.table("critical_modes") {
			f.near(r, "steady_y", 0, 0)
			f.covers(f.run(row, "fixed-point"), "leading_exponent", r.Number("e")-1, 1e-12, 1e-6)
		}
	},
	// Kermack and McKendrick's final size has log(0.99/s) = b (1 - s). These are SciPy's roots.
	"final-size": func(f folder) {
		for row, want := range []float64{0.199796032323, 4.49661454619e-05} {
			f.covers(f.run(row, "fixed-point"), "S_mean", want, 0, 0.01*want)
		}
	},
	// b decays at the rate 0.026 and c at 0.2, so that c^0.13/√b still falls. Neither grows without bound.
	"both-die-out-in-a-ratio": func(f folder) { f.near(f.fails(0, "not-converged", "has died out"), "mean_b", 0, 1e-9) },
	"endless-creep":           func(f folder) { f.fails(0, "diverged", "creeps on") },
	// It spikes once in three periods.
	"forced-spikes": func(f folder) {
		r := f.run(0, "periodic")
		f.covers(r, "U_mean", 1.127, 0, 1e-3)
		f.covers(r, "V_mean", 51.93837, 1e-5, 0.05)
	},
}

func TestHardCasesHaveTheirRightAnswers(t *testing.T) {
	t.Parallel()
	files, err := filepath.Glob("testdata/trust/*.yaml")
	sweeptest.Must(t, err)
	cases := maps.Clone(trustCases)
	maps.Copy(cases, phaseCases)
	if len(files) != len(cases) {
		t.Errorf("there are %d sweeps, and %d answers", len(files), len(cases))
	}
	for name, check := range cases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			file := filepath.Join("testdata/trust", name+".yaml")
			_, err := os.Stat(file)
			sweeptest.Must(t, err)
			check(folder{t, sweeptest.Run(t, file)})
		})
	}
}
