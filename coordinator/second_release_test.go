package coordinator_test

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/turingsweep/turingsweep/coordinator"
	"github.com/turingsweep/turingsweep/internal/output/dataset"
	"github.com/turingsweep/turingsweep/internal/output/store"
	"github.com/turingsweep/turingsweep/internal/sweeptest"
	"github.com/turingsweep/turingsweep/internal/version"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// Release 0.2.0 wrote these folders, and they are never regenerated. Each sweep has a finished one, without its
// Parquet files, and one that SIGTERM interrupted.
const secondRelease = "../testdata/formats/1-second-release"

// closedForms holds, for each of those sweeps, a check of its tables that needs no stored number.
var closedForms = map[string]func(t *testing.T, dir string){
	"continuation": checkBrusselatorBranches,
	"states":       checkBistableStates,
	"noise":        checkOrnsteinUhlenbeck,
	"layers":       checkLayeredBrusselator,
}

func copyOf(t *testing.T, sample string) string {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(sample)))
	return dir
}

func TestFinishedFoldersOfTheSecondReleaseKeepTheirValues(t *testing.T) {
	for name, check := range closedForms {
		t.Run(name, func(t *testing.T) {
			sample := filepath.Join(secondRelease, name, "finished")
			check(t, sample)

			opened := copyOf(t, sample)
			plan := sweeptest.Load(t, filepath.Join(sample, store.ManifestName))
			c, err := coordinator.Open(plan, opened, coordinator.Options{})
			must(t, err)
			if p := c.Progress(); p.GetEndedRuns() != p.GetRuns() {
				t.Fatalf("only %d of %d runs were read", p.GetEndedRuns(), p.GetRuns())
			}
			must(t, c.Wait(t.Context()))
			c.Close()
			sameValues(t, opened, sample)

			merged := t.TempDir()
			must(t, os.CopyFS(filepath.Join(merged, "shards"), os.DirFS(filepath.Join(sample, "shards"))))
			must(t, coordinator.Merge(t.Context(), merged))
			sameValues(t, merged, sample)
		})
	}
}

// sameValues compares the rows, cells and totals that a sample has. The other folder may have further columns.
func sameValues(t *testing.T, dir, sample string) {
	t.Helper()
	before, err := dataset.ReadManifest(sample)
	must(t, err)
	now, err := dataset.ReadManifest(dir)
	must(t, err)
	if !slices.Equal(now.ComputedBy, before.ComputedBy) || !reflect.DeepEqual(now.Totals, before.Totals) {
		t.Errorf("the manifest has %v by %v, and had %v by %v",
			now.Totals, now.ComputedBy, before.Totals, before.ComputedBy)
	}
	if !reflect.DeepEqual(now.Findings, before.Findings) {
		t.Errorf("the findings are %q, and were %q", now.Findings, before.Findings)
	}
	for name, count := range before.Tables {
		if now.Tables[name] != count {
			t.Fatalf("%s has %d rows, and had %d", name, now.Tables[name], count)
		}
		if count == 0 {
			continue
		}
		rows := sweeptest.Table(t, dir, name)
		for i, row := range sweeptest.Table(t, sample, name) {
			for column, want := range row {
				if got := rows[i][column]; got != want {
					t.Errorf("%s, row %d: %s is %q, and was %q", name, i, column, got, want)
				}
			}
		}
	}
}

func TestInterruptedFoldersOfTheSecondReleaseResume(t *testing.T) {
	for name, check := range closedForms {
		t.Run(name, func(t *testing.T) {
			sample := filepath.Join(secondRelease, name, "interrupted")
			dir := copyOf(t, sample)
			shards, err := store.Open(dir)
			must(t, err)
			listing, err := shards.List()
			must(t, err)
			if len(listing.Finished) == 0 || !hasSnapshot(shards, listing) {
				t.Fatalf("the sample lacks a stored shard or a snapshot: %v", listing)
			}
			sweeptest.RunIn(t, dir, shards.Plan)

			for index := range listing.Finished {
				file := filepath.Base(shards.Path(index))
				before, err := os.ReadFile(filepath.Join(sample, "shards", file))
				must(t, err)
				after, err := os.ReadFile(shards.Path(index))
				must(t, err)
				if !bytes.Equal(before, after) {
					t.Errorf("%s was not kept", file)
				}
			}
			manifest, err := dataset.ReadManifest(dir)
			must(t, err)
			by := slices.Sorted(slices.Values(manifest.ComputedBy))
			if len(by) != 2 || !strings.HasPrefix(by[0], "0.2.0+") || by[1] != version.Program() {
				t.Errorf("computed by %v, want 0.2.0 and %s", by, version.Program())
			}
			check(t, dir)
		})
	}
}

func hasSnapshot(shards *store.Store, listing store.Listing) bool {
	underWay := func(run *pb.OpenRun) bool { return len(run.GetSnapshot()) > 0 }
	for index := range listing.Unfinished {
		if slices.ContainsFunc(shards.Checkpoint(index).GetOpen(), underWay) {
			return true
		}
	}
	return false
}

// okRuns returns the rows of bifurcation, which must be so many and all ok.
func okRuns(t *testing.T, dir string, count int) []sweeptest.Row {
	t.Helper()
	runs := sweeptest.Table(t, dir, "bifurcation")
	if len(runs) != count || slices.ContainsFunc(runs, func(r sweeptest.Row) bool { return r["status"] != "ok" }) {
		t.Fatalf("want %d ok runs, and got %v", count, runs)
	}
	return runs
}

