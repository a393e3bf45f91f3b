package simulate

import (
	"bytes"
	"fmt"
	"slices"
	"sync"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/run/settle"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
)

// A run that has lost a density below the smallest number, though that would grow again, begins anew in logarithms.

// Compressions keeps a model's systems in logarithms, so that its runs can share their code. Its zero value is ready,
// and it is safe for concurrent use.
type Compressions struct {
	mutex sync.Mutex
	known map[string]compression
}

type compression struct {
	system *model.System
	method ode.Method
}

func (c *Compressions) of(system *model.System, troughs []model.Trough) compression {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	key := fmt.Sprint(troughs)
	if _, ok := c.known[key]; !ok {
		if c.known == nil {
			c.known = map[string]compression{}
		}
		compressed := system.Compressed(troughs)
		c.known[key] = compression{compressed, ode.NewRK4(compressed)}
	}
	return c.known[key]
}

// inLogarithms returns the same run, with the troughs of all species that can die out compressed.
func (s *Setup) inLogarithms() *Setup {
	var troughs []model.Trough
	together := model.Trough{Apart: true}
	for i, vanishes := range s.vanishing().Together {
		apart := s.run.Network.Nodes() == 1 || !s.reached(i)
		if s.vanishing().Alone[i] {
			troughs = append(troughs, model.Trough{Species: []int{i}, Apart: apart})
		} else if vanishes {
			together = model.Trough{Species: append(together.Species, i), Apart: together.Apart && apart}
		}
	}
	if together.Species != nil {
		troughs = append(troughs, together)
	}
	again, c := *s, s.run.Compressions.of(s.system, troughs)
	again.field, again.run.Method, again.compressed = s.field.Of(c.system), c.method, true
	return &again
}

// hideTroughs sets to zero what is stored by its logarithm, and so is not the value that it stands for.
func (s *Setup) hideTroughs(x []float64) {
	for i := 0; s.compressed && i < len(x); i++ {
		if x[i] < model.Shallowest && s.vanishing().Together[i%s.species] {
			x[i] = 0
		}
	}
}

// compressedMark begins the snapshot of such a run.
const compressedMark = "in logarithms\n"

// resuming returns the setup that a snapshot belongs to, and the rest of that.
func (s *Setup) resuming(snapshot []byte) (*Setup, []byte) {
	if rest, marked := bytes.CutPrefix(snapshot, []byte(compressedMark)); marked {
		return s.inLogarithms(), rest
	}
	return s, snapshot
}

// Method returns the one that the simulation's lane must have, or nil if that is the model's own.
func (s *Simulation) Method() ode.Method {
	if !s.setup.compressed {
		return nil
	}
	return s.setup.run.Method
}

// lostSpecies returns one that has become exactly zero, though it would grow if any were left, or else -1. Unless it is
// to be thorough, it passes over those that grow only together, or by way of other nodes.
func (s *Simulation) lostSpecies(x []float64, thorough bool) int {
	setup := s.setup
	if !slices.Contains(x, 0) {
		return -1
	}
	// The units are those of the Jacobian's part in the lost values.
	sizes, units := state.Sizes(x, setup.species), make([]float64, len(x))
	for i, v := range x {
		species := i % setup.species
		gone := sizes[species] == 0 && s.sample.Scales[species] > 0
		if setup.dipsApart()[species] {
			gone = v == 0 && setup.start[i] > 0
		}
		if gone && setup.vanishing().Together[species] {
			units[i] = s.sample.Scales[species]
		}
	}
	first := slices.IndexFunc(units, func(unit float64) bool { return unit > 0 })
	if first < 0 {
		return -1
	}
	// Densities only ever feed each other, so they grow at least as fast as any one does by itself.
	jacobian := s.field().Jacobian(x)
	for i, unit := range units {
		if unit > 0 && *jacobian.Diagonal(i) > 0 {
			return i % setup.species
		}
	}
	if thorough {
		if leading, err := jacobian.Rightmost(units, nil); err == nil && real(leading.Value) > leading.Error {
			return first % setup.species
		}
	}
	return -1
}

// beginsInLogarithms ends a run that has lost a species, with another in its place, and reports whether it has.
func (s *Simulation) beginsInLogarithms(x []float64, thorough bool) bool {
	if s.setup.compressed || s.lostSpecies(x, thorough) < 0 {
		return false
	}
	s.result = &Result{Again: New(s.ID, s.setup.inLogarithms(), nil)}
	return true
}

// doubtUnderflow casts doubt on a run that has lost a species even in logarithms.
func (s *Simulation) doubtUnderflow(v *settle.Verdict, x []float64) {
	if !s.setup.compressed || v.Doubt != "" || v.Solved() {
		return
	}
	if lost := s.lostSpecies(x, true); lost >= 0 {
		v.Doubt = s.setup.system.Species[lost] + " fell below the smallest number, in a trough from which it would have come back; " +
			"write the model in its logarithm"
	}
}
