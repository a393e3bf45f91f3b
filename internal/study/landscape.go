package study

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// Layer is a further network on the same nodes.
// If it is not Given it is generated, and with no number of nodes has the network's.
type Layer struct {
	Name     string
	Given    *engine.Network
	Topology spec.Topology
}

// HasGeneratedLayer reports whether some layer can differ between the networks of an ensemble.
func (s *Sweep) HasGeneratedLayer() bool {
	return slices.ContainsFunc(s.Layers, func(l Layer) bool { return l.Given == nil })
}

// LayerError reports a layer that cannot be generated, or does not fit the network. Its Err names the layer too.
type LayerError struct {
	Layer string
	Err   error
}

func (e *LayerError) Error() string { return e.Err.Error() }
func (e *LayerError) Unwrap() error { return e.Err }

// Network returns the network at a place, with its layers, data and draws.
func (s *Sweep) Network(at design.Place) (network *engine.Network, err error) {
	var key networkKey
	if s.Given == nil || s.HasGeneratedLayer() {
		key = networkKey{topology: s.TopologyAt(at), seed: s.derivedSeed("network", float64(at.Network))}
	}
	network = s.Given
	if network == nil {
		network, err = s.generated.get(key, s.networksKept, func() (*engine.Network, error) {
			return key.topology.Generate(key.seed)
		})
	}
	if err == nil && len(s.Layers)+len(s.Data) > 0 {
		network, err = s.landscapes.get(key, s.networksKept, func() (*engine.Network, error) {
			return s.withLayers(network, at.Network)
		})
	}
	if err != nil || !s.Traits.Draws {
		return network, err
	}
	key.draws = s.derivedSeed("nodes", float64(at.Network))
	return s.landscapes.get(key, s.networksKept, func() (*engine.Network, error) {
		return network.With(engine.Landscape{Data: s.Data, Seed: key.draws})
	})
}

func (s *Sweep) withLayers(network *engine.Network, number int64) (*engine.Network, error) {
	layers := map[string]*engine.Network{}
	for _, l := range s.Layers {
		if l.Given != nil {
			layers[l.Name] = l.Given
			continue
		}
		layer, err := generateOn(network, engine.Topology(l.Topology), s.derivedSeed("layer "+l.Name, float64(number)))
		if err != nil {
			return nil, &LayerError{Layer: l.Name, Err: fmt.Errorf("in the layer %s, %w", l.Name, err)}
		}
		layers[l.Name] = layer
	}
	layered, err := network.With(engine.Landscape{Layers: layers, Data: s.Data})
	if err == nil {
		return layered, nil
	}
	for _, l := range s.Layers { // one that fails alone is at fault
		alone := map[string]*engine.Network{l.Name: layers[l.Name]}
		if _, err := network.With(engine.Landscape{Layers: alone}); err != nil {
			return nil, &LayerError{Layer: l.Name, Err: err}
		}
	}
	return nil, err
}

// generateOn makes a layer for a network.
// Unless that has the labels 1, 2, ... too, the layer takes its labels in order.
func generateOn(network *engine.Network, t engine.Topology, seed uint64) (*engine.Network, error) {
	if t.Nodes == 0 {
		t.Nodes = network.Nodes()
	}
	layer, err := t.Generate(seed)
	if err != nil || t.Nodes != network.Nodes() {
		return layer, err
	}
	g, numbered := layer.Graph(), true
	for i := range g.Labels {
		g.Labels[i] = network.Label(i)
		number, _ := strconv.Atoi(g.Labels[i])
		numbered = numbered && number >= 1 && number <= t.Nodes && strconv.Itoa(number) == g.Labels[i]
	}
	if numbered {
		return layer, nil
	}
	return engine.NewNetwork(g)
}
