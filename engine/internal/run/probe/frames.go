package probe

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/snapshot"
)

const (
	// frameAngle is how far a motion turns between frames: thirty to a cycle draw it smoothly.
	frameAngle = 0.2
	// mostFrameValues bounds the numbers in the frames that are asked for.
	mostFrameValues = 4 << 20
)

type frame struct {
	time   float64
	values []float64
}

// recentFrames keeps the latest states, a least time apart: as many as asked for, and up to twice that.
type recentFrames struct {
	spacing float64
	most    int
	frames  []frame
}

// newRecentFrames keeps fewer frames than asked for if they would take over 64 MB.
func newRecentFrames(spacing float64, most, size int) *recentFrames {
	return &recentFrames{spacing: spacing, most: max(2, min(most, mostFrameValues/size))}
}

func (r *recentFrames) due(t float64) bool {
	return len(r.frames) == 0 || t-r.frames[len(r.frames)-1].time >= r.spacing*(1-1e-9)
}

func (r *recentFrames) see(t float64, x []float64) {
	if len(r.frames) == 2*r.most { // the older half goes beyond the end, for its memory to be used again
		for i := range r.most {
			r.frames[i], r.frames[r.most+i] = r.frames[r.most+i], r.frames[i]
		}
		r.frames = r.frames[:r.most]
	}
	r.frames = slices.Grow(r.frames, 1)[:len(r.frames)+1]
	last := &r.frames[len(r.frames)-1]
	last.time, last.values = t, append(last.values[:0], x...)
}

// close adds the last state, unless it is there already.
func (r *recentFrames) close(end Ending) []frame {
	if n := len(r.frames); n == 0 || r.frames[n-1].time < end.Time {
		r.see(end.Time, end.State)
	}
	return r.frames[max(0, len(r.frames)-r.most):]
}

// schedule spreads rows over a run of unknown length: when there are too many,
// every other one is dropped and the spacing doubles.
type schedule struct {
	spacing, next float64
	most          int
	rows          [][]float64 // each starts with its time
}

func (s *schedule) due(t float64) bool { return t >= s.next-1e-9*s.spacing }

func (s *schedule) add(row []float64) {
	if len(s.rows) > s.most {
		for i := range (len(s.rows) + 1) / 2 {
			s.rows[i] = s.rows[2*i]
		}
		s.rows = s.rows[:(len(s.rows)+1)/2]
		s.spacing = max(2*s.spacing, row[0]/float64(len(s.rows)+1))
	}
	s.rows = append(s.rows, row)
	s.next = s.spacing * (math.Floor(row[0]/s.spacing+1e-9) + 1)
}

// close adds the row for the run's end, unless it is there already.
func (s *schedule) close(row []float64) [][]float64 {
	if n := len(s.rows); n == 0 || s.rows[n-1][0] < row[0] {
		s.rows = append(s.rows, row)
	}
	return s.rows
}

func (f *frame) transfer(c *snapshot.Codec) {
	c.Floats(&f.time)
	c.Slices(&f.values)
}

func (r *recentFrames) transfer(c *snapshot.Codec) {
	c.Floats(&r.spacing)
	snapshot.List(c, &r.frames, func(f *frame) { f.transfer(c) })
}

func (s *schedule) transfer(c *snapshot.Codec) {
	c.Floats(&s.spacing, &s.next)
	snapshot.List(c, &s.rows, func(row *[]float64) { c.Slices(row) })
}
