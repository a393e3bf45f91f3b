// Package store keeps a sweep's finished shards in its output folder, which is
// all the state that a sweep has.
//
//	shards/plan.json        the resolved sweep, and how it is cut into shards
//	shards/00000042.shard   one finished shard
//
// A shard file is
//
//	"TSWP" | format (uint32) | SHA-256 of the plan's digest and the payload | payload
//
// with the number in little-endian order and the payload a turingsweep.v1.ShardResult.
// Each file is synced and then renamed into place, which is safe on network file
// systems, where a database's locks may not be.
package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"github.com/turingsweep/turingsweep/internal/atomicfile"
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
}

// Shards returns the number of shards.
func (s *Store) Shards() int { return int((s.Plan.Runs() + s.shardRuns - 1) / s.shardRuns) }

// Shard returns the runs that a shard holds.
func (s *Store) Shard(index int) *pb.Shard {
	first := int64(index) * s.shardRuns
	return &pb.Shard{Index: int64(index), FirstRun: first, Runs: min(s.shardRuns, s.Plan.Runs()-first)}
}

func (s *Store) path(index int) string { return filepath.Join(s.dir, fmt.Sprintf("%08d.shard", index)) }

func (s *Store) checksum(payload []byte) []byte {
	h := sha256.New()
	h.Write([]byte(s.Digest))
	h.Write(payload)
	return h.Sum(nil)
}

// Put stores a result that Verify has passed.
func (s *Store) Put(result *pb.ShardResult) error {
	payload, err := proto.MarshalOptions{Deterministic: true}.Marshal(result)
	if err != nil {
		return err
	}
	header := binary.LittleEndian.AppendUint32([]byte(magic), version.Format)
	data := slices.Concat(header, s.checksum(payload), payload)
	return atomicfile.Write(s.path(int(result.GetShard().GetIndex())), data, 0o666)
}

// errDamaged reports a shard file that was cut short or altered.
var errDamaged = errors.New("the file is damaged")

// Get reads a stored shard.
func (s *Store) Get(index int) (*pb.ShardResult, error) {
	payload, err := s.read(index)
	if err != nil {
		return nil, err
	}
	result := &pb.ShardResult{}
	if err := proto.Unmarshal(payload, result); err != nil {
		return nil, fmt.Errorf("%s: %w", s.path(index), err)
	}
	return result, nil
}

func (s *Store) read(index int) ([]byte, error) {
	data, err := os.ReadFile(s.path(index))
	if err != nil {
		return nil, err
	}
	if len(data) >= headerSize && bytes.HasPrefix(data, []byte(magic)) {
		payload, shard := data[headerSize:], &pb.ShardResult{}
		// The first field alone shows whether the file is under its own name.
		_, _, size := protowire.ConsumeField(payload)
		if bytes.Equal(data[headerSize-sha256.Size:headerSize], s.checksum(payload)) &&
			size > 0 && proto.Unmarshal(payload[:size], shard) == nil && proto.Equal(shard.GetShard(), s.Shard(index)) {
			return payload, nil
		}
	}
	return nil, fmt.Errorf("%s: %w", s.path(index), errDamaged)
}

// Survey reads every shard, and lists those that are whole and those that are damaged.
func (s *Store) Survey() (whole, damaged []int, err error) {
	for index := range s.Shards() {
		switch _, err := s.read(index); {
		case err == nil:
			whole = append(whole, index)
		case errors.Is(err, errDamaged):
			damaged = append(damaged, index)
		case !errors.Is(err, fs.ErrNotExist):
			return nil, nil, err
		}
	}
	return whole, damaged, nil
}

// Tidy removes what killed writers left behind. No writer may be at work.
func (s *Store) Tidy() {
	atomicfile.Tidy(s.dir)
	atomicfile.Tidy(filepath.Dir(s.dir))
}
