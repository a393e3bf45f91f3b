package worker

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/turingsweep/turingsweep/internal/link"
)

// rejoiner is a connection that outlasts its coordinator. It repeats a call
// that gets no answer, reading the join file again each time.
type rejoiner struct {
	path     string
	patience time.Duration
	log      hclog.Logger

	mu   sync.Mutex
	conn *grpc.ClientConn
}

func newRejoiner(path string, o Options) *rejoiner {
	return &rejoiner{path: path, patience: o.Patience, log: o.Logger}
}

func (r *rejoiner) Invoke(ctx context.Context, method string, request, reply any, options ...grpc.CallOption) error {
	const firstDelay, longestDelay = 10 * time.Millisecond, 3 * time.Second
	var since time.Time
	for delay := firstDelay; ; delay = min(2*delay, longestDelay) {
		conn, err := r.connect()
		if err == nil {
			if err = conn.Invoke(ctx, method, request, reply, options...); err == nil {
				return nil
			}
		}
		if since.IsZero() {
			since = time.Now()
		}
		patience, err := r.diagnose(err)
		switch {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case patience == 0:
			return err
		case time.Since(since) > patience:
			return fmt.Errorf("gave up on the coordinator after %v: %w", patience, err)
		case (r.drop(conn) || conn == nil) && delay == firstDelay:
			r.log.Info("waiting for the coordinator", "reason", err)
		}
		pause(ctx, delay/2+rand.N(delay)) // at random, so that a thousand workers do not return at once
	}
}

// diagnose puts an error in plain words, and says for how long to try again.
func (r *rejoiner) diagnose(err error) (time.Duration, error) {
	// A stranger at the address is given only the time that a new coordinator needs to write its join file.
	const stranger = 3 * time.Second
	s, fromCall := status.FromError(err)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return r.patience, err
	case !fromCall:
		return 0, err
	case strings.Contains(s.Message(), "x509:"):
		return min(r.patience, stranger), errors.New("its certificate is not the one in the join file")
	case s.Code() == codes.Unauthenticated:
		return min(r.patience, stranger), errors.New(s.Message())
	case s.Code() == codes.Unavailable || s.Code() == codes.Canceled: // cancelled when another thread drops the connection
		return r.patience, errors.New(s.Message())
	}
	return 0, errors.New(s.Message())
}

func (r *rejoiner) NewStream(context.Context, *grpc.StreamDesc, string, ...grpc.CallOption) (grpc.ClientStream, error) {
	return nil, errors.New("the coordinator has no streaming calls")
}

func (r *rejoiner) connect() (*grpc.ClientConn, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.conn != nil {
		return r.conn, nil
	}
	file, err := link.Read(r.path)
	if err != nil {
		return nil, err
	} else if file.Finished {
		return nil, errFinished
	}
	r.conn, err = file.Dial()
	return r.conn, err
}

// drop closes a connection, unless another thread has replaced it already.
func (r *rejoiner) drop(conn *grpc.ClientConn) (dropped bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if dropped = conn != nil && conn == r.conn; dropped {
		_, r.conn = conn.Close(), nil
	}
	return dropped
}

func (r *rejoiner) close() { r.drop(r.conn) }
