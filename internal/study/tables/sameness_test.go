package tables

import (
	"testing"

	"github.com/turingsweep/turingsweep/internal/spec"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

func TestAWideErrorBarJoinsNoTwoStates(t *testing.T) {
	var runs []*pb.Run
	for i, v := range [][2]float64{{0.6, 1}, {0, 0.01}, {1, 0.01}, {5, 0.01}} {
		runs = append(runs, &pb.Run{Run: int64(i), Tables: []*pb.Table{{
			Name: spec.SignatureTable, Columns: make([]string, spec.SignatureColumns), Values: []float64{0, v[0], v[1], 0},
		}}})
	}
	states := sortIntoStates(runs)
	if len(states) != 3 {
		t.Fatalf("got %d states", len(states))
	}
	for i, want := range []struct {
		run, count int
		blurred    bool
	}{{2, 2, true}, {1, 1, true}, {3, 1, false}} {
		if s := states[i]; s.example != runs[want.run] || s.count != want.count || s.blurred != want.blurred {
			t.Errorf("state %d is %+v, want %+v", i, s, want)
		}
	}
}
