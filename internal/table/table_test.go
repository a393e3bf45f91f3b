package table

import (
	"errors"
	"math"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

type outcome struct {
	amplitude, depth float64
	turns            int64
	shape, colour    string
}

var record = Record[outcome, pb.Run]{
	Message: func(r *Row) *pb.Run { return r.Result },
	Tables:  func(m *pb.Run) *[]*pb.Table { return &m.Tables },
}

var fields = []Field[outcome, pb.Run]{
	New[pb.Run](1, "depth", func(o *outcome) float64 { return o.depth }),
	New[pb.Run](1, "turns", func(o *outcome) int64 { return o.turns }),
	New[pb.Run](1, "shape", func(o *outcome) string { return o.shape }),
	New[pb.Run](1, "colour", func(o *outcome) string { return o.colour }),
	Typed("amplitude", func(o *outcome) float64 { return o.amplitude }, func(m *pb.Run) *float64 { return &m.Amplitude }),
}

func TestOneDeclarationCarriesAColumnOverTheWire(t *testing.T) {
	data, err := proto.Marshal(record.Encode(&outcome{amplitude: 2, depth: 0.5, turns: 3, colour: "red"}, &pb.Run{}, fields))
	arrived := &pb.Run{}
	if err = errors.Join(err, proto.Unmarshal(data, arrived)); err != nil {
		t.Fatal(err)
	}
	columns := record.Columns(nil, fields)
	for i, want := range []Cell{{Number: 0.5}, {Number: 3}, {}, {Text: "red"}, {Number: 2}} {
		if got := columns[i].Cell(&Row{Result: arrived}); got != want {
			t.Errorf("%s is %v, want %v", columns[i].Name, got, want)
		}
	}
	old := &Row{Result: &pb.Run{Amplitude: 2}}
	if !math.IsNaN(columns[0].Cell(old).Number) || !math.IsNaN(columns[1].Cell(old).Number) || columns[3].Cell(old).Text != "" {
		t.Error("in a run that was stored before them, the new columns are not null")
	}
}

func TestNewColumnsComeLastAndYieldTheirNames(t *testing.T) {
	columns := append([]Column{Number("depth", nil), Number("depth_", nil)}, record.Columns(nil, fields)...)
	if err := Arrange("t", columns); err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, c := range columns {
		names = append(names, c.Name)
	}
	if want := []string{"depth", "depth_", "amplitude", "depth__", "turns", "shape", "colour"}; !slices.Equal(names, want) {
		t.Errorf("got %v, want %v", names, want)
	}
	if err := Arrange("t", append(columns, Number("amplitude", nil))); err == nil {
		t.Error("two columns of the first release share a name")
	}
}
