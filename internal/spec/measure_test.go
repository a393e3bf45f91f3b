package spec

import (
	"reflect"
	"strings"
	"testing"
)

func TestACloneSharesNothing(t *testing.T) {
	build := func() Measures {
		return Measures{Competitors: []int{1}, Others: map[string]map[string][]float64{"m": {"k": {1}}}}
	}
	original := build()
	clone := original.Clone()
	if !reflect.DeepEqual(clone, original) {
		t.Fatalf("the clone is %+v", clone)
	}
	clone.Competitors[0] = 2
	clone.Others["m"]["k"][0] = 2
	clone.Others["m"]["new"] = nil
	clone.Others["new"] = nil
	if !reflect.DeepEqual(original, build()) {
		t.Errorf("the original is now %+v", original)
	}
}

func TestMeasuresAreProbedByRankAndSharedOnesOnce(t *testing.T) {
	registered := MeasureKinds
	t.Cleanup(func() { MeasureKinds = registered })
	MeasureKinds = nil
	layout := func(Measures, []string) []Table { return nil }
	for _, k := range []MeasureKind{
		{Kind: Kind[Measures]{Name: "a"}, Rank: 3, Layout: layout, Shares: "b"},
		{Kind: Kind[Measures]{Name: "b"}, Rank: 2, Layout: layout},
		{Kind: Kind[Measures]{Name: "c"}, Rank: 1, Layout: layout},
		{Kind: Kind[Measures]{Name: "d"}, Analytic: true},
	} {
		RegisterMeasure(k)
	}
	for asked, want := range map[string]string{"a b c d": "c b", "a c": "c a", "d": ""} {
		var m Measures
		for name := range strings.FieldsSeq(asked) {
			kind, _ := Find(MeasureKinds, name)
			kind.Add(&m, nil)
		}
		if got := strings.Join(Names(m.Probed()), " "); got != want {
			t.Errorf("%q is probed as %q, want %q", asked, got, want)
		}
	}
}

func TestAnOptionGoesToItsFieldOrElseToOthers(t *testing.T) {
	kind := MeasureKind{Kind: Kind[Measures]{Name: "m"}}
	var m Measures
	kind.Add(&m, nil)
	kind.Set(&m, Option[Measures]{Name: "window", Set: func(m *Measures, v Value) { m.Window = v[0] }}, Value{2})
	kind.Set(&m, Option[Measures]{Name: "other"}, Value{3})
	want := Measures{Window: 2, Others: map[string]map[string][]float64{"m": {"other": {3}}}}
	if !reflect.DeepEqual(m, want) || !kind.In(m) {
		t.Errorf("got %+v", m)
	}
}
