package study

import (
	"math"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/design"
)

// Protocol says how a sweep's runs relate. A unit of work is one chain of its grid.
type Protocol interface {
	Name() string
	// Arrange lays the runs over a grid, or says why it cannot.
	Arrange(*design.Grid) error
	// Simulates reports whether each run has a result of its own, besides that of its grid point.
	Simulates() bool
	// Steps returns how many steps a run takes, or +Inf if that is not known beforehand.
	Steps(*Sweep) float64
	// Forecast checks a run without doing it.
	Forecast(*Sweep, engine.Run) (engine.Forecast, error)

	// Begin starts on a place. It returns the run if that is to be integrated, and otherwise has finished with the place.
	Begin(*Work, design.Place) (run engine.Run, integrate bool)
	// Follow is told that a run has ended, and gets its result unless that came from a checkpoint.
	Follow(w *Work, run int64, result *engine.Result)

	// Tables returns what a sweep writes.
	Tables(*Sweep) []Table
}

// Protocols lists the protocols. The first is the default.
var Protocols = []Protocol{independent{}, hysteresis{}, linear{}}

// independent simulates each run from its own start.
type independent struct{}

func (independent) Name() string               { return "independent" }
func (independent) Arrange(*design.Grid) error { return nil }
func (independent) Simulates() bool            { return true }

func (independent) Steps(s *Sweep) float64 {
	if in := s.Integration; in.Step > 0 && in.Fixed() {
		return in.GivenTime() / in.Step
	}
	return math.Inf(1)
}

func (independent) Forecast(s *Sweep, run engine.Run) (engine.Forecast, error) {
	return s.Model.Forecast(run)
}

func (independent) Begin(w *Work, at design.Place) (engine.Run, bool) { return w.simulate(at) }
func (independent) Follow(*Work, int64, *engine.Result)               {}

func (independent) Tables(s *Sweep) []Table {
	return append(append(s.runTables(), s.pointTables()...), s.ensembleTable(nil, s.runQuantities())...)
}

// linear analyses stability, and simulates nothing. Each grid point counts as one run.
type linear struct{}

func (linear) Name() string         { return "linear" }
func (linear) Simulates() bool      { return false }
func (linear) Steps(*Sweep) float64 { return 0 }

func (linear) Arrange(g *design.Grid) error {
	g.Starts = 1
	return nil
}

func (linear) Forecast(s *Sweep, run engine.Run) (engine.Forecast, error) {
	_, err := engine.Analyse(s.Model, run.Parameters, run.Network)
	return engine.Forecast{}, err
}

func (linear) Begin(w *Work, at design.Place) (engine.Run, bool) {
	_, _ = w.analyse(at) // the point's row has the error
	w.finishOne()
	return engine.Run{}, false
}

func (linear) Follow(*Work, int64, *engine.Result) {}

func (linear) Tables(s *Sweep) []Table { return append(s.pointTables(), s.ensembleTable(nil, nil)...) }
