package document

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func parsed(t *testing.T, text string) *Node {
	t.Helper()
	n, err := Parse("f.yaml", "folder", text)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func TestValuesAreReadAsWritten(t *testing.T) {
	root := parsed(t, "a: &x {n: 1/8, w: 1e3, s: Off, t: 007, c: Two, f: g.csv}\nb: *x")
	var r Reader
	b := root.Get("b")
	got := []any{
		r.Number(b.Get("n"), 0), r.Whole(b.Get("w"), 0, 0, 1000), r.Bool(b.Get("s"), true), r.Text(b.Get("t"), ""),
		r.Choice(b.Get("c"), "one", "two"), r.File(b.Get("f")), b.Get("n").Path(),
		r.Positive(b.Get("absent").Get("too"), 4),
	}
	want := []any{0.125, int64(1000), false, "007", "two", filepath.Join("folder", "g.csv"), "b.n", 4.0}
	if !slices.Equal(got, want) || r.Err() != nil {
		t.Errorf("got %v and %v, want %v", got, r.Err(), want)
	}
}

func TestTheFirstComplaintNamesItsLineAndKey(t *testing.T) {
	root := parsed(t, "a:\n  half: 0.5\n\n  list: [1, ~]\n  zero: 0\n  dtt: 1")
	a := root.Get("a")
	for want, read := range map[string]func(*Reader){
		"f.yaml:2: a.half: must be a whole number":  func(r *Reader) { r.Whole(a.Get("half"), 0, 0, 9) },
		"f.yaml:4: a.list: expected a single value": func(r *Reader) { r.Number(a.Get("list"), 0) },
		"f.yaml:4: a.list: an item is empty":        func(r *Reader) { r.Items(a.Get("list")) },
		"f.yaml:5: a.zero: must be above zero":      func(r *Reader) { r.Positive(a.Get("zero"), 1) },
		"f.yaml:5: a.zero: must be from 1 to 9":     func(r *Reader) { r.Whole(a.Get("zero"), 1, 1, 9) },
		`f.yaml:1: a: "dt" is missing`:              func(r *Reader) { r.Need(a, "dt") },
		`f.yaml:6: a: unknown key "dtt"; did you mean "dt"`: func(r *Reader) {
			r.Keys(a, "half", "list", "zero", "dt")
		},
	} {
		var r Reader
		read(&r)
		r.Fail(root, "a later fault")
		if !strings.HasPrefix(r.Err().Error(), want) {
			t.Errorf("got %v, want %s", r.Err(), want)
		}
	}
}

func TestMisleadingDocumentsAreRefused(t *testing.T) {
	multiplying := "a0: &a0 [1, 1]\n"
	for i := 1; i < 20; i++ {
		multiplying += fmt.Sprintf("a%d: &a%[1]d [*a%d, *a%[2]d]\n", i, i-1)
	}
	for text, want := range map[string]string{
		"a: 1\nb: 2\na: 3": "f.yaml:3: a: the key is given twice; first on line 1",
		"a: [0,1, 0,2]":    "write decimals with a point",
		"a: 1\n---\nb: 2":  "f.yaml:2: not valid YAML: a second document",
		"a:\n\tb: 1":       "indent with spaces",
		"[a]: 1":           "a key must be a name",
		multiplying:        "aliases expand",
	} {
		_, err := Parse("f.yaml", "", text)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30q gives %v, want %s", text, err, want)
		}
	}
}

func TestAnOverrideEqualsAnEditOfTheText(t *testing.T) {
	for _, c := range [][3]string{
		{"{a: {b: 1, c: 2}}", "a.b=[3, 4]", "{a: {b: [3, 4], c: 2}}"},
		{"{a: {b: 1, c: 2}}", "a.b=", "{a: {c: 2}}"},
		{"{a: 1}", "x.y.z=p=q", "{a: 1, x: {y: {z: p=q}}}"},
		{"{sweep: {}}", "sweep.network.nodes.points=3", "{sweep: {network.nodes: {points: 3}}}"},
		{"{start: noise}", "start.size=2", "{start: {kind: noise, size: 2}}"},
	} {
		root := parsed(t, c[0])
		err := root.Override(c[1])
		difference := Difference(parsed(t, c[2]), root)
		if err != nil || difference != "" {
			t.Errorf("%s with %s: %v %s", c[0], c[1], err, difference)
		}
	}
	for _, malformed := range []string{"a", "a..b=1", "a=[1"} {
		if parsed(t, "{}").Override(malformed) == nil {
			t.Errorf("%s is accepted", malformed)
		}
	}
}

func TestADifferenceIsNamed(t *testing.T) {
	before := parsed(t, "{a: {x: 1, y: [1, 2]}}")
	for now, want := range map[string]string{
		"a:\n  x: 1\n  y: [1, 2]":      "",
		"{a: {x: 2, y: [1, 2]}}":       "a.x was 1 and is now 2",
		"{a: {x: 1, y: [1, 3]}}":       "a.y was 2 and is now 3",
		"{a: {x: 1, y: [1]}}":          "a.y has changed",
		"{a: {y: [1, 2]}}":             "a.x is gone",
		"{a: {x: 1, y: [1, 2], z: 0}}": "a.z is new",
		"{a: {y: [1, 2], x: 1}}":       "the order under a has changed",
	} {
		if got := Difference(before, parsed(t, now)); got != want {
			t.Errorf("%s gives %q, want %q", now, got, want)
		}
	}
}

func TestWrittenTextIsReadBackAsJSONAndAsYAML(t *testing.T) {
	awkward := []rune("a \"\\/<&:#\n\t\x00\x7f\u0085\u00a0\u2028\ufeff\uffffβ😀")
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		text := ""
		for range 6 {
			text += string(awkward[rng.IntN(len(awkward))])
		}
		data, err := Object{}.With("z", text).With("a", 1).MarshalJSON()
		var decoded struct{ Z string }
		if err := cmp.Or(err, json.Unmarshal(data, &decoded)); err != nil {
			t.Fatal(err)
		}
		var r Reader
		first := r.Entries(parsed(t, string(data)))[0]
		if decoded.Z != text || r.Text(first, "") != text {
			t.Errorf("%q is written as %s, and read as %q", text, data, r.Text(first, ""))
		}
	}
}
