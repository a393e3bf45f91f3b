// Package state holds operations on the state of a network, which is laid out as [node][species].
package state

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Means returns each species' mean over the nodes.
func Means(x []float64, species int) []float64 {
	means := make([]float64, species)
	for node := range slices.Chunk(x, species) {
		floats.Add(means, node)
	}
	floats.Scale(float64(species)/float64(len(x)), means)
	return means
}

// NodeAmplitudes returns each node's distance from the network means.
func NodeAmplitudes(x []float64, species int) []float64 {
	means, amplitudes := Means(x, species), make([]float64, 0, len(x)/species)
	for node := range slices.Chunk(x, species) {
		amplitudes = append(amplitudes, floats.Distance(node, means, 2))
	}
	return amplitudes
}

// Sizes returns each species' largest absolute value on any node.
func Sizes(x []float64, species int) []float64 {
	sizes := make([]float64, species)
	for node := range slices.Chunk(x, species) {
		for s, v := range node {
			sizes[s] = max(sizes[s], math.Abs(v))
		}
	}
	return sizes
}

// OnCircles is NodeAmplitudes for species that may have a period. It measures each such phase on its circle, as the
// kernel does.
func OnCircles(x []float64, species int, periods []float64) []float64 {
	if periods == nil {
		return NodeAmplitudes(x, species)
	}
	var points []float64
	for i, v := range x {
		if radius := periods[i%species] / (2 * math.Pi); radius > 0 {
			points = append(points, radius*math.Cos(v/radius), radius*math.Sin(v/radius))
		} else {
			points = append(points, v)
		}
	}
	return NodeAmplitudes(points, len(points)*species/len(x))
}
