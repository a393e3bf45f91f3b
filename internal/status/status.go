// Package status tells how far the sweep in a folder has come. It changes nothing.
package status

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/turingsweep/turingsweep/internal/claim"
	"github.com/turingsweep/turingsweep/internal/link"
	"github.com/turingsweep/turingsweep/internal/output/dataset"
	"github.com/turingsweep/turingsweep/internal/output/store"
	"github.com/turingsweep/turingsweep/internal/progress"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/work"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// Status is what `status --json` prints.
type Status struct {
	Name string `json:"name"`
	// State is finished, computed (but not merged), running or unfinished.
	State        string `json:"state"`
	Runs         int64  `json:"runs"`
	RunsDone     int64  `json:"runs_done"`
	Shards       int    `json:"shards"`
	ShardsStored int    `json:"shards_stored"`
	Checkpoints  int    `json:"checkpoints"`
	Workers      int64  `json:"workers"`
	SecondsLeft  int64  `json:"seconds_left,omitempty"`
	// Percent also counts what is done of the runs under way.
	Percent int64 `json:"percent"`

	live     *pb.StatusResponse
	manifest *dataset.Manifest
	// damage is that which hides the later rounds of a refinement, and units says what Runs counts.
	damage error
	units  string
}

// Read looks at a folder, and asks its coordinator if it has one.
func Read(ctx context.Context, dir string) (*Status, error) {
	manifest, manifestErr := dataset.ReadManifest(dir)
	shards, err := store.Open(dir)
	if err != nil && manifestErr == nil { // the shards were cleared away
		runs := max(manifest.Totals.Runs, manifest.Totals.Points)
		return &Status{Name: manifest.Name, State: "finished", Runs: runs, RunsDone: runs, Percent: 100, manifest: manifest}, nil
	} else if err != nil {
		return nil, err
	}
	listing, err := shards.List()
	if err != nil {
		return nil, err
	}
	damaged, damage := shards.Hidden()
	if damage != nil {
		delete(listing.Finished, damaged)
	}
	s := &Status{
		damage: damage, units: work.UnitsName(study.Of(shards.Plan)),
		Name: shards.Plan.Name(), State: "unfinished", Runs: shards.Units(),
		Shards: shards.Shards(), ShardsStored: len(listing.Finished), Checkpoints: len(listing.Unfinished),
	}
	s.live = ask(ctx, dir)
	running := s.live != nil
	if !running {
		s.live, running = gather(dir, shards, listing)
	}
	switch s.RunsDone, s.Percent = s.live.GetEndedRuns(), progress.Percent(s.live); {
	case running:
		s.State, s.Workers, s.SecondsLeft = "running", s.live.GetWorkers(), s.live.GetTimeLeft().GetSeconds()
	case s.ShardsStored == s.Shards && manifestErr == nil:
		s.State, s.manifest = "finished", manifest
	case s.ShardsStored == s.Shards:
		s.State = "computed"
	}
	return s, nil
}

// gather adds up what those at work in a folder have reported there, and what is stored of the other shards.
func gather(dir string, shards *store.Store, listing store.Listing) (sum *pb.StatusResponse, running bool) {
	sum = &pb.StatusResponse{Runs: shards.Units()}
	holders := slices.DeleteFunc(claim.Holders(dir), func(h claim.Holder) bool { return h.Runs == 0 || !h.Alive() })
	reporting, parts, left := map[int]bool{}, 1, 0.0
	for _, h := range holders {
		if len(reporting) > 0 && h.Parts != parts { // a split of another size overlaps this one
			continue
		}
		reporting[h.Part], parts, left = true, max(1, h.Parts), max(left, h.SecondsLeft)
		sum.EndedRuns, sum.BegunRuns, sum.Workers, sum.OpenEnded = sum.EndedRuns+h.Ended, sum.BegunRuns+h.Begun, sum.Workers+h.Workers, h.OpenEnded
	}
	for shard := range shards.Shards() {
		switch {
		case reporting[shard%parts]:
		case listing.Finished[shard]:
			sum.EndedRuns += shards.Shard(shard).GetRuns()
		case listing.Unfinished[shard]:
			sum.EndedRuns += int64(len(shards.Checkpoint(shard).GetEnded()))
			fallthrough
		default:
			sum.OpenEnded = true // its part has yet to start
		}
	}
	if left > 0 {
		sum.TimeLeft = durationpb.New(time.Duration(left * float64(time.Second)))
	}
	return sum, len(holders) > 0
}

// ask returns nil if no coordinator answers.
func ask(ctx context.Context, dir string) *pb.StatusResponse {
	file, err := link.Read(filepath.Join(dir, link.FileName))
	if err != nil || file.Finished {
		return nil
	}
	conn, err := file.Dial()
	if err != nil {
		return nil
	}
	defer conn.Close()
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	reply, _ := pb.NewCoordinatorServiceClient(conn).Status(ctx, &pb.StatusRequest{})
	return reply
}

// Lines describes the status.
func (s *Status) Lines(dir string) []dataset.Line {
	state := dataset.Line{Label: "state", Text: s.State}
	switch s.State {
	case "finished":
		return append(s.manifest.Summary(dir), state)
	case "running":
		state.Text += fmt.Sprintf("; workers: %d, time left: %s", s.Workers, progress.TimeLeft(s.live))
	case "computed":
		state.Text += "; `turingsweep merge` writes the tables"
	}
	if s.damage != nil {
		state.Text += fmt.Sprintf("; %v, and running the sweep again recomputes it", s.damage)
	}
	done := fmt.Sprintf("%d of %d done (%d%%)", s.RunsDone, s.Runs, s.Percent)
	if s.units != "runs" {
		done += ", counting " + s.units
	}
	return []dataset.Line{
		{Label: "sweep", Text: s.Name}, state,
		{Label: "runs", Text: done},
		{Label: "shards", Text: fmt.Sprintf("%d of %d stored, %d with a checkpoint", s.ShardsStored, s.Shards, s.Checkpoints)},
	}
}
