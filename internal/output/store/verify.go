package store

import (
	"errors"

	"google.golang.org/protobuf/proto"

	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/work"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// Verify checks that a result is of one of the shards, and fits the sweep.
func (s *Store) Verify(result *pb.ShardResult) error {
	if !s.has(result.GetShard()) {
		return errNoSuchShard
	}
	return work.Verify(study.Of(s.Plan), result)
}

// VerifyCheckpoint is Verify for a checkpoint.
func (s *Store) VerifyCheckpoint(c *pb.Checkpoint) error {
	if !s.has(c.GetShard()) {
		return errNoSuchShard
	}
	return work.VerifyCheckpoint(study.Of(s.Plan), c)
}

var errNoSuchShard = errors.New("the sweep has no such shard")

func (s *Store) has(shard *pb.Shard) bool {
	return shard.GetIndex() >= 0 && shard.GetIndex() < int64(s.Shards()) && proto.Equal(shard, s.Shard(int(shard.GetIndex())))
}