// The Brusselator with a = 1 rests at (1, b), and has a Hopf point of frequency 1 at b = 2.
// The sum of its equations is 1 - u, so u averages 1 on a cycle too.
func checkBrusselatorBranches(t *testing.T, dir string) {
	frequencies := map[string]float64{}
	for _, r := range okRuns(t, dir, 3) {
		sweeptest.Near(t, "the mean of u in run "+r["run"], r.Number("mean_u"), 1, 1e-3)
		frequencies[r["b"]] = r.Number("frequency")
	}
	hopfPoints, cycles := 0, 0
	for _, p := range sweeptest.Table(t, dir, "branches") {
		sweeptest.Near(t, "the mean of u on a branch", p.Number("mean_u"), 1, 1e-5)
		switch {
		case p["branch"] != "0" && p["branch"] != "1":
			t.Fatalf("the runs lie on the first two branches, but there is also %v", p)
		case p["kind"] == "steady":
			sweeptest.Near(t, "the steady v", p.Number("mean_v"), p.Number("b"), 1e-8)
		case p["point"] == "0":
			sweeptest.Near(t, "the period at birth", p.Number("period"), 2*math.Pi, 1e-5)
		case p["label"] == "UZ":
			cycles++
			sweeptest.Near(t, "the period against the run's", p.Number("period"), 2*math.Pi/frequencies[p["b"]], 1e-3)
		}
		if p["label"] == "HB" && p["kind"] == "steady" {
			hopfPoints++
			sweeptest.Near(t, "the Hopf point", p.Number("b"), 2, 1e-7)
		}
	}
	if hopfPoints != 1 || cycles != 2 {
		t.Errorf("got %d Hopf points, and %d cycles at the values of the axis", hopfPoints, cycles)
	}
}

// Two nodes of u' = pu - u³, coupled by d, rest together at ±√p or apart at ±√(p - 2d).
func checkBistableStates(t *testing.T, dir string) {
	const d, starts = 0.05, 9
	okRuns(t, dir, 2*starts)
	reached := map[string]float64{}
	states := map[string]int{}
	for _, s := range sweeptest.Table(t, dir, "states") {
		p := s.Number("p")
		mean, amplitude, exponent := math.Sqrt(p), 0.0, -2*p
		if s["regime"] == "stationary" {
			mean, amplitude, exponent = 0, math.Sqrt(2*(p-2*d)), -2*p+6*d
		}
		sweeptest.Near(t, "a state's mean", math.Abs(s.Number("mean_u")), mean, 1e-8)
		sweeptest.Near(t, "a state's amplitude", s.Number("amplitude"), amplitude, 1e-8)
		sweeptest.Near(t, "a state's exponent", s.Number("leading_exponent"), exponent, 1e-6)
		reached[s["p"]] += s.Number("count")
		states[s["p"]]++
	}
	for _, p := range []string{"1", "2"} {
		if reached[p] != starts || states[p] < 2 || states[p] > 4 {
			t.Errorf("at p = %s, %v runs reach %d of the four states", p, reached[p], states[p])
		}
	}
}

// x' = -kx + ξ/2 has the variance 1/(8k). On two nodes, its average over a time T has the relative error 1/√(kT).
func checkOrnsteinUhlenbeck(t *testing.T, dir string) {
	const (
		duration       = 4000
		standardErrors = 4
		stepBias       = 0.03 // the sweep's loose tolerance lets the step be long
	)
	for _, r := range okRuns(t, dir, 9) {
		k := r.Number("k")
		variance := 1 / (8 * k)
		allowed := variance * (stepBias + standardErrors/math.Sqrt(k*duration))
		sweeptest.Near(t, "the variance in run "+r["run"], r.Number("square_mean"), variance, allowed)
	}
}

// The Brusselator with a = 2 has u on a ring of five, and v on the complete graph with d = 10. The two Laplacians
// commute, so a mode of the ring with eigenvalue -λ has the Jacobian [[b - 1 - λ, 4], [-b, -4 - 5d]].
func checkLayeredBrusselator(t *testing.T, dir string) {
	lambda := 2 - 2*math.Cos(2*math.Pi/5)
	threshold := 54 * (1 + lambda) / 50
	growth := func(trace, determinant float64) float64 {
		return trace/2 + math.Sqrt(max(0, trace*trace/4-determinant))
	}
	sweeptest.Near(t, "the threshold", sweeptest.Table(t, dir, "thresholds")[0].Number("threshold"), threshold, 1e-7)
	for _, point := range sweeptest.Table(t, dir, "critical_modes") {
		b := point.Number("b")
		want := max(growth(b-5, 4), growth(b-55-lambda, 4*b-54*(b-1-lambda)))
		sweeptest.Near(t, "the growth rate at b = "+point["b"], point.Number("growth_rate"), want, 1e-7)
	}
	for _, r := range okRuns(t, dir, 12) {
		sweeptest.Near(t, "the mean of u in run "+r["run"], r.Number("mean_u"), 2, 1e-7)
		if patterned := r["regime"] == "stationary"; patterned != (r.Number("b") > threshold) {
			t.Errorf("at b = %s the run is %s", r["b"], r["regime"])
		}
	}
}
