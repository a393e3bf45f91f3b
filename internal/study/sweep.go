// Package study says what a sweep means: the network, the run and the thresholds at each place.
//
// Three packages below it do the rest. Package work computes a sweep in units, package tables turns their stored
// results into rows, and package finding puts into words what those show.
package study

import (
	"crypto/sha256"
	"encoding/binary"
	"maps"
	"math"
	"slices"
	"sync/atomic"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// Sweep is a checked sweep file. Once the reader has filled it in, it never changes, and is safe for concurrent use.
type Sweep struct {
	Model                   *engine.Model
	Species, ParameterNames []string
	Parameters              []float64

	// Given is the network, or nil if it is generated from Topology.
	Given    *engine.Network
	Topology spec.Topology
	Layers   []Layer
	Data     map[string][]float64
	// Traits are the model's, and Observables names its own.
	Traits      engine.Traits
	Observables []string

	Grid     design.Grid
	Seed     int64
	Protocol Protocol

	Start       spec.Start
	Integration spec.Integration
	Measures    spec.Measures
	// Judge names the quantities that must reach the tolerance, or is nil if all must.
	Judge []string
	// SkipAnalysis is set if there is to be no linear analysis.
	SkipAnalysis bool
	// Continuation is nil unless branches are to be followed.
	Continuation *Continuation
	// Sensitivity names the columns whose indices are wanted.
	Sensitivity []string
	// Anchors holds the parameters from which the Model follows its steady state.
	Anchors [][]float64
	// Nodes is set if the nodes table is wanted.
	Nodes bool

	Plotted   string       // the observable on the main figure's axis, or "" for the amplitude
	Positions [][2]float64 // where figures draw the nodes, in place of any positions that the network has; or nil

	generated  *networkCache
	landscapes *networkCache
	effort     atomic.Pointer[Effort]
	crossings  cache[int64, []engine.Threshold]
	synchrony  cache[struct{}, *engine.Synchrony]
}

// New returns an empty sweep, for the reader to fill in.
func New() *Sweep { return &Sweep{generated: newNetworkCache(), landscapes: newNetworkCache()} }

// KeepingNetworks returns a sweep that is empty but for this one's networks, which are costly to make.
func (s *Sweep) KeepingNetworks() *Sweep {
	return &Sweep{Given: s.Given, generated: s.generated, landscapes: newNetworkCache()}
}

// Handle lets a public type hold a Sweep and export nothing of it, by embedding the Handle under an unexported name.
type Handle struct{ held *Sweep }

// NewHandle returns a handle on a sweep.
func NewHandle(s *Sweep) Handle { return Handle{s} }

func (h Handle) sweep() *Sweep { return h.held }

// Of returns the sweep behind a sweeps.Plan.
func Of(plan interface{ sweep() *Sweep }) *Sweep { return plan.sweep() }

// TopologyAt returns the settings of a generated network at a place.
func (s *Sweep) TopologyAt(at design.Place) engine.Topology {
	t := s.Topology
	for i, target := range s.Grid.Targets() {
		if target.Setting != nil {
			target.Setting.Set(&t, at.Coordinates[i:i+1])
		}
	}
	return engine.Topology(t)
}

// derivedSeed hashes the sweep's seed with coordinates. They are values rather
// than positions, so a run stays the same when the grid round it is refined.
func (s *Sweep) derivedSeed(purpose string, coordinates ...float64) uint64 {
	message := binary.LittleEndian.AppendUint64([]byte(purpose), uint64(s.Seed))
	for _, c := range coordinates {
		message = binary.LittleEndian.AppendUint64(message, math.Float64bits(c))
	}
	sum := sha256.Sum256(message)
	return binary.LittleEndian.Uint64(sum[:])
}

// SampleSeed returns that of the sample's points.
func (s *Sweep) SampleSeed() uint64 { return s.derivedSeed("sample") }

// SampleKey hashes what a point of the sample means to a run.
func (s *Sweep) SampleKey(point int64) uint64 {
	sample := s.Grid.Sample
	return s.derivedSeed("", sample.Append(sample.Append(nil, point), sample.Origin(point))...)
}

// SeedCoordinates returns those that decide a run's random start and noise.
func (s *Sweep) SeedCoordinates(at design.Place) []float64 {
	sample := s.Grid.Sample
	if sample != nil && sample.Crossed {
		return sample.Append(slices.Clone(at.Coordinates[:len(s.Grid.Axes)]), sample.Origin(s.Grid.SampleOf(at)))
	}
	return at.Coordinates
}

func (s *Sweep) runSeed(at design.Place) uint64 {
	member := []float64{float64(at.Network), float64(at.Start)}
	seed := s.derivedSeed("start", append(member, s.SeedCoordinates(at)...)...)
	if at.Back {
		return ^seed
	}
	return seed
}

// Run returns the run at a place, and the parameter's value on each axis; see sweeps.Plan.Run.
func (s *Sweep) Run(at design.Place) (run engine.Run, values []float64, err error) {
	run = engine.Run{
		ID:          at.Run,
		Parameters:  s.ParametersAt(at),
		Integration: engine.Integration(s.Integration),
		Measures:    s.RunMeasures(),
		Seed:        s.runSeed(at),
		Start: engine.Start{
			Kind: engine.StartKind(s.Start.Kind),
			Size: s.Start.Size, Low: s.Start.Low, High: s.Start.High, Values: s.Start.Values,
		},
		Judge:           s.Judge,
		SkipAnalysis:    s.SkipAnalysis,
		NodeFrequencies: s.Nodes,
	}
	values = slices.Clone(at.Coordinates)
	run.Network, err = s.Network(at)
	if !s.Grid.FromThreshold() {
		return run, values, err
	}
	values[0] = math.NaN()
	origin, err := s.origin(at)
	if err == nil {
		values[0] = origin.Value(at.Coordinates[0])
	}
	run.Parameters[s.Grid.Axes[0].Parameter] = values[0]
	return run, values, err
}

// RunMeasures returns the measures that need a simulation.
func (s *Sweep) RunMeasures() engine.Measures {
	m := engine.Measures(s.Measures)
	m.Others = maps.Clone(m.Others)
	maps.DeleteFunc(m.Others, func(name string, _ map[string][]float64) bool { return analyses[name] != nil })
	if len(m.Others) == 0 {
		m.Others = nil
	}
	return m
}

// ParametersAt returns the model's parameters at a place. That of a threshold axis gets the coordinate itself.
func (s *Sweep) ParametersAt(at design.Place) []float64 {
	parameters := slices.Clone(s.Parameters)
	for i, target := range s.Grid.Targets() {
		if target.Setting == nil {
			parameters[target.Parameter] = at.Coordinates[i]
		}
	}
	return parameters
}
