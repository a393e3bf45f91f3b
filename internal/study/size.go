package study

import (
	"slices"

	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// How large a sweep is.

// MostNodes returns the size of the largest network, near enough.
func (s *Sweep) MostNodes() int64 {
	const mostTried = 1000 // values of an axis, which may have millions
	if s.Given != nil {
		return int64(s.Given.Nodes())
	}
	nodes := s.Topology.Nodes
	try := func(target *design.Target, value float64) {
		t := s.Topology
		target.Setting.Set(&t, spec.Value{value})
		nodes = max(nodes, t.Nodes)
	}
	for _, a := range s.Grid.Axes {
		for i := int64(0); a.Setting != nil && i < a.Scale.Points; i += 1 + a.Scale.Points/mostTried {
			try(&a.Target, a.Scale.Value(i))
		}
	}
	if s.Grid.Sample != nil {
		for _, name := range s.Grid.Sample.Over {
			if name.Setting != nil {
				try(&name.Target, slices.Max(append([]float64{name.From, name.To}, name.Values...)))
			}
		}
	}
	return int64(nodes)
}

// SharesBatches reports whether the networks are small enough for the runs of one to share a vector with another's.
func (s *Sweep) SharesBatches() bool {
	const sharingNodes = 128 // the most that any kernel allows
	return s.MostNodes() <= sharingNodes
}

// Topologies returns how many networks each member of the ensemble has along the axes and over the sample.
func (s *Sweep) Topologies() float64 {
	count := 1.0
	for _, a := range s.Grid.Axes {
		if a.Setting != nil {
			count *= float64((a.Scale.Points-1)/s.Grid.Stride() + 1)
		}
	}
	if s.samplesNetworks() {
		count *= float64(s.Grid.Sample.Count())
	}
	return count
}

func (s *Sweep) samplesNetworks() bool {
	sampled := s.Grid.Targets()[len(s.Grid.Axes):]
	return slices.ContainsFunc(sampled, func(t *design.Target) bool { return t.Setting != nil })
}

// RunsTogether returns how many consecutive runs are on one network.
func (s *Sweep) RunsTogether() int64 {
	runs := s.Grid.Runs() / s.Grid.Networks
	varied := false
	for _, a := range s.Grid.Axes {
		varied = varied || a.Setting != nil
		if varied {
			runs /= a.Scale.Points
		}
	}
	if varied || s.samplesNetworks() {
		runs /= s.Grid.Sample.Count()
	}
	return runs
}

// TableValues estimates how many numbers a run stores besides its own row and its grid point's.
func (s *Sweep) TableValues() (count int64) {
	const (
		ofNode       = 2 // its amplitude, and its share of the critical mode
		ofObservable = 5 // mean, error, standard deviation and extremes
	)
	nodes := s.MostNodes()
	species := int64(len(s.Species))
	if s.Nodes {
		count += nodes * (species + ofNode + ofObservable*int64(len(s.Observables)))
	}
	for _, k := range spec.MeasureKinds {
		if k.Size != nil && k.In(s.Measures) {
			count += k.Size(s.Measures, nodes, species)
		}
	}
	return count
}

// Rows estimates the rows of the tables that have several for a run or a network.
func (s *Sweep) Rows() float64 {
	rows := s.Grid.FirstRound() * float64(s.TableValues()) / float64(len(s.Species)+2)
	if s.Measures.Has(Eigenvectors) {
		nodes := float64(s.MostNodes())
		rows += float64(s.Grid.Networks) * nodes * nodes
	}
	return rows
}

// OpenEnded reports whether the work is not known beforehand, as when runs stop once they have settled.
func (s *Sweep) OpenEnded() bool {
	return s.Protocol.Simulates() && !s.Integration.Fixed() || s.Continuation != nil || s.Grid.Levels > 0
}
