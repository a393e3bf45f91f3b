package validation

import (
	"flag"
	"math"
	"slices"
	"testing"

	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/sweeptest"
	"github.com/turingsweep/turingsweep/sweeps"
)

// Each value is a closed form, or from SciPy's Radau at a tolerance of 1e-10.
func TestStiffSystems(t *testing.T) {
	t.Parallel()
	final := func(column string, want, relative float64) cell {
		return at(0, column, want, relative*math.Abs(want)).in("nodes")
	}
	// A fast species z follows x, and leaves a Hopf point that grows at the rate m.
	const hopf = `model: {species: [x, y, z], parameters: {m: 1e-3}, guess: {x: 0, y: 0, z: 0}, define: {g: m - x^2 - y^2}, equations: {x: g*x - y, y: g*y + x, z: 1e5*(x - z)}}`
	for name, c := range map[string]struct {
		sweep string
		cells []cell
	}{
		"Robertson's reactions": {`model: {species: [a, b, c], equations: {a: -0.04*a + 1e4*b*c, b: 0.04*a - 1e4*b*c - 3e7*b^2, c: 3e7*b^2}}
			start: {kind: values, a: 1, b: 0, c: 0}
			observe: {total: sum(a + b + c)}
			integrate: {transient: 1e5, average: 0}` + one,
			[]cell{final("final_a", 1.786592e-2, 1e-5), final("final_b", 7.274751e-8, 1e-5), at(0, "total_mean", 1, 1e-12), is(0, "method", "rosenbrock")}},
		"the Oregonator on a ring": {`
			model: {species: [x, y, z], equations: {x: 77.27*(y + x*(1 - 8.375e-6*x - y)), y: (z - (1+x)*y)/77.27, z: 0.161*(x - z)}, diffusion: {x: 0.01, y: 0.01, z: 0.01}}
			network: {kind: ring, nodes: 10}
			start: {kind: values, x: index + 1, y: 2, z: 3}
			integrate: {transient: 360, average: 0}`,
			[]cell{final("final_x", 1.00081512, 1e-6), final("final_y", 1227.8025, 1e-4), final("final_z", 131.79208, 1e-4), is(0, "method", "rosenbrock")}},
		"a Turing pattern on a fine grid": {`model: {species: [u, v], equations: {u: 0.1 - u + u^2*v, v: 0.9 - u^2*v}, diffusion: {u: 1, v: 40}}
			network: {kind: continuum, nodes: 512, length: 50}`,
			[]cell{at(0, "amplitude", 21.48559, 1e-5), is(0, "status", "ok"), is(0, "method", "chebyshev"), at(0, "leading_exponent", 0, 1e-6)}},
		"heat on a fine grid": {`model: {species: [u], equations: {u: 0}, diffusion: {u: 1}}
			network: {kind: continuum, nodes: 200, length: 2*pi}
			start: {kind: values, u: cos(2*pi*index/200) + cos(pi*index)}
			integrate: {transient: 2, average: 0}`,
			[]cell{final("final_u", math.Exp(-2*math.Pow(math.Sin(math.Pi/200)*200/math.Pi, 2)), 2e-4), is(0, "method", "chebyshev")}},
		"a slow oscillatory instability is not damped": {hopf + "\nobserve: {square: mean(x^2 + y^2)}" + one,
			[]cell{is(0, "status", "ok"), is(0, "attractor", "periodic"), at(0, "square_mean", 1e-3, 1e-5), at(0, "leading_exponent", -2e-3, 1e-4), is(0, "method", "rosenbrock")}},
		"nor is it with given times": {hopf + "\nobserve: {square: mean(x^2 + y^2)}\nstart: {kind: values, x: 1e-9, y: 0, z: 0}\nintegrate: {transient: 5000, average: 0}" + one,
			[]cell{at(0, "square_mean", 1e-18*math.Exp(10), 2e-20*math.Exp(10))}},
		"a slow decay stays one": {hopf + "\nparameters: {m: -1e-3}" + one, []cell{is(0, "attractor", "fixed-point"), at(0, "leading_exponent", -1e-3, 1e-9)}},
		// A fast species follows a season, x = sin t - cos t/1e5.
		"a stiff forcing": {"model: {species: [x], equations: {x: 1e5*(2 + sin(t) - x)}}\nobserve: {x2: mean((x - 2)^2)}" + one,
			[]cell{is(0, "status", "ok"), at(0, "x2_mean", 0.5, 1e-3), is(0, "method", "rosenbrock")}},
		"van der Pol's relaxation at 1000": {"model: {species: [x, y], equations: {x: y, y: 1000*(1 - x^2)*y - x}}\nstart: {kind: values, x: 2, y: 0}\nintegrate: {transient: 2000, average: 16144.01}" + one,
			[]cell{is(0, "status", "ok"), at(0, "frequency", 2*math.Pi/1614.401, 1e-7), is(0, "method", "rosenbrock")}},
		"and its cycle is solved for": {"model: {species: [x, y], equations: {x: y, y: 1000*(1 - x^2)*y - x}}\nstart: {kind: values, x: 2, y: 0}\nobserve: {m: mean(x^2)}" + one,
			[]cell{is(0, "status", "ok"), is(0, "attractor", "periodic"), at(0, "frequency", 2*math.Pi/1614.401, 1e-7), at(0, "m_mean", 2.788263, 3e-4)}},
		"a system that is not stiff keeps RK4": {"model: {species: [x, y], equations: {x: y, y: (1 - x^2)*y - x}}" + one, []cell{is(0, "method", "rk4")}},
		"unless it is told otherwise": {"model: {species: [x, y], equations: {x: y, y: (1 - x^2)*y - x}}\nintegrate: {method: stiff}" + one,
			[]cell{is(0, "status", "ok"), at(0, "frequency", 2*math.Pi/6.6632868593, 1e-4)}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			expectCells(t, c.sweep, c.cells...)
		})
	}
}

