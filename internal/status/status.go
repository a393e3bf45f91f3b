// Package status tells how far the sweep in a folder has come. It changes nothing.
package status

import (
	"context"
	"fmt"
	"path/filepath"
	"time"

	"github.com/turingsweep/turingsweep/internal/link"
	"github.com/turingsweep/turingsweep/internal/output/dataset"
	"github.com/turingsweep/turingsweep/internal/output/store"
	"github.com/turingsweep/turingsweep/internal/progress"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// Status is what `status --json` prints.
type Status struct {
	Name string `json:"name"`
	// State is finished, computed (but not merged), running (under a coordinator that answers) or unfinished.
	State        string `json:"state"`
	Runs         int64  `json:"runs"`
	RunsDone     int64  `json:"runs_done"`
	Shards       int    `json:"shards"`
	ShardsStored int    `json:"shards_stored"`
	Checkpoints  int    `json:"checkpoints"`
	Workers      int64  `json:"workers"`
	SecondsLeft  int64  `json:"seconds_left,omitempty"`

	live     *pb.StatusResponse
	manifest *dataset.Manifest
}

// Read looks at a folder, and asks its coordinator if it has one.
func Read(ctx context.Context, dir string) (*Status, error) {
	manifest, manifestErr := dataset.ReadManifest(dir)
	shards, err := store.Open(dir)
	if err != nil && manifestErr == nil { // the shards were cleared away
		runs := max(manifest.Totals.Runs, manifest.Totals.Points)
		return &Status{Name: manifest.Name, State: "finished", Runs: runs, RunsDone: runs, manifest: manifest}, nil
	} else if err != nil {
		return nil, err
	}
	listing, err := shards.List()
	if err != nil {
		return nil, err
	}
	s := &Status{
		Name: shards.Plan.Name(), State: "unfinished", Runs: shards.Plan.Runs(),
		Shards: shards.Shards(), ShardsStored: len(listing.Finished), Checkpoints: len(listing.Unfinished),
	}
	for shard := range listing.Finished {
		s.RunsDone += shards.Shard(shard).GetRuns()
	}
	switch s.live = ask(ctx, dir); {
	case s.live != nil:
		s.State, s.RunsDone, s.Workers, s.SecondsLeft = "running", s.live.GetEndedRuns(), s.live.GetWorkers(), s.live.GetTimeLeft().GetSeconds()
	case s.ShardsStored == s.Shards && manifestErr == nil:
		s.State, s.manifest = "finished", manifest
	case s.ShardsStored == s.Shards:
		s.State = "computed"
	}
	return s, nil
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
	return []dataset.Line{
		{Label: "sweep", Text: s.Name}, state,
		{Label: "runs", Text: fmt.Sprintf("%d of %d done (%d%%)", s.RunsDone, s.Runs, 100*s.RunsDone/s.Runs)},
		{Label: "shards", Text: fmt.Sprintf("%d of %d stored, %d with a checkpoint", s.ShardsStored, s.Shards, s.Checkpoints)},
	}
}
