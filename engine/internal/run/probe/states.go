package probe

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/snapshot"
	"github.com/turingsweep/turingsweep/internal/spec"
)

func init() {
	register(spec.MeasureKind{
		Kind: spec.Kind[Options]{Name: spec.States}, Rank: 11, Since: 1,
		Layout: func(Options, []string) []Table {
			return []Table{{Name: spec.SignatureTable, Columns: []Column{{Name: "moving", Whole: true}, {Name: "value"}, {Name: "bound"}, {Name: "scatter"}}}}
		},
		Size: func(_ Options, nodes, species int64) int64 {
			const moments = 5
			return spec.SignatureColumns * moments * species * int64(firstNodeRow+nodeRows(int(nodes), int(species)))
		},
	}, newMoments)
}

// Accuracy is how well a run knows its end state.
type Accuracy struct {
	// Solved is set if the run was put on a solution, and Sustained if any motion that it has is known to last.
	Solved, Sustained bool
	// Skipped is the share of its record that counts as transient.
	Skipped float64
	// Tolerance is the relative error allowed in an average. Frequency is that of the motion, or NaN.
	Tolerance, Frequency float64
	// Floors holds, by species, a difference that the run cannot resolve, and Largest the largest size that it has had.
	Floors, Largest []float64
}

// moments integrates what a signature is made of. Its channels are the coordinates,
// the products of their pairs, and each component's speed on its fastest row.
type moments struct {
	coordinates *coordinates
	pairs       [][2]int
	// start and time are those of the record's first and latest samples. latest holds that one's channels, or nil.
	start, time float64
	latest      []float64
	bins        bins
	// offered is when a sample was last offered. All since evenSince have been gap apart.
	offered, evenSince, gap float64

	now, middle []float64 // scratch
}

func newMoments(_ Options, s Setting) probe {
	m := &moments{coordinates: newCoordinates(s)}
	m.pairs = m.coordinates.pairs()
	m.middle = make([]float64, m.speedChannel(m.coordinates.components()))
	return m
}

func (m *moments) productChannel(pair int) int    { return m.coordinates.size() + pair }
func (m *moments) speedChannel(component int) int { return m.productChannel(len(m.pairs)) + component }

// Restart tells the probes that what they have seen so far is not of the end state. The set may be nil.
func (s *Set) Restart() {
	for i := 0; s != nil && i < len(s.probes); i++ {
		if m, is := s.probes[i].(*moments); is {
			m.latest, m.bins = nil, bins{}
		}
	}
}

// due thins the samples of a long record. Their spacing keeps growing, so it stays in step with no cycle.
// While the run's step varies, all are needed: its short steps are where the spikes lie.
func (m *moments) due(t float64) bool {
	const samples, even = 16384, 1e-3 // the first is for each e-fold growth of the record
	gap := t - m.offered
	if m.latest == nil || math.Abs(gap-m.gap) > even*gap {
		m.evenSince = t
	}
	m.offered, m.gap = t, gap
	return m.latest == nil || t-m.time >= (t-m.evenSince)/samples
}

func (m *moments) see(t float64, x []float64) {
	const rounding = 1e-13
	if m.now == nil {
		m.now = make([]float64, len(m.middle))
	}
	y, products := m.now[:m.coordinates.size()], m.now[m.productChannel(0):]
	m.coordinates.set(y, x)
	for k, pair := range m.pairs {
		products[k] = y[pair[0]] * y[pair[1]]
	}
	if m.latest == nil {
		m.start = t
	} else {
		floats.Scale(0.5, floats.AddTo(m.middle, m.now, m.latest))
		speeds := m.middle[m.speedChannel(0):]
		for k, species := range m.coordinates.speciesOf {
			moved := 0.0
			for i := k; i < len(y); i += len(speeds) {
				if d := math.Abs(y[i] - m.latest[i]); d > moved {
					moved = d
				}
			}
			speeds[k] = max(0, moved-rounding*math.Abs(x[species])) / (t - m.time)
		}
		m.bins.add(t-m.start, m.middle)
	}
	m.time, m.latest, m.now = t, m.now, m.latest
}

func (m *moments) report(end Ending) [][]float64 {
	if m.bins.width == 0 {
		return [][]float64{nil}
	}
	return [][]float64{m.signature(end, end.Accuracy())}
}

func (m *moments) transfer(c *snapshot.Codec) {
	c.Floats(&m.start, &m.time, &m.offered, &m.evenSince, &m.gap)
	c.Slices(&m.latest)
	m.bins.transfer(c)
}
