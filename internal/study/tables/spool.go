package tables

import (
	"path/filepath"

	"google.golang.org/protobuf/proto"

	"github.com/turingsweep/turingsweep/internal/atomicfile"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// runSpool keeps runs in a temporary file. After its first error it does nothing.
type runSpool struct {
	file *atomicfile.File
	end  int64
	err  error
}

// spooled is where a run lies in the file.
type spooled struct{ offset, length int64 }

func (s *runSpool) put(run *pb.Run, dir string) spooled {
	var data []byte
	if s.file == nil && s.err == nil {
		s.file, s.err = atomicfile.Create(filepath.Join(dir, "spool"), 0o600)
	}
	if s.err == nil {
		data, s.err = proto.Marshal(run)
	}
	if s.err == nil {
		_, s.err = s.file.WriteAt(data, s.end)
	}
	at := spooled{s.end, int64(len(data))}
	s.end += at.length
	return at
}

func (s *runSpool) get(at spooled) *pb.Run {
	data, run := make([]byte, at.length), &pb.Run{}
	if s.err == nil {
		_, s.err = s.file.ReadAt(data, at.offset)
	}
	if s.err == nil {
		s.err = proto.Unmarshal(data, run)
	}
	return run
}

// rewind lets later runs overwrite all that it holds.
func (s *runSpool) rewind() { s.end = 0 }

func (s *runSpool) close() {
	if s.file != nil {
		s.file.Discard()
	}
}
