package engine

import (
	"cmp"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/probe"
)

// Measures selects optional measurements of a run. They never change the run itself.
type Measures = probe.Options

// Table holds rows of measurements: its Name, its Columns, and their Values row
// after row. The one without a name has a single row, which describes the run.
type Table = probe.Table

// Column describes a column of a [Table].
type Column = probe.Column

// probeSetting describes the run to its probes.
func (s *setup) probeSetting() probe.Setting {
	field := s.model.field(s.Parameters)
	setting := probe.Setting{
		Species: len(s.model.species), Degrees: s.Network.graph.Outflow, Length: s.Network.graph.Length,
		Steady: s.model.steadyState(s.Parameters).values, Diffusion: s.diffusion, Rate: s.ReactionRate / 4,
		Rates: field.Rates, Jacobian: field.Jacobian,
	}
	for _, rate := range s.slowRates() {
		setting.Rate = max(setting.Rate, cmplx.Abs(rate))
	}
	setting.Rate = cmp.Or(setting.Rate, 0.1/s.step())
	if s.Integration.fixed() {
		setting.End = s.Integration.fixedTime()
	}
	return setting
}

// overlap returns the cosine between a state's pattern and the eigenspace of the fastest non-uniform mode.
func (o outlook) overlap(x []float64) float64 {
	d := o.dispersion
	if d == nil || d.uniform() == 0 || d.continuous() {
		return math.NaN()
	}
	species := len(d.Steady)
	means, along := networkMeans(x, species), 0.0
	for _, vector := range d.Basis(d.Spaces[d.patterns()[0]]) {
		projection := make([]float64, species)
		for i, v := range x {
			projection[i%species] += vector[i/species] * (v - means[i%species])
		}
		along = math.Hypot(along, floats.Norm(projection, 2))
	}
	return min(1, along/floats.Norm(nodeAmplitudes(x, species), 2))
}

// presence follows whether a species is there, by its network mean.
type presence struct {
	lastSeen float64
	// longestAbsence is the longest that it has been gone and come back.
	longestAbsence float64
	absent         bool
}

func (p *presence) note(t float64, present bool) {
	if present {
		if p.absent {
			p.longestAbsence = max(p.longestAbsence, t-p.lastSeen)
		}
		p.lastSeen = t
	}
	p.absent = !present
}

// gone tells extinction from the trough of a violent cycle.
func (p *presence) gone(now float64) bool { return !p.absent || now-p.lastSeen >= 2*p.longestAbsence }
