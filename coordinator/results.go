package coordinator

import (
	"cmp"
	"context"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/work"
	"github.com/turingsweep/turingsweep/internal/version"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

func (s service) Submit(_ context.Context, r *pb.SubmitRequest) (*pb.SubmitResponse, error) {
	if err := s.admit(r.GetCaller()); err != nil {
		return nil, err
	}
	if err := s.store.Verify(r.GetResult()); err != nil {
		return nil, status.Errorf(codes.InvalidArgument, "the result of shard %d was refused: %v", r.GetResult().GetShard().GetIndex(), err)
	}
	if err := s.keep(r.GetResult()); err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return &pb.SubmitResponse{Finished: s.ended}, nil
}

// unlessDone changes a shard's files, unless the shard is finished. A failure stops the coordinator.
func (s service) unlessDone(shard int, change func() error) error {
	saving := &s.saving[shard%len(s.saving)]
	saving.Lock()
	defer saving.Unlock()
	s.mu.Lock()
	wanted := s.wanted(int64(shard))
	s.mu.Unlock()
	if !wanted {
		return nil
	}
	if err := change(); err != nil {
		s.fail(storageError("storing a result", err))
		return status.Error(codes.Unavailable, "the coordinator cannot store results")
	}
	return nil
}

func (s service) keep(result *pb.ShardResult) error {
	shard := int(result.GetShard().GetIndex())
	return s.unlessDone(shard, func() error {
		err := s.store.Put(result)
		if err == nil {
			s.complete(shard)
		}
		return err
	})
}

func (s service) Save(_ context.Context, r *pb.SaveRequest) (*pb.SaveResponse, error) {
	if err := s.admit(r.GetCaller()); err != nil {
		return nil, err
	}
	checkpoint := r.GetCheckpoint()
	shard := int(checkpoint.GetShard().GetIndex())
	if err := s.store.VerifyCheckpoint(checkpoint); err != nil {
		return nil, status.Errorf(codes.InvalidArgument, "the checkpoint of shard %d was refused: %v", shard, err)
	}
	return &pb.SaveResponse{}, s.unlessDone(shard, func() error {
		// A straggler, or a worker that was frozen, must not undo what another has reached.
		if compareCheckpoints(checkpoint, s.store.Checkpoint(shard)) <= 0 {
			return nil
		}
		s.mu.Lock()
		s.checkpoints[shard], s.staff.active = true, time.Now()
		s.mu.Unlock()
		return s.store.PutCheckpoint(checkpoint)
	})
}

func compareCheckpoints(a, b *pb.Checkpoint) int {
	reached := func(c *pb.Checkpoint) (time float64) {
		for _, run := range c.GetOpen() {
			if c.GetProgramVersion() == version.Program() {
				time += run.GetTime()
			}
		}
		return time
	}
	return cmp.Or(len(a.GetEnded())-len(b.GetEnded()), cmp.Compare(reached(a), reached(b)))
}

// abandoned returns failed rows for a shard. It computes nothing, since that is what crashed.
func (s service) abandoned(shard int, crash string) *pb.ShardResult {
	w := work.Begin(study.Of(s.store.Plan), s.store.Shard(shard), s.store.Checkpoint(shard), nil)
	return w.Abandon("given up, because its shard kept crashing workers: " + crash)
}
