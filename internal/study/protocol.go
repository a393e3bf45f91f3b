package study

import (
	"errors"
	"fmt"
	"math"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/design"
)

// Protocol says how a sweep's runs relate. The units of work and the tables follow from its properties.
type Protocol struct {
	name         string
	simulates    bool
	thereAndBack bool
}

// Protocols lists the protocols. The first is the default.
var Protocols = []Protocol{
	// Each run has its own start.
	{name: "independent", simulates: true},
	// The runs go along the first axis and back, and each starts where the one before ended.
	{name: "hysteresis", simulates: true, thereAndBack: true},
	// Stability is analysed, and nothing is simulated. Each grid point counts as one run.
	{name: "linear"},
}

// Name returns the protocol's name in a sweep file.
func (p Protocol) Name() string { return p.name }

// Simulates reports whether each run has a result of its own, besides that of its grid point.
func (p Protocol) Simulates() bool { return p.simulates }

// Arrange lays the runs over a grid, or says why it cannot.
func (p Protocol) Arrange(g *design.Grid) error {
	if p.thereAndBack && !g.HasControl() {
		return fmt.Errorf("%s needs a first axis that is a parameter of the model", p.name)
	}
	g.ThereAndBack = p.thereAndBack
	if !p.simulates {
		g.Starts = 1
	}
	return nil
}

// Steps returns how many steps a run takes, or +Inf if that is not known beforehand.
func (s *Sweep) Steps() float64 {
	switch in := s.Integration; {
	case !s.Protocol.simulates:
		return 0
	case in.Step > 0 && in.Fixed():
		return in.GivenTime() / in.Step
	}
	return math.Inf(1)
}

// ErrNoAnalysis is why the grid points of a sweep that skips the linear analysis have none.
var ErrNoAnalysis = errors.New("the sweep sets analysis to false")

// Analyse returns the linear analysis of a run's grid point.
func (s *Sweep) Analyse(run engine.Run) (*engine.Stability, error) {
	if s.SkipAnalysis {
		return nil, ErrNoAnalysis
	}
	return engine.Analyse(s.Model, run.Parameters, run.Network)
}

// Forecast checks a run without doing it.
func (s *Sweep) Forecast(run engine.Run) (engine.Forecast, error) {
	if s.Protocol.simulates {
		return s.Model.Forecast(run)
	}
	_, err := s.Analyse(run)
	return engine.Forecast{}, err
}
