package page

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/turingsweep/turingsweep/internal/output/report/results"
	"github.com/turingsweep/turingsweep/internal/study/finding"
)

// The tests that run a sweep import this package, and so lie outside it.
var (
	OnsetOf     = onsetOf
	NewExplorer = newExplorer
)

func TestNumbersAreRoundedToValidJSON(t *testing.T) {
	data, err := json.Marshal([]any{numbers{math.Pi, math.NaN(), -1e-30}, coordinates{math.Pi}, known(math.Inf(1))})
	if want := "[[3.142,0,-1e-30],[3.14159265],null]"; string(data) != want || err != nil {
		t.Errorf("got %s and %v, want %s", data, err, want)
	}
}

func TestLossesAndChangesAreChosenBeforeOtherPoints(t *testing.T) {
	const count, most, change = 100, 10, 37
	var b results.Branch
	for i := range count {
		p := results.BranchPoint{Number: i, Parameter: float64(i), Amplitude: 1, Label: finding.Fold}
		b.Points = append(b.Points, p)
	}
	b.Points[change].Before = results.Stable
	b.Points[change].After = results.Unstable
	b.Points[change+1].Label = finding.Lost
	b.Points[0].Label = ""
	chosen, all := choosePoints(&results.Diagram{Branches: []results.Branch{b}}, most)
	var kept []int
	for _, c := range chosen {
		kept = append(kept, c.point.Number)
	}
	if all != count-1 || len(kept) > most || !slices.IsSorted(kept) ||
		!slices.Contains(kept, change) || !slices.Contains(kept, change+1) {
		t.Errorf("of %d points, %v are chosen", all, kept)
	}
}
