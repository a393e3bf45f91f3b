package sweeps

import (
	"reflect"
	"strings"
	"testing"

	"github.com/turingsweep/turingsweep/engine"
)

func TestConflictingMeasuresAreRefused(t *testing.T) {
	for measures, want := range map[string]string{
		"[{transients: {predator: h}}, {clusters: {predator: p}}]": "this is h, but measure.clusters.predator is p",
		"[{clusters: {window: 40}}, {transients: {window: 30}}]":   "this is 30, but measure.clusters.window is 40",
		"[{series: {points: 5}}, {series: {points: 6}}]":           "this is 6, but measure.series.points is 5",
	} {
		if _, err := Load("holland-fig3", "measure="+measures); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", measures, err, want)
		}
	}
}

func TestASweepMeasuresWhatItsResolvedFormDoes(t *testing.T) {
	for measures, want := range map[string]engine.Measures{
		"[{transients: {predator: h, prey: p}}, clusters]":         {Clusters: true, Transients: true, Prey: 1},
		"[{transients: {window: 30}}, {clusters: {window: 3*10}}]": {Clusters: true, Transients: true, Predator: 1, Window: 30},
		"[{clusters: {every: 7}}, clusters, dispersion]":           {Clusters: true, Predator: 1, Every: 7},
		"[{series: {points: 5}}, {series: {node_points: 6}}]":      {Series: true, SeriesPoints: 5, NodePoints: 6},
	} {
		p, err := Load("holland-fig3", "measure="+measures)
		if err != nil {
			t.Fatal(err)
		}
		again, err := Parse(p.Resolved())
		if err != nil || !reflect.DeepEqual(p.Measures(), want) || !reflect.DeepEqual(again.Measures(), want) {
			t.Errorf("%s: got %+v, %v", measures, p.Measures(), err)
		}
	}
}

// The release read this manifest back with the predator of transients, and the longer window.
func TestAStoredSweepWithAConflictStillOpens(t *testing.T) {
	p, err := Load("../testdata/formats/1-manifests/conflicting-measures.json")
	if err != nil {
		t.Fatal(err)
	}
	again, err := Parse(p.Resolved()) // as a worker does
	if err != nil {
		t.Fatal(err)
	}
	if m := again.Measures(); m.Predator != 0 || m.Window != 40 || !strings.Contains(strings.Join(p.Notes(), ""), "two values of the option predator") {
		t.Errorf("got %+v, with the notes %q", m, p.Notes())
	}
}
