package validation

import (
	"math"
	"strings"

	"github.com/turingsweep/turingsweep/internal/sweeptest"
)

// fails checks that a run has a status other than ok, for a cause.
func (f folder) fails(row int, status, cause string) sweeptest.Row {
	f.t.Helper()
	r := f.table("bifurcation")[row]
	if r["status"] != status || !strings.Contains(r["message"], cause) {
		f.t.Errorf("run %d is %s (%s), want %s (%s)", row, r["status"], r["message"], status, cause)
	}
	return r
}

// fold checks that the only threshold is one, and on which side the state is gone.
func (f folder) fold(want float64, side int) {
	f.t.Helper()
	r := f.thresholds(1e-9*want, want)[0]
	if !math.IsInf(r.Number("growth_slope"), side) || r["criticality"] != "subcritical" {
		f.t.Errorf("the slope is %s and the criticality %q", r["growth_slope"], r["criticality"])
	}
}

// phaseCases are those of species that turn, and of clocks.
var phaseCases = map[string]func(f folder){
	// The middle edge must carry the frequencies on one side of it: 2.5 + 1.5 + 0.5.
	"locking-from-random-phases": func(f folder) {
		f.fold(4.5, -1)
		for _, r := range f.table("critical_modes")[1:] {
			if r["instability"] != "stable" {
				f.t.Errorf("the locked state is %s", r["instability"])
			}
		}
	},
	// Their difference follows Adler's equation, d' = 1 - 2K sin d.
	"two-phases-in-a-patch": func(f folder) {
		f.fold(0.5, -1)
		f.covers(f.run(0, "quasi-periodic"), "C_mean", 0, 0, 1e-3)
		f.covers(f.run(1, "periodic"), "C_mean", math.Sqrt(15)/4, 0, 1e-3)
		f.near(f.table("critical_modes")[1], "growth_rate", -math.Sqrt(15), 1e-9)
	},
	// A linear filter passes 1/(1 + ω²) of each wave's power.
	"clock-with-a-frequency": func(f folder) {
		for row, w := range []float64{0.1, 4} {
			r := f.run(row, "periodic")
			f.covers(r, "X_mean", 0.5/(1+4*w*w)+0.5/(1+9*w*w), 0, 1e-3)
			f.covers(r, "leading_exponent", -1, 0, 0.01)
		}
	},
	"clock-by-remainder":     func(f folder) { f.covers(f.run(0, "periodic"), "X_mean", 1, 0, 0.01) },
	"clock-without-a-period": func(f folder) { f.fails(0, "diverged", "write t if it stands for the time") },
	"rotor-never-rests": func(f folder) {
		if r := f.table("bifurcation")[0]; r["status"] == "ok" {
			f.t.Errorf("got %v", r)
		}
	},
	// The mean speed is F less the mean sine, and is √(F² - 1).
	"phase-has-no-average": func(f folder) {
		f.fold(1, 1)
		f.covers(f.run(0, "fixed-point"), "X_mean", math.Pi/6, 0, 1e-9)
		r := f.fails(1, "not-converged", "X changes with each turn of a phase")
		f.covers(r, "S_mean", 2-math.Sqrt(3), 0, 1e-3)
		if r["X_mean"] != "" {
			f.t.Errorf("the phase has the mean %s", r["X_mean"])
		}
	},
}
