package store_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"google.golang.org/protobuf/proto"

	"github.com/turingsweep/turingsweep/internal/badinput"
	"github.com/turingsweep/turingsweep/internal/output/store"
	"github.com/turingsweep/turingsweep/internal/sweeptest"
	"github.com/turingsweep/turingsweep/internal/version"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
	"github.com/turingsweep/turingsweep/sweeps"
)

var must = sweeptest.Must

// It has 20 grid points, whose growth rate is p.
const pitchfork = `
model: {species: [u], parameters: {p: 1}, equations: {u: p*u - u^3}, guess: {u: 0}}
network: {kind: path, nodes: 2}
sweep: {p: {from: -0.75, to: 1.15, points: 20}}
protocol: linear
`

func plan(t *testing.T, overrides ...string) *sweeps.Plan {
	return sweeptest.Load(t, sweeptest.Write(t, "sweep.yaml", pitchfork), overrides...)
}

func create(t *testing.T, overrides ...string) (s *store.Store, dir string) {
	dir = t.TempDir()
	s, err := store.Resume(dir, plan(t, overrides...), nil)
	must(t, err)
	return s, dir
}

func TestAShardsFileIsAsThePackageDrawsIt(t *testing.T) {
	s, _ := create(t)
	result := &pb.ShardResult{Shard: s.Shard(1), ProgramVersion: "v"}
	must(t, s.Put(result))
	payload, err := proto.Marshal(result)
	must(t, err)
	digest := fmt.Sprintf("%x", sha256.Sum256(s.Plan.Resolved()))
	sum := sha256.Sum256(append([]byte(digest), payload...))
	want := slices.Concat([]byte("TSWP"), []byte{version.Format, 0, 0, 0}, sum[:], payload)
	got, err := os.ReadFile(s.Path(1))
	must(t, err)
	if !bytes.Equal(got, want) || filepath.Base(s.Path(1)) != "00000001.shard" {
		t.Errorf("%s holds %x, want %x", s.Path(1), got, want)
	}
}

func TestAnyDamageIsSeen(t *testing.T) {
	s, _ := create(t)
	other, _ := create(t, "ensemble.seed=9")
	written := func(s *store.Store, index int) []byte {
		must(t, s.Put(&pb.ShardResult{Shard: s.Shard(index), ProgramVersion: "v"}))
		data, err := os.ReadFile(s.Path(index))
		must(t, err)
		return data
	}
	check := func(what string, data []byte, want store.Condition) {
		must(t, os.WriteFile(s.Path(0), data, 0o600))
		got, err := s.Inspect(0)
		if got != want || err != nil {
			t.Errorf("%s gives %v and %v", what, got, err)
		}
	}
	whole := written(s, 0)
	check("the file itself", whole, store.Whole)
	check("another shard", written(s, 1), store.Damaged)
	check("another sweep's", written(other, 0), store.Damaged)
	for i := range whole {
		check(fmt.Sprint("a cut at ", i), whole[:i], store.Damaged)
		if i < 4 || i >= 8 { // the format's number is not read: plan.json has the one that counts
			flipped := slices.Clone(whole)
			flipped[i] ^= 1
			check(fmt.Sprint("a flipped bit at ", i), flipped, store.Damaged)
		}
	}
}

func TestShardsHoldEachUnitOnce(t *testing.T) {
	s, _ := create(t, "protocol=independent", "continuation={thresholds: 1, runs: true}")
	read := s.Reader()
	next := int64(0)
	for index := range s.Shards() {
		shard := s.Shard(index)
		if shard.GetFirstRun() != next || next >= 20 && shard.GetRuns() != 1 {
			t.Fatalf("after %d units comes %v", next, shard)
		}
		next += shard.GetRuns()
		must(t, s.Put(&pb.ShardResult{Shard: shard}))
		if !proto.Equal(read(next-1).GetShard(), shard) {
			t.Errorf("unit %d is not found in %v", next-1, shard)
		}
	}
	last := s.Shards() - 1
	if next != 20+4 || s.Units() != next {
		t.Errorf("the shards hold %d units of %d", next, s.Units())
	}
	if want := [][2]int{{0, last - 3}, {last - 3, last}}; !slices.Equal(s.Needs(last), want) || s.Needs(0) != nil {
		t.Errorf("the last shard needs %v, want %v", s.Needs(last), want)
	}
	if s.Verify(&pb.ShardResult{Shard: &pb.Shard{Index: int64(last + 1), FirstRun: next, Runs: 1}}) == nil {
		t.Error("a shard beyond the last passes")
	}
}

func TestCheckpointsAreListedApartAndADamagedOneIsIgnored(t *testing.T) {
	s, dir := create(t)
	c := &pb.Checkpoint{Shard: s.Shard(1), ProgramVersion: "v"}
	must(t, s.PutCheckpoint(c))
	must(t, s.Put(&pb.ShardResult{Shard: s.Shard(0)}))
	must(t, os.WriteFile(filepath.Join(dir, "shards", "00000099.shard"), nil, 0o600))
	listing, err := s.List()
	must(t, err)
	want := store.Listing{Finished: map[int]bool{0: true}, Unfinished: map[int]bool{1: true}}
	if !reflect.DeepEqual(listing, want) || !proto.Equal(s.Checkpoint(1), c) {
		t.Errorf("got %v and %v", listing, s.Checkpoint(1))
	}
	must(t, os.Truncate(filepath.Join(dir, "shards", "00000001.checkpoint"), 41))
	if s.Checkpoint(1) != nil {
		t.Error("a damaged checkpoint is read")
	}
}

func TestAFolderOfAnotherSweepOrANewerFormatIsRefused(t *testing.T) {
	_, dir := create(t)
	if _, err := store.Resume(dir, plan(t, "name=renamed"), nil); err != nil {
		t.Errorf("a new name gives %v", err)
	}
	if _, err := store.Resume(dir, plan(t, "network.nodes=3"), nil); !badinput.Is(err) {
		t.Errorf("another network gives %v", err)
	}
	newer := fmt.Appendf(nil, `{"format_version": %d}`, version.Format+1)
	must(t, os.WriteFile(filepath.Join(dir, "shards", "plan.json"), newer, 0o600))
	if _, err := store.Open(dir); !badinput.Is(err) || !strings.Contains(err.Error(), "newer") {
		t.Errorf("a newer format gives %v", err)
	}
}

func TestTheRoundsOfARefinementComeInTheOrderOfTheAxis(t *testing.T) {
	dir := t.TempDir()
	sweeptest.RunIn(t, dir, plan(t, "sweep.p={from: -0.7, to: 1.3, points: 3}", "refine.levels=3"))
	s, err := store.Open(dir)
	must(t, err)
	var got []float64
	for result, err := range s.InOrder() {
		must(t, err)
		got = append(got, result.GetPoints()[0].GetValues()[0])
	}
	want := []float64{-0.7, -0.2, -0.075, 0.05, 0.3, 1.3} // three bisections towards 0
	if !floats.EqualApprox(got, want, 1e-12) || s.Shards() != 4 {
		t.Errorf("%d shards hold %v, want %v", s.Shards(), got, want)
	}
}
