package engine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/measure"
)

// recording is the samples of a simulation's current phase.
type recording struct {
	record      *measure.Record
	recordStart float64
	sample      []float64
	span        float64 // the time that the pending sample stands for
	totalSpan   float64
	// timed is the node whose oscillation is timed.
	timed       int
	timedValues []float64
	// marks holds the node sums at past reviews, so that any recent stretch can be averaged.
	marks []mark
	// unconfirmed is an earlier verdict that found the run settled.
	unconfirmed *measure.Verdict
}

type mark struct {
	time, span float64
	sums       []float64
}

func (s *simulation) newRecording() *recording {
	species, zeros := len(s.model.species), make([]float64, s.Network.Nodes())
	s.batch.SetNodeSums(s.lane, zeros)
	r := &recording{
		record: measure.NewRecord(species), recordStart: s.time, marks: []mark{{sums: zeros}},
		sample: make([]float64, measure.FirstMean+species+len(s.watched)), timedValues: make([]float64, species),
	}
	r.timed = floats.MaxIdx(nodeAmplitudes(s.saved, species))
	return r
}

// nodeAmplitudes returns each node's distance from the network means.
func nodeAmplitudes(x []float64, species int) []float64 {
	means, amplitudes := networkMeans(x, species), make([]float64, 0, len(x)/species)
	for node := range slices.Chunk(x, species) {
		amplitudes = append(amplitudes, floats.Distance(node, means, 2))
	}
	return amplitudes
}

func networkMeans(x []float64, species int) []float64 {
	means := make([]float64, species)
	for node := range slices.Chunk(x, species) {
		floats.Add(means, node)
	}
	floats.Scale(float64(species)/float64(len(x)), means)
	return means
}

// weigh fills in a sample but for its modes, and gives it its weight in the trapezoid rule.
func (s *simulation) weigh(o kernel.Observation, taken stretch) bool {
	if s.totalSpan > 0 && s.time-s.recordStart <= s.record.Length() {
		return false // covered before a step was taken back
	}
	s.span = (taken.dt*float64(taken.steps) + s.next.dt*float64(s.next.steps)) / 2
	if s.span == 0 {
		s.span = s.step() // the only sample of a phase with no length
	}
	s.totalSpan += s.span
	s.batch.Weigh(s.lane, s.span)
	s.sample[measure.Amplitude] = o.Amplitude
	// The stages of a much shortened last step differ by little more than rounding.
	if dt2 := taken.dt * taken.dt; taken.dt > s.step()/8 {
		s.sample[measure.SquaredSpeed] = 4 * o.Motion / dt2
		s.sample[measure.SquaredJerk] = 144 * o.Defect / (dt2 * dt2 * dt2)
	}
	for i := range s.timedValues {
		s.sample[measure.FirstMean+i] = s.batch.Mean(s.lane, i)
		s.timedValues[i] = s.batch.Value(s.lane, s.timed, i)
	}
	return true
}

// energies is the part of the sample that the watched modes fill.
func (s *simulation) energies() []float64 { return s.sample[len(s.sample)-len(s.watched):] }

func (s *simulation) commitSample() {
	s.record.Add(s.time-s.recordStart, s.span, s.sample, s.timedValues)
}

// markNodes notes the node sums, and times another node if that is far livelier.
func (s *simulation) markNodes() {
	now := s.record.Length()
	// A window starts at the record's start or halfway through it.
	for len(s.marks) > 2 && s.marks[2].time <= now/2 {
		s.marks = slices.Delete(s.marks, 1, 2)
	}
	recent := s.nodeAverages(now / 2)
	if best := floats.MaxIdx(recent); recent[best] > 3*recent[s.timed] && recent[best] > 1e-9*slices.Max(s.scales) {
		s.timed = best
		s.record.MoveProbe()
	}
	s.marks = append(s.marks, mark{now, s.totalSpan, s.batch.NodeSums(s.lane)})
}

// nodeAverages returns each node's mean amplitude since the mark nearest to a time.
func (s *simulation) nodeAverages(from float64) []float64 {
	nearest := s.marks[0]
	for _, m := range s.marks {
		if math.Abs(m.time-from) < math.Abs(nearest.time-from) && m.span < s.totalSpan {
			nearest = m
		}
	}
	sums := s.batch.NodeSums(s.lane)
	floats.Sub(sums, nearest.sums)
	floats.Scale(1/(s.totalSpan-nearest.span), sums)
	return sums
}
