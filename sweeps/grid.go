package sweeps

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
)

// scanIntervals is the least number of parts into which the first axis is cut to find thresholds.
const scanIntervals = 64

// Place is where a run lies in the sweep. All its indices count from 0.
//
// Runs are numbered with the network changing slowest, then the axes from the
// last to the first, and then the start. So more networks only add runs at the
// end. With hysteresis, the start changes more slowly than the first axis, which goes there and back.
type Place struct {
	Run, Network, Start int64
	// Point numbers the pairs of a network and a grid point.
	Point int64
	// Line numbers the sets of points that differ only along the first axis.
	Line int64
	// Opens is set for the first run of a point.
	Opens bool
	// Continues is set for a run that starts where the one before it ended, and Back for one on the way back.
	Continues, Back bool
	// Coordinates holds the value on each axis: on a threshold axis, the distance.
	Coordinates []float64

	position int64 // along the first axis
}

// Place locates a run.
func (p *Plan) Place(run int64) Place {
	at := Place{Run: run, Start: run % p.starts, Point: run / p.starts, Coordinates: make([]float64, len(p.axes))}
	if p.protocol == Hysteresis {
		points := p.axes[0].Points
		chain, link := run/(2*points), run%(2*points)
		at.Start, at.Continues, at.Back = chain%p.starts, link > 0, link >= points
		at.Point = chain/p.starts*points + min(link, 2*points-1-link)
	}
	at.Opens, at.Line, at.Network = at.Start == 0 && !at.Back, at.Point, at.Point
	for i, a := range p.axes {
		position := at.Network % a.Points
		at.Coordinates[i], at.Network = a.scale.value(position), at.Network/a.Points
		if i == 0 {
			at.position, at.Line = position, at.Network
		}
	}
	return at
}

// Network returns the network at a place.
func (p *Plan) Network(at Place) (*engine.Network, error) {
	if p.network != nil {
		return p.network, nil
	}
	return p.generated.get(networkKey{p.topologyAt(at), p.derivedSeed("network", float64(at.Network))})
}

func (p *Plan) topologyAt(at Place) engine.Topology {
	t := p.topology
	for i, a := range p.axes {
		if a.setting != nil {
			a.setting.apply(&t, at.Coordinates[i])
		}
	}
	return t
}

// derivedSeed hashes the sweep's seed with coordinates. They are values rather
// than positions, so a run stays the same when the grid round it is refined.
func (p *Plan) derivedSeed(purpose string, coordinates ...float64) uint64 {
	message := binary.LittleEndian.AppendUint64([]byte(purpose), uint64(p.seed))
	for _, c := range coordinates {
		message = binary.LittleEndian.AppendUint64(message, math.Float64bits(c))
	}
	sum := sha256.Sum256(message)
	return binary.LittleEndian.Uint64(sum[:])
}

// Run returns the run at a place, and the parameter's value on each axis. On an
// error, the value that a threshold would have given is NaN. A run that Continues
// has the sweep's start, for the caller to replace.
func (p *Plan) Run(at Place) (run engine.Run, values []float64, err error) {
	run = engine.Run{
		ID: at.Run, Parameters: p.parametersAt(at), Start: p.start, Integration: p.integration, Measures: p.measures,
		Seed: p.derivedSeed("start", append([]float64{float64(at.Network), float64(at.Start)}, at.Coordinates...)...),
	}
	if values = slices.Clone(at.Coordinates); at.Back {
		run.Seed = ^run.Seed
	}
	run.Network, err = p.Network(at)
	if len(p.axes) > 0 && p.axes[0].FromThreshold {
		var found []engine.Threshold
		if found, err = p.bracketed(at); err != nil {
			values[0] = math.NaN()
		} else {
			values[0] = found[0].Value + math.Copysign(1, found[0].GrowthSlope)*at.Coordinates[0]
		}
		run.Parameters[p.axes[0].parameter] = values[0]
	}
	return run, values, err
}

func (p *Plan) parametersAt(at Place) []float64 {
	parameters := slices.Clone(p.parameters)
	for i, a := range p.axes {
		if a.setting == nil {
			parameters[a.parameter] = at.Coordinates[i]
		}
	}
	return parameters
}

// Thresholds returns a point's share of its line's thresholds: those between it
// and its neighbour on the first axis. On a threshold axis the first point has them all.
func (p *Plan) Thresholds(at Place) []engine.Threshold {
	if len(p.axes) == 0 || p.axes[0].setting != nil {
		return nil
	}
	// Where the analysis fails there is no threshold, and the point's own row says why.
	var found []engine.Threshold
	switch a := p.axes[0]; {
	case a.FromThreshold && at.position == 0:
		found, _ = p.bracketed(at)
	case !a.FromThreshold && a.scale.next(at.position) >= 0:
		found, _ = p.scan(at, at.Coordinates[0], a.scale.value(a.scale.next(at.position)), int(1+(scanIntervals-1)/(a.Points-1)))
	}
	return found
}

func (p *Plan) scan(at Place, from, to float64, intervals int) ([]engine.Threshold, error) {
	network, err := p.Network(at)
	if err != nil {
		return nil, err
	}
	return engine.Thresholds(p.model, network, engine.Scan{
		Parameters: p.parametersAt(at), Vary: p.axes[0].parameter, From: from, To: to, Intervals: intervals,
	})
}

var errNoThreshold = errors.New("no threshold")

// bracketed returns the thresholds of a threshold axis. Distances count from the first.
func (p *Plan) bracketed(at Place) ([]engine.Threshold, error) {
	return p.crossings.get(at.Line, 32*runtime.NumCPU(), func() ([]engine.Threshold, error) {
		a := p.axes[0]
		found, err := p.scan(at, a.bracket[0], a.bracket[1], scanIntervals)
		if len(found) > 0 {
			return found, nil
		}
		if err == nil {
			err = errors.New("the steady state's stability does not change there")
		}
		return nil, fmt.Errorf("%w of %s between %g and %g: %w", errNoThreshold, a.Name, a.bracket[0], a.bracket[1], err)
	})
}