// Where all species diffuse alike, a mode shifts each exponent of a uniform cycle by its eigenvalue times that rate.
func TestTheExponentOfAStiffCycleLiesWithinItsErrorBar(t *testing.T) {
	t.Parallel()
	row := sweeptest.Table(t, runText(t, `
model: {species: [x, y], equations: {x: y, y: 100*(1 - x^2)*y - x}, diffusion: {x: 0.02, y: 0.02}}
network: {kind: ring, nodes: 5}
start: {kind: values, x: 2 + 0.001*index, y: 0}`), "bifurcation")[0]
	near(t, "the exponent", row.Number("leading_exponent"), 0.02*slowestOfRing(5), min(row.Number("leading_exponent_error"), 1e-4))
}

// The fast rate k follows a slow species down to 1, and the run then needs RK4's long steps to end in time.
func TestARunReturnsToRK4(t *testing.T) {
	t.Parallel()
	sweep := sweeptest.Write(t, "sweep.yaml", `
model: {species: [k, z, x, y], equations: {k: 1 - k, z: k*(1 - z), x: x*(1 - x^2 - y^2)/9 - y, y: y*(1 - x^2 - y^2)/9 + x}}
start: {kind: values, k: 1e6, z: 0.5, x: 1, y: 0}
integrate: {transient: 100, average: 100}`+one)
	row := sweeptest.Table(t, sweeptest.Run(t, sweep), "bifurcation")[0]
	// No stiff step follows a circle to its error with a turn of more than 0.12.
	if row["method"] == "rk4" || row.Number("dt") <= 0.12 {
		t.Errorf("got %v", row)
	}
}

var everyPreset = flag.Bool("presets", false, "compare every preset that takes stiff steps with RK4, and not only a few")

func TestPresetsAgreeWithRK4WithinTheirErrorBars(t *testing.T) {
	t.Parallel()
	for _, preset := range sweeps.Presets() {
		knownToBeStiff := slices.Contains([]string{"fig4d", "fernandes-fig5", "cross-diffusion"}, preset.Name)
		if !*everyPreset && !knownToBeStiff || !study.Of(sweeptest.Load(t, preset.Name)).Protocol.Simulates() {
			continue
		}
		t.Run(preset.Name, func(t *testing.T) {
			size := reduced(t, preset.Name)
			runs := sweeptest.Table(t, sweeptest.Run(t, preset.Name, size...), "bifurcation")
			stiff := slices.DeleteFunc(slices.Clone(runs), func(r sweeptest.Row) bool { return r["method"] == "rk4" })
			if len(stiff) == 0 && knownToBeStiff {
				t.Fatalf("none of %d runs takes a stiff step, so nothing is compared", len(runs))
			} else if len(stiff) == 0 {
				t.Skip("no run takes a stiff step")
			}
			t.Logf("%d of %d runs take stiff steps", len(stiff), len(runs))
			for i, plain := range sweeptest.Table(t, sweeptest.Run(t, preset.Name, append(size, "integrate.method=rk4")...), "bifurcation") {
				if plain["status"] == "ok" && runs[i]["status"] != "ok" || plain["status"] == "ok" && plain["regime"] != runs[i]["regime"] {
					t.Errorf("got %v, and with RK4 %v", runs[i], plain)
				}
				near(t, "the amplitude of run "+plain["run"], runs[i].Number("amplitude"), plain.Number("amplitude"), runs[i].Number("amplitude_error")+plain.Number("amplitude_error"))
			}
		})
	}
}
