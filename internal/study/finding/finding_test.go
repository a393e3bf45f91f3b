package finding

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/design"
)

func alongP(starts int64) *design.Grid {
	axis := design.Axis{Target: design.Target{Name: "p"}, Scale: design.Listed([]float64{1, 2})}
	return &design.Grid{Axes: []design.Axis{axis}, Networks: 1, Starts: starts}
}

// The phrases are put together by hand from the values.
func TestFindingsSayWhatTheirValuesMean(t *testing.T) {
	nan := math.NaN()
	birth, fold := Point{First: true, Value: 3}, Point{Label: Fold, Value: 3.5, Distance: 0.5}
	branch := func(b Branch) Finding { return Stability{Parameter: "p", FromThreshold: true, Branches: []Branch{b}} }
	richest := RichestPlace{States: 3, At: []Coordinate{{"p", 2}}, Regime: engine.UniformOscillation}
	for _, c := range []struct {
		finding Finding
		says    string
		not     string
	}{
		{Wave{Wavelength: 2, Speed: 0}, "wavelength 2, and stands", "travels"},
		{Wave{Wavelength: 2, Speed: nan}, "neither stands nor travels", "NaN"},
		{Loop{Parameter: "p", Appears: [2]float64{1, 2}, Disappears: [2]float64{nan, nan}},
			"between p = 1 and 2, and never disappears", "NaN"},
		{Loop{Appears: [2]float64{nan, nan}, Disappears: [2]float64{nan, nan}, Gap: Gap{Compared: 3, Skipped: 1}},
			"could not be compared at 1 of 4 values", "never"},
		{Branches{Count: 2, Labels: map[string]int{Hopf: 2, Fold: 1, End: 4}}, "2, with 1 fold, 2 Hopf points.", "\n"},
		{Branches{Count: 1, AtLimit: 1}, "1 would go on", "repeated"},
		// Words in a message cause nothing.
		{Branches{Count: 1, Lost: 1, FirstLoss: "repeated max_points"}, "The first: repeated max_points.", "go on"},
		{Branches{Count: 3, Firsts: []float64{1, 2, 7}, Coordinate: "p"}, "median p of 2, from 1 to 7", "fold"},
		{
			branch(Branch{Origin: FromCrossing, Mode: 4, Followed: true, Stable: [][2]Point{{birth, fold}}}),
			"The pattern of mode 4 (branch 0) is stable from its birth to a fold at distance 0.5.", "3.5",
		},
		{branch(Branch{Followed: true}), "unstable throughout", "far"},
		{branch(Branch{Followed: true, Unfinished: true}), "unstable as far as it was followed", "throughout"},
		{branch(Branch{Followed: true, Doubtful: true, Unfinished: true}), "not known to be stable", "unstable"},
		{States{Grid: alongP(1), Richest: richest}, "one start cannot show", "commonest"},
		{States{Grid: alongP(9), Places: 2, Several: 1, Richest: richest}, "at most 3 (p = 2)", "-oscillation"},
		{Refinement{Grid: alongP(1), Points: 2, Finest: 2, Boundaries: []float64{1, 2}}, "of p = 1, 2", "No bound"},
		{Refinement{Grid: alongP(1), Points: 1, Finest: 9, Boundaries: []float64{1}}, "is 50% of", "either side"},
		{
			Synchrony{Moving: 1, Crossings: 1, First: SynchronyLoss{Parameter: "D", Threshold: 12.34567, Error: 0.021}},
			"as D rises above 12.346 ± 0.021", "first of",
		},
		{Unsettled{Ensemble: true}, "the ensemble table leaves them out", "average: 0"},
	} {
		text := NoteOf(c.finding).Text
		if !strings.Contains(text, c.says) || strings.Contains(text, c.not) {
			t.Errorf("%+v says %q, want %q without %q", c.finding, text, c.says, c.not)
		}
	}
}

