// Package store keeps a sweep's finished shards in its output folder, which is
// all the state that a sweep has.
//
//	shards/plan.json             the resolved sweep, and how it is cut into shards
//	shards/00000042.shard        a finished shard
//	shards/00000043.checkpoint   one under way
//	shards/parts-8               notes that the sweep is run in 8 parts
//
// A shard's file is
//
//	"TSWP" | format (uint32) | SHA-256 of the plan's digest and the payload | payload
//
// with the number in little-endian order and the payload a turingsweep.v1.ShardResult or Checkpoint.
// Each file is synced and then renamed into place, which is safe on network file
// systems, where a database's locks may not be.
package store

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/turingsweep/turingsweep/internal/atomicfile"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/work"
	"github.com/turingsweep/turingsweep/internal/version"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
	"github.com/turingsweep/turingsweep/sweeps"
)

const (
	magic      = "TSWP"
	headerSize = len(magic) + 4 + sha256.Size
)

// Store is an output folder's shards.
type Store struct {
	Plan *sweeps.Plan
	// Digest identifies the sweep.
	Digest    string
	dir       string
	shardRuns int64
	// refined is nil unless the sweep goes in rounds.
	refined *rounds
}

// Shards returns the number of shards. In a refined sweep it grows with each round, as does Units.
func (s *Store) Shards() int {
	if s.refined != nil {
		return s.refined.latest().end
	}
	return s.holding(s.Units()-1) + 1
}

// Units returns the number of runs, and of the units of work that follow them. Each of those is a shard of its own.
func (s *Store) Units() int64 {
	if s.refined != nil {
		return s.refined.latest().runsSoFar
	}
	return s.Plan.Runs() + work.LaterUnits(study.Of(s.Plan))
}

// holding returns the shard of a unit, or -1 for a run that a refined sweep has left out.
func (s *Store) holding(unit int64) int {
	if s.refined != nil {
		return s.refined.holding(unit)
	}
	last := s.Plan.Runs() - 1
	return int(min(unit, last)/s.shardRuns + max(0, unit-last))
}

// Needs returns the ranges of shards, each from its first to past its last, that must be stored before one can begin.
func (s *Store) Needs(index int) (ranges [][2]int) {
	for _, units := range work.Needs(study.Of(s.Plan), s.Shard(index)) {
		ranges = append(ranges, [2]int{s.holding(units[0]), s.holding(units[1]-1) + 1})
	}
	return ranges
}

// Input reads from those what the shard needs. It is nil if there are none.
func (s *Store) Input(index int) (input *pb.Input, err error) {
	for _, shards := range s.Needs(index) {
		input = cmp.Or(input, &pb.Input{})
		for other := shards[0]; other < shards[1]; other++ {
			result, err := s.Get(other)
			if err != nil {
				return nil, err
			}
			work.Gather(study.Of(s.Plan), s.Shard(index), input, result)
		}
	}
	return input, nil
}

// Shard returns the runs that a shard holds.
func (s *Store) Shard(index int) *pb.Shard {
	if s.refined != nil {
		return s.refined.shard(index)
	}
	if later := index - s.holding(s.Plan.Runs()-1); later > 0 {
		return &pb.Shard{Index: int64(index), FirstRun: s.Plan.Runs() - 1 + int64(later), Runs: 1}
	}
	first := int64(index) * s.shardRuns
	return &pb.Shard{Index: int64(index), FirstRun: first, Runs: min(s.shardRuns, s.Plan.Runs()-first)}
}

// The kinds of file.
const (
	finished   = ".shard"
	unfinished = ".checkpoint"
)

func (s *Store) path(index int, kind string) string {
	return filepath.Join(s.dir, fmt.Sprintf("%08d%s", index, kind))
}

// Path returns the file of a finished shard.
func (s *Store) Path(index int) string { return s.path(index, finished) }

