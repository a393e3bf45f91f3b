package simulate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/stepping/lanes"
)

// nodeAverages gives each node's mean amplitude over any recent part of a record. The running sums lie in the lane.
type nodeAverages struct {
	// span is the total weight of the samples.
	span float64
	// timed is the node whose oscillation is timed.
	timed int
	marks []mark
}

// mark holds the sums at a past review.
type mark struct {
	time, span float64
	sums       []float64
}

func newNodeAverages(l lanes.Lane, amplitudes []float64) nodeAverages {
	zeros := make([]float64, len(amplitudes))
	l.Batch.SetNodeSums(l.Index, zeros)
	return nodeAverages{marks: []mark{{sums: zeros}}, timed: floats.MaxIdx(amplitudes)}
}

// mark notes the sums at a time of the record. If another node is far livelier than the timed one, it takes its place.
func (n *nodeAverages) mark(l lanes.Lane, now, scale float64) (changed bool) {
	const (
		livelier   = 3    // a change loses the turns so far, so it must be worth it
		noticeable = 1e-9 // of the state's scale; below it, rounding picks the node
	)
	// A window starts at the record's start or halfway through it.
	for len(n.marks) > 2 && n.marks[2].time <= now/2 {
		n.marks = slices.Delete(n.marks, 1, 2)
	}
	recent := n.since(l, now/2)
	if best := floats.MaxIdx(recent); recent[best] > livelier*recent[n.timed] && recent[best] > noticeable*scale {
		n.timed, changed = best, true
	}
	n.marks = append(n.marks, mark{now, n.span, l.Batch.NodeSums(l.Index)})
	return changed
}

// since returns each node's mean amplitude since the mark nearest to a time.
func (n *nodeAverages) since(l lanes.Lane, from float64) []float64 {
	nearest := n.marks[0]
	for _, m := range n.marks {
		if math.Abs(m.time-from) < math.Abs(nearest.time-from) && m.span < n.span {
			nearest = m
		}
	}
	sums := l.Batch.NodeSums(l.Index)
	floats.Sub(sums, nearest.sums)
	floats.Scale(1/(n.span-nearest.span), sums)
	return sums
}
