package tables

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/spec"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/table"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// transcript is an Output that keeps some cells of each row, and the findings.
type transcript struct {
	merge    *Merge
	columns  []string
	rows     []string
	findings map[string]finding.Finding
}

func (*transcript) HasFirstRelease() bool { return false }
func (*transcript) Scratch() string       { return "" }

func (o *transcript) Note(f finding.Finding) { o.findings[f.Label()] = f }

func (o *transcript) Write(name string, r *table.Row) {
	all := o.merge.Tables()
	row := name
	for _, c := range all[slices.IndexFunc(all, func(t Table) bool { return t.Name == name })].Columns {
		switch {
		case !slices.Contains(o.columns, c.Name):
		case c.Type == table.String:
			row += " " + c.Cell(r).Text
		default:
			row += fmt.Sprint(" ", c.Cell(r).Number)
		}
	}
	o.rows = append(o.rows, row)
}

// sweepAlong returns one on a single node, with these values of p.
func sweepAlong(t *testing.T, protocol string, values ...float64) *study.Sweep {
	s := study.New()
	s.Species = []string{"u"}
	s.Topology = spec.Topology{Kind: "star", Nodes: 1}
	axis := design.Axis{Target: design.Target{Name: "p"}, Scale: design.Listed(values)}
	s.Grid = design.Grid{Axes: []design.Axis{axis}, Networks: 1, Starts: 1}
	s.Protocol = study.Protocols[slices.IndexFunc(study.Protocols, func(p study.Protocol) bool {
		return p.Name() == protocol
	})]
	if err := s.Protocol.Arrange(&s.Grid); err != nil {
		t.Fatal(err)
	}
	return s
}

// merged passes some rows of one source through a sweep's merge, with any further stages.
func merged(t *testing.T, s *study.Sweep, source string, rows []*table.Row, columns string, more ...stage) *transcript {
	m, err := NewMerge(s, true)
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	out := &transcript{merge: m, columns: strings.Fields(columns), findings: map[string]finding.Finding{}}
	err = m.include(more...)
	m.Add(func(yield func(string, *table.Row) bool) {
		for _, r := range rows {
			yield(source, r)
		}
	}, out)
	if err := cmp.Or(err, m.End(out)); err != nil {
		t.Fatal(err)
	}
	return out
}

func TestAUnitMayGiveRowsOfAnyTableAndAStageMayReadThem(t *testing.T) {
	s := sweepAlong(t, "linear", 1, 2)
	var rows []*table.Row
	for i := range 2 {
		at := s.Grid.Place(int64(i))
		point := &pb.Point{Stability: &pb.Stability{Instability: "stable"}, Tables: []*pb.Table{
			{Name: "counts", Columns: []string{"k"}, Values: []float64{10, 20}[:i+1]},
			{Name: CriticalModes, Columns: []string{"instability"}, Values: []float64{0}, Texts: []string{"given"}},
		}}
		rows = append(rows, &table.Row{Place: at, Values: at.Coordinates, Analysis: point, Stability: point.Stability})
	}
	counts := Table{"counts", append(placeColumns(&s.Grid, everyAxis), table.Named(spec.Column{Name: "k"})...)}
	sum := 0.0
	add := func(r *table.Row, _ Output) { sum += r.Cells.Number("k") }
	out := merged(t, s, StoredRuns, rows, "p k instability", stage{Table: counts}, stage{reads: readers{"counts": add}})
	want := []string{
		"critical_modes 1 stable", "counts 1 10", "critical_modes 1 given",
		"critical_modes 2 stable", "counts 2 10", "counts 2 20", "critical_modes 2 given",
	}
	if !slices.Equal(out.rows, want) || sum != 40 {
		t.Errorf("got %q, and the sum %v", out.rows, sum)
	}
}

func TestALoopSkipsRunsThatAreNotOK(t *testing.T) {
	s := sweepAlong(t, "hysteresis", 1, 2, 3, 4)
	var rows []*table.Row
	// The axis goes 1, 2, 3, 4 and back. The pattern is there from 4 until 2, and the run at 3 shows nothing.
	for i, regime := range strings.Fields("uniform uniform ? stationary stationary stationary stationary uniform") {
		run := &pb.Run{Status: string(engine.OK), Regime: regime}
		if regime == "?" {
			run = &pb.Run{Status: string(engine.NotConverged), Regime: "stationary"}
		}
		at := s.Grid.Place(int64(i))
		rows = append(rows, &table.Row{Place: at, Values: at.Coordinates, Result: run})
	}
	out := merged(t, s, StoredRuns, rows, "width unsettled_runs")
	want := finding.Loop{Parameter: "p", Appears: [2]float64{2, 4}, Disappears: [2]float64{2, 1}}
	got, _ := out.findings[want.Label()].(finding.Loop)
	if got.Appears != want.Appears || got.Disappears != want.Disappears || !slices.Contains(out.rows, "hysteresis 1.5 1") {
		t.Errorf("got %v and %q", out.findings, out.rows)
	}
}

func TestTheFitFindsAPowerLawBeforeAJump(t *testing.T) {
	const threshold, power = 2, 0.5
	for _, side := range []float64{1, -1} {
		var curve amplitudeCurve
		for i, distance := range []float64{0.001, 0.004, 0.016, 0.064} {
			amplitude := 3 * math.Pow(distance, power)
			if i == 3 {
				amplitude *= 100
			}
			curve.add(&table.Row{
				Place:     design.Place{Point: int64(i)},
				Values:    []float64{threshold + side*distance},
				Result:    &pb.Run{Amplitude: amplitude},
				Stability: &pb.Stability{Instability: "stationary", UnstableModes: 1},
				Cells:     table.Cells{Columns: []string{attractorColumn}},
			})
		}
		at := &pb.Threshold{Value: threshold, GrowthSlope: side, Stability: &pb.Stability{Multiplicity: 1}}
		fit := curve.fit(at, math.Inf(1))
		if !(math.Abs(fit.Exponent-power) < 1e-9) || fit.Points != 3 || fit.Error > 1e-9 {
			t.Errorf("on the side %v, got %+v", side, fit)
		}
	}
}