func (s *Store) checksum(payload []byte) []byte {
	h := sha256.New()
	h.Write([]byte(s.Digest))
	h.Write(payload)
	return h.Sum(nil)
}

// stored is a message about one shard.
type stored interface {
	proto.Message
	GetShard() *pb.Shard
}

func (s *Store) write(kind string, m stored) error {
	payload, err := proto.MarshalOptions{Deterministic: true}.Marshal(m)
	if err != nil {
		return err
	}
	header := binary.LittleEndian.AppendUint32([]byte(magic), version.Format)
	return atomicfile.Write(s.path(int(m.GetShard().GetIndex()), kind), slices.Concat(header, s.checksum(payload), payload), 0o666)
}

// ErrDamaged reports a file that was cut short, altered or renamed.
var ErrDamaged = errors.New("the file is damaged")

func (s *Store) read(index int, kind string, m stored) error {
	data, err := os.ReadFile(s.path(index, kind))
	if err != nil {
		return err
	}
	if len(data) < headerSize || !bytes.HasPrefix(data, []byte(magic)) ||
		!bytes.Equal(data[headerSize-sha256.Size:headerSize], s.checksum(data[headerSize:])) ||
		proto.Unmarshal(data[headerSize:], m) != nil || !proto.Equal(m.GetShard(), s.Shard(index)) {
		return fmt.Errorf("%s: %w", s.path(index, kind), ErrDamaged)
	}
	return nil
}

// Put stores a result that Verify has passed.
func (s *Store) Put(result *pb.ShardResult) error { return s.write(finished, result) }

// Get reads a stored shard.
func (s *Store) Get(index int) (*pb.ShardResult, error) {
	result := &pb.ShardResult{}
	return result, s.read(index, finished, result)
}

// PutCheckpoint stores a checkpoint that VerifyCheckpoint has passed.
func (s *Store) PutCheckpoint(c *pb.Checkpoint) error { return s.write(unfinished, c) }

// Checkpoint returns a shard's checkpoint, or nil. One that cannot be read costs only time.
func (s *Store) Checkpoint(index int) *pb.Checkpoint {
	if c := (&pb.Checkpoint{}); s.read(index, unfinished, c) == nil {
		return c
	}
	return nil
}

// DropCheckpoint removes a finished shard's checkpoint, if it has one.
func (s *Store) DropCheckpoint(index int) { _ = os.Remove(s.path(index, unfinished)) }

// Drop removes a finished shard whose input is going to change.
func (s *Store) Drop(index int) error { return os.Remove(s.path(index, finished)) }

// Listing names the shards that have a file, whole or not.
type Listing struct{ Finished, Unfinished map[int]bool }

// List looks only at the names of the files.
func (s *Store) List() (Listing, error) {
	l := Listing{map[int]bool{}, map[int]bool{}}
	entries, err := os.ReadDir(s.dir)
	for _, entry := range entries {
		kind := filepath.Ext(entry.Name())
		if index, err := strconv.Atoi(strings.TrimSuffix(entry.Name(), kind)); err == nil && index >= 0 && index < s.Shards() {
			if set := map[string]map[int]bool{finished: l.Finished, unfinished: l.Unfinished}[kind]; set != nil {
				set[index] = true
			}
		}
	}
	return l, err
}

// Condition is the state of a shard's file.
type Condition int

// The conditions.
const (
	Whole Condition = iota
	Damaged
	Abandoned
)

// Inspect reads a shard that List has named.
func (s *Store) Inspect(index int) (Condition, error) {
	switch result, err := s.Get(index); {
	case errors.Is(err, ErrDamaged):
		return Damaged, nil
	case result.GetAbandoned():
		return Abandoned, nil
	default:
		return Whole, err
	}
}

// Tidy removes what killed writers left behind. No writer may be at work.
func (s *Store) Tidy() {
	atomicfile.Tidy(s.dir)
	atomicfile.Tidy(filepath.Dir(s.dir))
}