func TestADigestListsFewValuesAndGivesTheExtremesOfMore(t *testing.T) {
	for want, values := range map[string][]float64{
		"7 at p = 0, 5 at 2; no value at 1 of 3 grid points": {7, math.NaN(), 5},
		"lowest -1 at p = 3, highest 123456 at 1":            {2, 123456, 3, -1, 4},
		"2 at all 5 grid points":                             {2, 2, 2.00001, 2, 2},
		"":                                                   {math.NaN()},
	} {
		var d Digest
		at := design.Place{Coordinates: make([]float64, 1)} // the merge reuses it too
		for i, v := range values {
			at.Coordinates[0] = float64(i)
			d.Add(Reading{At: at, Value: v})
		}
		if got := d.describe(alongP(1)); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestASpreadKeepsItsDigitsOnALargeOffset(t *testing.T) {
	const offset = 1e9
	var s Spread
	for _, v := range []float64{4, 1, 5, 2, 3} {
		s.Add(offset+v, v)
	}
	m := s.Threshold
	deviation := math.Sqrt(2.5)
	if !(math.Abs(m.Mean-offset-3) < 1e-6 && math.Abs(m.Deviation-deviation) < 1e-6) ||
		m.Min != offset+1 || m.Max != offset+5 || s.Networks != 5 {
		t.Errorf("got %+v", s)
	}
}

func TestAStoredNoteKeepsItsStatementsAndTheirItems(t *testing.T) {
	indices := []Index{{Name: "a", Total: [3]float64{0.25, 0, 1}}, {Name: "b", Total: [3]float64{0.5, 0, 1}}}
	found := Sensitivity{
		{Indices: indices, Basis: Basis{Quantity: "x", PointsUsed: 64}},
		{Basis: Basis{Quantity: "y", Verdict: TooFewPoints}},
	}
	var want []string
	for _, s := range found.statements() {
		want = append(want, s.text+" "+strings.Join(s.items, "; "))
	}
	got := NoteOf(found).runOn()
	if !slices.Equal(got, want) || !strings.HasPrefix(got[0], "of x: b: total 0.500") {
		t.Errorf("got %q, want %q with the largest total first", got, want)
	}
}

func TestTheSummaryAndThePageSayTheSameInTheirOwnOrder(t *testing.T) {
	s := Summary{
		Totals: Totals{
			Runs: 3, Status: map[string]int64{"ok": 2, "diverged": 1}, Examples: map[string]string{"diverged": "run 2"},
			Points: 3, Instability: map[string]int64{"local": 3}, Extinct: 1,
		},
		Notes: []Note{
			{labelUnsettled, "U.\nV."}, {labelStability, "A.\nB.\nC."}, {labelBranches, "3.\nMore."},
			{"novel", "n"}, {labelStates, "s"},
		},
	}
	lines := []Line{
		{"states", "s"}, {"novel", "n"},
		{"stability", "A."}, {"", "B."}, {"", "C."}, {"branches", "3."}, {"", "More."},
		{"points", "3: 3 local (unstable even without dispersal)"},
		{"runs", "3: 2 ok, 1 diverged"}, {"", "first diverged: run 2"}, {"", "U."}, {"", "V."},
		{"extinction", "in 1 of 3 runs"},
	}
	if got := s.Lines(); !slices.Equal(got, lines) {
		t.Errorf("the summary is %q", got)
	}
	paragraphs := []string{
		"A. B.", "C.", "Branches: 3. More.", "End states: s.", "Novel — n.",
		"There is no linear analysis: why.",
		"Grid points: 3, of which 3 local (unstable even without dispersal).",
		"Runs: 3, of which 2 ok, 1 diverged.", "A species died out in 1 of 3 runs.",
	}
	if got := s.Paragraphs(Linear{Refusal: "why"}); !slices.Equal(got, paragraphs) {
		t.Errorf("the page says %q", got)
	}
	if got := s.Warnings(); !slices.Equal(got, []string{"1 of 3 runs are diverged. The first is run 2.", "U. V."}) {
		t.Errorf("the warnings are %q", got)
	}
}

func TestOnlyAModeMakesATuringInstability(t *testing.T) {
	for _, eigenvalue := range []*float64{nil, new(-1.0)} {
		first := &Onset{Threshold: Threshold{Instability: "stationary", Eigenvalue: eigenvalue}}
		text := Linear{First: first}.sentences()[0]
		if strings.Contains(text, "Turing") != (eigenvalue != nil) {
			t.Errorf("with the eigenvalue %v: %s", eigenvalue, text)
		}
	}
}
