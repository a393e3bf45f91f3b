package engine

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
)

func labelled(b Branch, label string) []BranchPoint {
	return slices.DeleteFunc(slices.Clone(b.Points), func(p BranchPoint) bool { return p.Label != label })
}

func origins(branches []Branch) string {
	var all []string
	for _, b := range branches {
		all = append(all, b.Origin)
	}
	return strings.Join(all, " ")
}

func mustDiagram(t *testing.T, m *Model, scan Scan, options DiagramOptions) []Branch {
	t.Helper()
	branches, err := Diagram(t.Context(), m, network(t, 2, Edge{0, 1}), scan, options)
	if err != nil {
		t.Fatal(err)
	}
	return branches
}

// The branches u² = 1 − r² leave u = 0 at r = −1 and come back at r = 1, so both crossings lead to the same two.
func TestADiagramHasEachBranchOnce(t *testing.T) {
	m := guessed(t, "0", []string{"r"}, [3]string{"u", "u*(1 - r^2 - u^2)", "5"})
	for _, scan := range []Scan{{From: -1.5, To: 1.5, Intervals: 4}, {From: 1.5, To: -1.5, Intervals: 4}} {
		scan.Parameters = []float64{0}
		branches := mustDiagram(t, m, scan, DiagramOptions{Crossings: 3})
		if got := origins(branches); got != "base crossing crossing" {
			t.Fatalf("the branches are %s", got)
		}
		for _, b := range branches[1:] {
			if b.Parent != 0 || len(labelled(b, "UZ")) != 3 {
				t.Errorf("a branch has the parent %d, and passes the values at %v", b.Parent, labelled(b, "UZ"))
			}
			for _, p := range b.Points {
				if !(math.Abs(p.Value*p.Value+p.Means[0]*p.Means[0]-1) < 1e-7) {
					t.Errorf("%+v is not on the circle", p)
				}
			}
		}
		if labelled(branches[1], "UZ")[0].Means[0]*labelled(branches[2], "UZ")[0].Means[0] >= 0 {
			t.Error("the two branches have one sign")
		}
		if got := origins(mustDiagram(t, m, scan, DiagramOptions{Crossings: -1})); got != "base" {
			t.Errorf("without crossings the branches are %s", got)
		}
	}
}

// The isola r² + (u − 2)² = 1/4 touches no other branch, so only a seed finds it.
func TestASeedAddsOnlyABranchThatIsNew(t *testing.T) {
	m := guessed(t, "0", []string{"r"}, [3]string{"u", "u*(0.25 - r^2 - (u - 2)^2)", "20"})
	on := func(r float64) BranchSeed {
		return BranchSeed{Value: r, State: slices.Repeat([]float64{2 + math.Sqrt(0.25-r*r)}, 2)}
	}
	seeds := []BranchSeed{{Value: 0.7, State: []float64{0, 0}}, on(0.2), on(0.3123)}
	branches := mustDiagram(t, m, Scan{Parameters: []float64{0}, From: -1, To: 1, Intervals: 5}, DiagramOptions{Seeds: seeds})
	if got := origins(branches); got != "base run" {
		t.Fatalf("the branches are %s", got)
	}
	folds := labelled(branches[1], "LP")
	if len(folds) != 2 || !(math.Abs(math.Abs(folds[0].Value)-0.5) < 1e-8 && math.Abs(folds[0].Value+folds[1].Value) < 1e-8) {
		t.Errorf("the folds are %+v, want them at ±0.5", folds)
	}
	nearSeed := slices.DeleteFunc(labelled(branches[0], "UZ"), func(p BranchPoint) bool { return math.Abs(p.Value-0.2) > 1e-6 })
	if len(nearSeed) != 1 {
		t.Errorf("the base state has %d points at the seed's value, which is also the scan's", len(nearSeed))
	}
}

// The cycle of radius √r has the period 2π/(1 + r), and the exponent −2r.
func TestADiagramFollowsACycleFromItsHopfPoint(t *testing.T) {
	m := guessed(t, "0", []string{"r"},
		[3]string{"x", "r*x - y - (x + y)*(x^2 + y^2)", "1"}, [3]string{"y", "r*y + x - (y - x)*(x^2 + y^2)", "1"})
	branches := mustDiagram(t, m, Scan{Parameters: []float64{0}, From: -0.1, To: 0.5, Intervals: 3}, DiagramOptions{})
	if got := origins(branches); got != "base crossing" {
		t.Fatalf("the branches are %s", got)
	}
	points := labelled(branches[1], "UZ")
	if len(points) < 2 {
		t.Fatalf("the cycle passes the values at %v", points)
	}
	for _, p := range points {
		if !(math.Abs(p.Period-2*math.Pi/(1+p.Value)) < 1e-6 && math.Abs(p.LeadingExponent+2*p.Value) < 1e-4) || p.Unstable != 0 {
			t.Errorf("got %+v", p)
		}
	}
}

func TestABranchThatJoinsAnotherEndsThere(t *testing.T) {
	at := func(value, mean float64) BranchPoint {
		return BranchPoint{Value: value, Means: []float64{mean}, Label: "UZ"}
	}
	d := diagram{branches: []Branch{
		{Parent: -1, Points: []BranchPoint{at(1, 0)}},
		{Parent: -1, Points: []BranchPoint{at(2, 5), at(3, 6)}},
	}}
	d.addBorn(Branch{Points: []BranchPoint{at(1, 4), at(2, 5), at(3, 6)}})
	if got := d.branches[2].Points; len(got) != 2 || got[1].Label != "EP" || !strings.HasSuffix(got[1].Message, "branch 1") {
		t.Errorf("got %+v", got)
	}
	d.addBorn(Branch{Points: []BranchPoint{{Value: 2.9}, at(3, 6)}})
	if len(d.branches) != 3 || d.branches[1].Parent != 0 {
		t.Errorf("a known branch was added again, or did not gain its parent: %+v", d.branches)
	}
}

func TestADiagramSaysWhyItCannotBeMade(t *testing.T) {
	decay := newModel(t, []string{"r"}, [3]string{"u", "r - u", "1"})
	good, pair := Scan{Parameters: []float64{0}, From: 1, To: 2}, network(t, 2, Edge{0, 1})
	for want, c := range map[string]struct {
		model *Model
		scan  Scan
		seeds []BranchSeed
	}{
		"depend on t":       {newModel(t, []string{"r"}, [3]string{"u", "r*sin(t) - u", "1"}), good, nil},
		"steady state":      {newModel(t, []string{"r"}, [3]string{"u", "r + u^2", "1"}), good, nil},
		"has 1 parameters":  {decay, Scan{From: 1, To: 2}, nil},
		"finite ends":       {decay, Scan{Parameters: []float64{0}, To: math.Inf(1)}, nil},
		"needs a range":     {decay, Scan{Parameters: []float64{0}, From: 1, To: 1}, nil},
		"outside the scan":  {decay, good, []BranchSeed{{Value: 3, State: []float64{3, 3}}}},
		"the whole network": {decay, good, []BranchSeed{{Value: 1, State: []float64{1}}}},
	} {
		_, err := Diagram(t.Context(), c.model, pair, c.scan, DiagramOptions{Seeds: c.seeds})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Diagram(ctx, decay, pair, good, DiagramOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling got %v", err)
	}
}
