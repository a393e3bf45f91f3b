package study

import "github.com/turingsweep/turingsweep/internal/design"

// Landmarks returns a few places that span the first network's grid, from its first point to its last.
// On a threshold axis, their coordinate is a value of the parameter within the bracket.
func (s *Sweep) Landmarks() []design.Place {
	const between = 3 // places besides the corners, for what changes only within the grid or over a sample
	first, last := s.Grid.Corners()
	places := []design.Place{first}
	for i := range int64(between) {
		places = append(places, s.Grid.Place((i+1)*(s.Grid.Runs()/s.Grid.Networks)/(between+1)))
	}
	places = append(places, last)
	if s.Grid.FromThreshold() {
		bracket := s.Grid.Axes[0].Bracket
		for i, at := range places {
			at.Coordinates[0] = bracket[0] + (bracket[1]-bracket[0])*float64(i)/(between+1)
		}
	}
	return places
}

// KeepsUniform reports whether a uniform state stays uniform at all the Landmarks.
func (s *Sweep) KeepsUniform() bool {
	for _, at := range s.Landmarks() {
		network, err := s.Network(at)
		if err == nil && !s.Model.KeepsUniform(s.ParametersAt(at), network) {
			return false
		}
	}
	return true
}
